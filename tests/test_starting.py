"""What starting the command does around it: the browser, the network and the pipes."""

import http.client
import os
import socket
import subprocess
import sys

import pytest

from tests.browser import CLI, ROOT, serving, wait_until

# The command, with a stub in place of each way out of this machine.
STUBBED = """
import os, sys, urllib.request, webbrowser
import requests, streamlit
from streamlit import net_util
from ssa_explorer import cli

def note(*words):
    print("noted:", *words, flush=True)

def browse(url):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    note("browser", url, opener.open(url).status, streamlit.get_option("server.headless"))

webbrowser.open = browse
requests.get = lambda url, **options: note("outside", url)
net_util.get_internal_ip = lambda: "127.0.0.1"
cli.main(sys.argv[1:])
"""
COMMAND = [sys.executable, "-c", STUBBED]


@pytest.fixture(autouse=True)
def one_worker(monkeypatch):
    monkeypatch.setenv("SSA_WORKERS", "1")


def noted(server):
    lines = server.log.read_text(encoding="utf-8").splitlines()
    return [line.removeprefix("noted: ") for line in lines if line.startswith("noted: ")]


def test_one_browser_opens_on_a_page_that_answers_and_has_no_advert(cache):
    command = [*COMMAND, "--base-path", "/a/b/", "--port"]
    with serving(cache, command, base="/a/b", BROWSER="stub", DISPLAY=":0") as server:
        wait_until(lambda: noted(server))
    # Streamlit shows its advert only where it is not headless.
    assert noted(server) == [f"browser {server.url}/ 200 True"]


def test_a_public_server_asks_nobody_for_its_address(cache):
    command = [*COMMAND, "--no-browser", "--host", "0.0.0.0", "--port"]
    with serving(cache, command, BROWSER="stub") as server:
        handshake = {
            "Connection": "Upgrade",
            "Upgrade": "websocket",
            "Sec-WebSocket-Key": "A" * 22 + "==",
            "Sec-WebSocket-Version": "13",
            "Origin": "http://elsewhere.invalid",
        }
        connection = http.client.HTTPConnection(server.url.removeprefix("http://"))
        connection.request("GET", "/_stcore/stream", headers=handshake)
        assert connection.getresponse().status == 403
        connection.close()
    assert noted(server) == []
    assert f"http://{socket.gethostname()}:" in server.log.read_text(encoding="utf-8")


def command(*arguments, **environment):
    line = [*CLI, *map(str, arguments)]
    environment = {**os.environ, **environment}
    return subprocess.run(line, cwd=ROOT, env=environment, capture_output=True, encoding="utf-8")


@pytest.mark.parametrize("arguments", [["run", "θ★"], ["--port", "θ★"]])
def test_a_windows_pipe_keeps_every_symbol(cache, arguments):
    assert "θ★" in command(*arguments, PYTHONIOENCODING="cp1252").stderr


def test_files_are_computed_on_though_the_disk_takes_nothing(cache, tmp_path):
    cache.write_text("A file in the folder's place.")
    matrix, b = tmp_path / "a.mtx", tmp_path / "b.txt"
    entries = "".join(f"{i} {i} {i}\n" for i in range(1, 31))
    matrix.write_text(f"%%MatrixMarket matrix coordinate real general\n30 30 30\n{entries}")
    b.write_text("1.5\n" * 30)
    done = command("run", matrix, "--b", b, "--m", 5, "--methods", "pinv", SSA_MAX_UPLOAD="0")
    assert done.returncode == 0, done.stderr
    assert "a.mtx: N = 30" in done.stdout and "could not be kept" in done.stderr
