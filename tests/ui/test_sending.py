"""Comparing, downloading and linking in a browser, and the explorer in another site's frame."""

import csv
import re

from playwright.sync_api import expect

from tests.browser import CLI, wait_until
from tests.matrices.mirror import INDEX, mirror, tiny_collection
from tests.ui.explore import (
    SMALL,
    address,
    enter,
    entry,
    open_share,
    unfold,
    wait_for_curves,
    wait_until_drawn,
)


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option, exact=True).click()


def fetch(page, label):
    with page.expect_download() as download:
        page.get_by_role("button", name=label, exact=True).click()
    return download.value.path().read_text(encoding="utf-8")


def test_values_are_compared_downloaded_and_swept(server, visit):
    page = visit(server.url + SMALL + "&at=12")
    wait_until_drawn(page, 60)
    choose(page, "Compare", "other k")
    enter(page, "k = 5 against", "1-99")
    expect(page.get_by_text("hold at most 8 values")).to_be_visible()
    enter(page, "k = 5 against", "3,2")
    wait_for_curves(page, "cond", lambda found: len(found.get("pinv, k = 3", [])) == 60)
    assert len(wait_until_drawn(page, 60)) == 6
    assert address(page)["compare"] == "k:2,3"

    entry(page, "truncated").click()
    open_share(page)
    rows = list(csv.DictReader(fetch(page, "Singular values as CSV").splitlines()))
    assert {(row["m"], row["k"]) for row in rows} == {("12", "2"), ("12", "3"), ("12", "5")}
    choose(page, "Figure for a paper", "Singular values of Vₘ")
    expect(page.locator(".st-key-figure_spectrum")).to_be_visible()  # the old buttons are dead
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    svg = fetch(page, "SVG")
    assert "k = 2, 3, 5" in svg and "pinv, k = 2" in svg and "truncated" not in svg
    page.keyboard.press("Escape")

    page.get_by_role("button", name="Sweep these").click()
    expect(page).to_have_url(re.compile(r"/studies\?.*kind=sweep"))
    expected = {"matrices": "gallery/helmholtz:30", "k": "2,3,5", "m": "60", "at.k": "5"}
    assert address(page).items() >= expected.items()
    expect(page.locator(".ssa-status").first).to_contain_text("Done: 30 of 30")
    open_share(page)
    assert "Basis size by seed" in fetch(page, "SVG")


def test_a_link_keeps_a_lessons_controls(server, visit):
    page = visit(f"{server.url}/learn?lesson=step&k=99&j=20")
    expect(page.get_by_text("k = '99' was left out")).to_be_visible()
    entries = page.evaluate("history.length")
    choose(page, "Basis built by", "truncated")
    expect(page).to_have_url(re.compile(r"\?lesson=step&j=20&method=truncated$"))
    assert page.evaluate("history.length") == entries
    expect(visit(page.url).get_by_text("At step 20, truncated subtracts")).to_be_visible()

    page.get_by_role("radio", name="Counterexamples").click()
    page.get_by_role("button", name="Load example 2").click()
    expect(page).to_have_url(re.compile(r"\?lesson=counterexamples&e.*&measure=2$"))
    expect(visit(page.url).get_by_test_id("stMain")).to_contain_text("0.9543 best")


def test_a_link_keeps_the_search_the_filters_and_the_chosen_matrix(server, visit):
    page = visit(f"{server.url}/matrices?n=1k,any")
    page.get_by_text("Its 10 for sGMRES").click()
    page.get_by_role("searchbox").fill("Norris")
    expect(page).to_have_url(re.compile("search=Norris&show=sgmres&n=1k"))
    expect(page.get_by_text("3 matrices from")).to_be_visible()
    expect(page.get_by_text("The catalogue could not be fetched")).to_be_visible()
    first = page.get_by_role("heading", name="Norris/").inner_text()
    page.get_by_role("radio", name="Norris/").nth(1).click()
    expect(page).to_have_url(re.compile("matrix="))
    chosen = address(page)["matrix"]
    assert chosen != first
    other = visit(page.url)
    expect(other.get_by_role("heading", name=chosen)).to_be_visible()
    expect(other.get_by_role("radio", name=chosen)).to_be_checked()
    expect(other.get_by_role("searchbox")).to_have_value("Norris")
    expect(other.get_by_text(re.compile("Filters: n>.?=1k"))).to_be_visible()
    other.get_by_role("tab", name="Gallery").click()
    other.get_by_text("Complex Helmholtz").click()
    expect(other).to_have_url(re.compile(r"\?tab=Gallery&family=helmholtz$"))


def test_a_studys_filter_does_not_wait_for_the_catalogue(own_server, tmp_path, visit):
    with mirror(tiny_collection(tmp_path / "site")) as site:
        site.fail(INDEX, "stall")
        settings = {"SSA_COLLECTION_URL": site.url, "SSA_SSGETPY_DIR": str(tmp_path / "none")}
        with own_server(**settings) as server:
            page = visit(f"{server.url}/studies?matrices=grcar:40&methods=pinv&m=9")
            page.get_by_text("Pick, filter or upload").click()
            enter(page, "Replace by a catalogue filter", "group=Tiny")
            expect(page.get_by_text("Fetching the catalogue")).to_be_visible()
            enter(page, "k", 2)
            expect(page).to_have_url(re.compile("&k=2&"))
            wait_until(lambda: INDEX in site.requests)  # or the next request would stall
            page.get_by_test_id("stSidebar").get_by_role("button", name="Cancel").click()
            page.get_by_role("button", name="Fetch it").click()
            expect(page).to_have_url(re.compile("matrices=Tiny/"))


def test_uploads_and_links_work_in_another_sites_frame(own_server, tmp_path, browser):
    """Browsers treat loopback as secure, and localhost and 127.0.0.1 as different sites."""
    command = [*CLI, "--no-browser", "--framed", "--port"]
    public, site = "https://example.org/arnoldi", tmp_path / "site"
    site.mkdir()
    with (
        own_server(command, SSA_PUBLIC_URL=f"{public}/") as server,
        mirror(site) as outer,
        browser.new_context() as context,
    ):
        frame = f'<iframe src="{server.url}{SMALL}" width="1250" height="700"></iframe>'
        (site / "index.html").write_text(f"<!DOCTYPE html><input>{frame}")
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.goto(outer.url.replace("127.0.0.1", "localhost") + "/index.html")
        inner = page.frame_locator("iframe")
        unfold(inner, "Problem")
        file = {"name": "a.csv", "mimeType": "text/csv", "buffer": b"2.5,1,0\n0,3.5,1\n1,0,4.5\n"}
        inner.locator("input[type=file]").first.set_input_files(file)
        expect(inner.get_by_role("heading", name="a.csv")).to_be_visible()
        open_share(inner)
        expect(inner.locator(".ssa-share button")).to_have_text(["Copy link", "Save as a page"])
        inner.get_by_role("button", name="Copy link").click()
        expect(inner.get_by_role("button", name="Copied")).to_be_visible()
        page.locator("input").press("ControlOrMeta+V")
        expect(page.locator("input")).to_have_value(re.compile(rf"^{public}/\?v=1&matrix=upload/"))
