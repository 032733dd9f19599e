"""Opening the explorer in the user's browser."""

import contextlib
import http.client
import os
import time
import webbrowser
from urllib.parse import urlsplit

_PATIENCE_SECONDS = 120
_TEXT_BROWSERS = ("www-browser", "links", "elinks", "lynx", "w3m")


def open_when_ready(url: str) -> None:
    """Wait until the server answers, so that the first thing shown is no error page."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not _answers(url):
        if time.monotonic() > deadline:
            return
        time.sleep(0.05)
    # Without a desktop Python falls back on these, which would take over the terminal.
    with contextlib.suppress(webbrowser.Error):
        if not os.environ.get("BROWSER") and webbrowser.get().name in _TEXT_BROWSERS:
            return
    webbrowser.open(url)


def _answers(url: str) -> bool:
    parts = urlsplit(url)
    # Unlike urlopen, this never goes through a proxy.
    with contextlib.closing(http.client.HTTPConnection(parts.netloc, timeout=5)) as connection:
        try:
            connection.request("GET", f"{parts.path}_stcore/health")
            return connection.getresponse().status == 200
        except (OSError, http.client.HTTPException):
            return False
