"""Explore's one screen: its table, the residual's axes, a run that converges early, and Reset."""

import re

import numpy as np
from playwright.sync_api import expect

import ssa_core as ssa
from ssa_explorer import load_matrix, numerals
from tests.browser import wait_until
from tests.ui.explore import (
    SMALL,
    address,
    button,
    cells,
    drawn,
    entry,
    open_share,
    plot,
    ranges,
    wait_for_curves,
    wait_until_drawn,
)

CONTROLS = "a[href], button, input, select, textarea, summary"
CONVERGING = "/?v=1&matrix=gallery/laplacian:20&methods=truncated,pinv&precond=ilu&m=60"


def test_a_link_shows_three_charts_five_rows_and_few_controls(server, visit):
    page = visit(f"{server.url}/?v=1&matrix=gallery/helmholtz:50", {"width": 1440, "height": 900})
    button(page, "Hide this").click()
    advice = button(page, "Raise k to 20, for longer bases")
    expect(advice).to_be_in_viewport(ratio=1)
    foot = page.locator(".ssa-player").bounding_box()["y"]
    rows = page.locator(".ssa-replays tbody tr").all()
    boxes = [one.bounding_box() for one in (*rows, *page.locator(".ssa-main .ssa-chart").all())]
    assert len(boxes) == 8 and all(box["y"] + box["height"] <= foot for box in boxes)
    assert 30 < page.locator(CONTROLS).filter(visible=True).count() <= 55

    verdict = cells(page, "truncated")["Beside GMRES"]
    step = int(re.fullmatch(r"Leaves it at step (\d+); basis singular", verdict)[1])
    found = wait_for_curves(page, "residual", lambda found: len(found) == 5)
    ratios = np.divide(found["truncated"], found["full (GMRES)"])
    assert ratios[: step - 5].max() < 2 and ratios[step - 1] > 1.5 and ratios[-1] > 5
    assert cells(page, "pinv")["Beside GMRES"] == "Follows it" and "State" not in cells(
        page, "pinv"
    )
    page.get_by_role("slider", name="Step").fill(str(step - 1))
    expect(page.get_by_role("cell", name="Follows it so far")).to_have_count(4)
    expect(advice).to_be_hidden()
    page.get_by_role("slider", name="Step").press("End")
    advice.click()
    expect(page).to_have_url(re.compile("&k=20&"))


def test_the_residual_against_work_in_a_replay_a_link_and_a_figure(server, visit):
    page = visit(server.url + SMALL)
    wait_until_drawn(page, 60)
    A, b = load_matrix("gallery/helmholtz:30").A, ssa.random_vector(900)
    residual = ssa.trace(A, b, 60, method="full").residual
    work = np.cumsum([A.nnz / 900 + 3 + 2 * j for j in range(1, 61)])
    step = np.argmax(residual <= 1e-3)
    assert cells(page, "full")["Work to 0.001"] == f"{work[step]:,.0f}"
    written = plot(page, "residual").evaluate("e => e.data[0].text")
    assert written == [numerals.text(value) for value in residual]

    button(page, "work").click()
    page.get_by_role("slider", name="Step").fill("40")
    expect(page).to_have_url(re.compile("at=40&axis=work"))
    for one in (page, visit(page.url)):
        wait_for_curves(one, "residual", bool)
        wait_until(lambda one=one: ranges(one, "residual")[0][1] > work[-1])
        x, y = np.transpose(drawn(one, "residual")["full"])
        np.testing.assert_allclose(x, work[:40], atol=0.005 * work[-1])
        np.testing.assert_allclose(y, np.log10(residual[:40]), atol=0.03)
    open_share(one)
    with one.expect_download() as download:
        button(one, "SVG").click()
    assert "work on long vectors" in download.value.path().read_text(encoding="utf-8")


def test_a_run_that_converges_early_shows_that_part_and_offers_the_rest(server, visit):
    page = visit(server.url + CONVERGING)
    rest = button(page, "All have converged: show all 60 steps")
    expect(rest).to_be_visible()
    found = wait_for_curves(page, "residual", lambda found: 0 < len(found.get("pinv", ())) < 20)
    assert all(curve[-1] < 1e-11 for curve in found.values())
    assert ranges(page, "residual")[0][1] < 21 and "Work to 10⁻¹¹" in cells(page, "pinv")
    rest.click()
    expect(page).to_have_url(re.compile("steps=all"))
    wait_until_drawn(page, 60)
    for look in ("at=40", "zoom.cond.x=30,50"):  # as links of earlier releases hold
        page.goto(f"{server.url}{CONVERGING}&{look}")
        expect(page.get_by_role("button", name="Show only the first")).to_be_visible()


def test_the_menus_work_by_keyboard(server, visit):
    page = visit(server.url + SMALL)
    wait_until_drawn(page, 60)
    share = page.get_by_role("button", name="Share")
    share.press("Enter")
    expect(button(page, "PDF")).to_be_visible()
    expect(button(page, "Save as a page")).to_be_focused()
    page.keyboard.press("Escape")
    expect(share).to_be_focused()
    page.get_by_role("button", name="Add a method").press("Enter")
    expect(page.get_by_role("checkbox", name="The reference")).to_be_focused()
    for key in ("Tab", "Tab", "Space"):
        page.keyboard.press(key)
    expect(page).to_have_url(re.compile("methods=truncated,pinv,sketched-truncated&"))


def test_reset_keeps_only_the_matrix(server, visit):
    odd = "&k=2&s=70&compare=seed:1&restart=20&axis=seconds"
    page = visit(f"{server.url}/?v=1&matrix=gallery/grcar:300&methods=pinv&m=30{odd}")
    expect(page.get_by_role("row", name=re.compile("pinv, seed = . Follows it"))).to_have_count(2)
    entry(page, "pinv").click()
    button(page, "Reset").click()
    expect(page).to_have_url(re.compile("&k=5&s=360&m=180&"))
    expect(page).not_to_have_url(re.compile("compare|hide|axis"))
    assert (address(page)["matrix"], address(page)["restart"]) == ("gallery/grcar:300", "0")
