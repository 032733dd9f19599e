"""The explorer with a real mirror of the collection, and behind a real reverse proxy."""

import os
import re
import shutil
import socket
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.browser import CLI, ROOT, free_port, wait_until
from tests.ui.explore import SLOW, SMALL, open_share, wait_for_curves, wait_until_drawn


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def background():
    processes = []

    def start(command, port, **options):
        processes.append(subprocess.Popen(command, **options))
        wait_until(lambda: is_listening(port))

    yield start
    for process in processes:
        process.terminate()
        process.wait()


def test_a_collection_matrix_is_downloaded_and_raced(shared, own_server, visit, background):
    port = free_port()
    mirror = [sys.executable, "-m", "http.server", "--bind", "127.0.0.1", str(port)]
    background(mirror, port, cwd=shared / "collection")
    with own_server(SSA_COLLECTION_URL=f"http://127.0.0.1:{port}") as server:
        page = visit(server.url + SMALL)
        wait_until_drawn(page, 60)
        chooser = page.get_by_role("combobox", name="Matrix")
        chooser.click()
        chooser.fill("femlab/POISSON3da")
        page.get_by_role("option").first.click()
        expect(page.get_by_role("paragraph").filter(has_text="N = 13,514")).to_be_visible()
        wait_for_curves(page, "cond", lambda found: found.get("truncated", [0])[-1:] > [10])
        assert "matrix=FEMLAB/poisson3Da&" in page.url


def test_behind_nginx_under_a_sub_path(own_server, visit, background, tmp_path):
    if not (nginx := shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")):
        pytest.skip("needs nginx")
    command = [*CLI, "--base-path", "arnoldi", "--no-browser", "--port"]
    with own_server(command, base="/arnoldi") as server:
        # The configuration is the manual's own.
        manual = (ROOT / "docs" / "hosting.md").read_text(encoding="utf-8")
        location = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1]
        location = location.replace("http://127.0.0.1:8501", server.url.removesuffix("/arnoldi"))
        port = free_port()
        kinds = ("client_body", "fastcgi", "uwsgi", "scgi", "proxy")
        temporary = "".join(f"{kind}_temp_path {tmp_path};" for kind in kinds)
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {tmp_path}/pid; events {{}} http {{"
            f"access_log off; {temporary} server {{ listen 127.0.0.1:{port}; {location} }} }}"
        )
        background([nginx, "-e", "stderr", "-c", tmp_path / "nginx.conf"], port)
        outside = f"http://127.0.0.1:{port}/arnoldi"

        page = visit(outside + SLOW)
        first = wait_for_curves(page, "residual", lambda found: any(found.values()))
        wait_for_curves(page, "residual", lambda found: found != first)
        page.goto(outside + SMALL.removeprefix("/"))
        shown = wait_until_drawn(page, 60)
        open_share(page)
        page.get_by_role("button", name="Copy link").click()
        expect(page.get_by_role("button", name="Copied")).to_be_visible()
        copied = page.evaluate("navigator.clipboard.readText()")
        assert copied.startswith(outside)
        assert wait_until_drawn(visit(copied), 60) == shown
        lesson = visit(f"{outside}/learn")
        expect(lesson.locator(".katex").first).to_be_visible()
        trial = lesson.get_by_role("link", name="Open this run in Explore")
        expect(trial).to_have_attribute("href", re.compile(f"^{re.escape(outside)}/[?]v=1"))
