"""The new share and the other tasks, in a browser."""

import numpy as np
import pytest
from playwright.sync_api import expect

import ssa_core as ssa
from ssa_explorer import load_matrix
from tests.browser import wait_until
from tests.ui.explore import SMALL, address, drawn, unfold, wait_for_curves, wait_until_drawn


def pinv(**task):
    A = load_matrix("gallery/helmholtz:30").A
    return ssa.trace(A, ssa.random_vector(900, 0), 60, method="pinv", s=120, **task)


def test_the_new_share_is_drawn(server, visit):
    page = visit(f"{server.url}{SMALL}&tab=share")
    wait_until_drawn(page, 60)
    shares = wait_for_curves(page, "share", lambda found: len(found.get("pinv", ())) == 60)
    assert shares["pinv"] == pytest.approx(pinv().new_share, rel=1e-3)


def test_one_control_chooses_eigenvalues_and_the_ritz_values_replay(server, visit):
    page = visit(f"{server.url}{SMALL}&precond=jacobi")
    wait_until_drawn(page, 60)
    unfold(page, "Problem")
    page.get_by_role("radio", name="Eigenvalues").click()
    expect(page.get_by_role("columnheader", name="Best Ritz residual")).to_be_visible()
    expect(page.get_by_role("columnheader", name="Beside full Arnoldi")).to_be_visible()
    expect(page.get_by_role("row", name="pinv")).to_contain_text("Follows it")
    expect(page.locator(".ssa-status")).to_contain_text("Done")
    assert (address(page)["task"], address(page)["precond"]) == ("eigs", "none")
    trace, line = pinv(task="eigs", nev=1), '[data-chart="residual"] [data-group="pinv"] .ssa-ink'
    path = page.locator(line).get_attribute("d")
    assert (path.count("M"), path.count("L") + 1) == (1, len(trace.ritz_values))

    page.get_by_role("slider", name="Step").fill("35")
    expect(page.locator('[data-chart="ritz"] .ssa-subtitle')).to_contain_text("at m = 34;")
    wanted = trace.ritz_values[34][0]

    def is_ringed():
        (ring,) = drawn(page, "ritz")["pinv"]
        return np.allclose(ring, [wanted.real, wanted.imag], atol=[0.03, 0.003])

    wait_until(is_ringed, 20)
