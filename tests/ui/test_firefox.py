"""The live page and a saved one in Firefox, which is driven through WebDriver BiDi."""

import contextlib
import itertools
import json
import os
import shutil
import subprocess

import pytest
from websockets.sync.client import connect

from tests.browser import free_port, wait_until
from tests.ui.explore import SMALL

# Firefox's own requests are off. Any that is left meets a closed port on this machine.
PREFERENCES = {
    "network.proxy.type": 1,
    **{f"network.proxy.{kind}": "127.0.0.1" for kind in ("http", "ssl")},
    **{f"network.proxy.{kind}_port": 9 for kind in ("http", "ssl")},
    "network.proxy.failover_direct": False,
    "network.proxy.allow_bypass": False,
    "network.trr.mode": 5,
    "network.dns.disablePrefetch": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "app.normandy.enabled": False,
    "app.shield.optoutstudies.enabled": False,
    "nimbus.rollouts.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "datareporting.healthreport.uploadEnabled": False,
    "app.update.enabled": False,
    "browser.newtabpage.enabled": False,
    "browser.region.update.enabled": False,
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "browser.download.folderList": 2,
    "dom.ipc.processPrelaunch.enabled": False,
    "ui.prefersReducedMotion": 1,
}
SPECTRUM = """document.querySelector('[data-chart=spectrum]:has(.ytick) [data-group=pinv] path')
    ?.getAttribute('d').split('L').length"""
DRAG = """(slider => {slider.value = 20; slider.dispatchEvent(new Event('input'))})
    (document.querySelector('input[type=range]'))"""


class Firefox:
    def __init__(self, socket):
        self._socket, self._ids = socket, itertools.count()
        self.send("session.new", capabilities={})
        self.tab = self.send("browsingContext.getTree")["contexts"][0]["context"]

    def send(self, method, **parameters):
        self._socket.send(
            json.dumps({"id": next(self._ids), "method": method, "params": parameters})
        )
        reply = json.loads(self._socket.recv(120))
        assert reply["type"] == "success", reply
        return reply["result"]

    def open(self, url):
        self.send("browsingContext.navigate", context=self.tab, url=url, wait="complete")

    def evaluate(self, script):
        options = {"target": {"context": self.tab}, "awaitPromise": True, "userActivation": True}
        reply = self.send("script.evaluate", expression=script, **options)
        assert reply["type"] == "success", reply
        return reply["result"].get("value")

    def press(self, name):
        named = f"one => (one.ariaLabel ?? one.textContent).startsWith({json.dumps(name)})"
        found = f"[...document.querySelectorAll('button')].find({named})"
        wait_until(lambda: self.evaluate(f"Boolean({found})"))
        self.evaluate(f"{found}.click()")


@contextlib.contextmanager
def firefox(folder):
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("needs Firefox on the PATH")
    (profile := folder / "profile").mkdir()
    preferences = PREFERENCES | {"browser.download.dir": str(folder)}
    lines = (f"user_pref({json.dumps(item)[1:-1]});\n" for item in preferences.items())
    (profile / "user.js").write_text("".join(lines))
    port = free_port()
    flags = ["--headless", "--no-remote", "--profile", profile, f"--remote-debugging-port={port}"]

    def connected():
        with contextlib.suppress(OSError):
            return connect(f"ws://127.0.0.1:{port}/session", proxy=None, max_size=None)

    environment = os.environ | {"MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"}  # or it keeps its own server
    with subprocess.Popen([program, *flags], env=environment) as process:
        try:
            with wait_until(connected, 120) as socket:
                yield Firefox(socket)
        finally:
            process.terminate()


def test_a_run_is_replayed_and_saved_and_the_file_replays(server, tmp_path):
    with firefox(tmp_path) as browser:

        def wait_for_points(count):
            wait_until(lambda: browser.evaluate(SPECTRUM) == count)

        browser.open(server.url + SMALL)
        wait_for_points(60)
        browser.evaluate(DRAG)
        wait_for_points(20)
        browser.press("Share")
        browser.press("Save as a page")
        file = tmp_path / "complex-helmholtz.html"
        wait_until(lambda: file.exists() and file.read_bytes().endswith(b"</html>\n"))

        browser.open(file.as_uri())
        wait_for_points(20)
        browser.press("Play")
        wait_for_points(60)
