import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect
from streamlit.testing.v1 import AppTest

from ssa_explorer.matrices import gallery, load_vector
from tests.browser import wait_until
from tests.matrices.mirror import INDEX, mat_bytes, mirror, tiny_collection

FILE = "mat/Tiny/flow.mat"


@pytest.fixture
def online(browser, own_server, tmp_path):
    with mirror(tiny_collection(tmp_path / "site")) as site:
        settings = {"SSA_COLLECTION_URL": site.url, "SSA_SSGETPY_DIR": str(tmp_path / "none")}
        with own_server(**settings) as server:
            yield server, site


def button(page, label):
    return page.locator(".stButton").get_by_role("button", name=label)


def heading(page, text):
    return page.get_by_role("heading", name=text)


def test_from_a_stalled_site_to_a_matrix_in_explore(online, visit):
    server, site = online
    site.fail(INDEX, "stall")
    site.fail(FILE, "stall", "404")
    page = visit(f"{server.url}/matrices")
    expect(page.get_by_text("Fetching the catalogue")).to_be_visible()
    expect(page.get_by_text("80 matrices from")).to_be_visible()
    wait_until(lambda: INDEX in site.requests)  # or the next request would stall
    button(page, "Cancel").click()
    button(page, "Fetch it").click()
    expect(page.get_by_text("6 matrices from")).to_be_visible()

    expect(page.get_by_text("The download is an estimated")).to_be_visible()
    button(page, "Download").click()
    expect(page.get_by_text(re.compile(r"Downloading: .* kB of .* kB"))).to_be_visible()
    button(page, "Cancel").click()
    button(page, "Download").click()
    expect(page.get_by_text("could not be downloaded because")).to_be_visible()
    button(page, "Try again").click()
    expect(page.get_by_text("has its own b")).to_be_visible()
    expect(page.locator(".js-plotly-plot .hm image")).to_be_visible()

    page.get_by_role("row", name="Tiny/Wave").get_by_role("cell").first.click()
    expect(heading(page, "Tiny/Wave")).to_be_visible()
    page.get_by_role("searchbox").fill("https://sparse.tamu.edu/other/TALL")
    expect(page.get_by_text("is rectangular")).to_be_visible()
    expect(button(page, "Open in Explore")).to_be_disabled()
    page.get_by_role("searchbox").fill("markt")
    expect(page.get_by_text("did you mean Other/market?")).to_be_visible()
    page.get_by_role("searchbox").fill("")
    page.get_by_text("Already here").click()
    expect(page.get_by_text("1 matrix from")).to_be_visible()
    button(page, "Open in Explore").click()
    expect(page).to_have_url(re.compile(r"matrix=Tiny(/|%2F)flow"))


def test_offline_the_papers_list_and_the_gallery_work(server, visit):
    page = visit(f"{server.url}/matrices")
    expect(page.get_by_text("The catalogue could not be fetched")).to_be_visible()
    page.get_by_text("Its 10 for sGMRES").click()
    expect(page.get_by_text("10 matrices from")).to_be_visible()
    button(page, "Download").click()
    expect(page.get_by_text("and upload that instead")).to_be_visible()
    page.get_by_role("tab", name="Gallery").click()
    page.get_by_text(gallery.FAMILIES["helmholtz"].title).click()
    expect(page.get_by_text("31,680 entries", exact=True)).to_be_visible()
    pattern = page.locator(".js-plotly-plot .hm image")
    expect(pattern).to_have_count(1)  # the last matrix's picture stays until the script has ended
    expect(pattern).to_be_visible()


def test_an_upload_asks_which_variable_and_its_name_stays_text(server, visit):
    def upload(name, data):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
        page.locator("input[type=file]").set_input_files(file)

    page = visit(f"{server.url}/matrices?tab=Your+file")
    upload("**page**.mat", b"<html>Moved</html>")
    expect(page.get_by_text("**page**.mat cannot be used: it is a web page")).to_be_visible()
    upload("[a](b) $x$.mat", mat_bytes({"K": np.eye(3), "M": np.tri(5)}))
    page.get_by_role("combobox", name="Which variable is the matrix?").click()
    page.get_by_role("option", name="M", exact=True).click()
    expect(heading(page, "[a](b) $x$.mat: M")).to_be_visible()
    expect(page.get_by_text("15 entries", exact=True)).to_be_visible()
    button(page, "Open in Explore").click()
    expect(page).to_have_url(re.compile(r"matrix=upload(/|%2F)[0-9a-f]{32}"))


def vector_page():
    import streamlit as st

    from ssa_explorer.ui.matrices.uploads import vector_uploader

    st.text(str(vector_uploader("b")))


def test_a_vector_is_read_once_however_often_the_page_reruns(cache):
    app = AppTest.from_function(vector_page, default_timeout=60).run()
    assert app.text[0].value == "None"
    app.file_uploader[0].upload("b.csv", b"b\n1.5\n-2\n").run()
    name = app.text[0].value
    assert load_vector(name).tolist() == [1.5, -2]
    shutil.rmtree(cache)
    assert app.run().text[0].value == name
    assert not cache.exists()
