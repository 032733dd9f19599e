"""One file over HTTP, into memory, so that no failure or kill can leave a piece of it on disk."""

import io
import threading
import time
from collections.abc import Callable
from typing import Any
from urllib.parse import urljoin, urlsplit

from ssa_explorer import settings
from ssa_explorer.matrices.formats.common import printable
from ssa_explorer.storage.disk import format_bytes

Progress = Callable[[int, int | None], object]

ATTEMPTS = 3
PAUSE_SECONDS = 0.5
CONNECT_SECONDS = 10.0
STALL_SECONDS = 30.0
TOTAL_SECONDS = 3600.0


class DownloadError(Exception):
    """Its message is the cause, as a clause."""


class Unreachable(DownloadError):
    """Asking for another file would fail in the same way."""


class NotFound(DownloadError):
    pass


class Transient(DownloadError):
    """Worth another attempt."""


def fetch(path: str, progress: Progress, accept: Callable[[bytes], None]) -> None:
    """Hand the site's file at `path` to `accept`, which may raise `DownloadError`.

    `progress` is called about ten times a second even in a stall, and cancels by raising.
    """
    if not settings.max_download_bytes():
        raise Unreachable("downloads are turned off on this server")
    for attempt in range(1, ATTEMPTS + 1):
        transfer = _Transfer(f"{settings.collection_url()}/{path}")
        try:
            data = transfer.wait(progress)
            if data[:200].lstrip().startswith(b"<"):
                raise Transient(f"{transfer.host} sent a web page instead of the file")
            accept(data)
            return
        except DownloadError as failure:
            # With no announced length, a cut connection shows only as bad content.
            may_be_cut = type(failure) is DownloadError and transfer.total is None
            if attempt == ATTEMPTS or not (isinstance(failure, Transient) or may_be_cut):
                raise
        resume = time.monotonic() + PAUSE_SECONDS * attempt
        while time.monotonic() < resume:
            progress(0, None)
            time.sleep(0.05)


class _Transfer(threading.Thread):
    """The socket blocks in this thread, so that the caller can always cancel or give up."""

    def __init__(self, url: str) -> None:
        super().__init__(daemon=True)
        self.total: int | None = None
        self._url = url
        self._asked = url
        self._limit = settings.max_download_bytes()
        self._body = io.BytesIO()
        self._done = 0
        self._failure: DownloadError | None = Transient("the connection was cut")
        self._abandoned = threading.Event()

    @property
    def host(self) -> str:
        """Whoever was asked last. A mirror's address is the host's own business."""
        first, last = (urlsplit(url).netloc.rpartition("@")[2] for url in (self._url, self._asked))
        if last != first:
            return f"the host {printable(last)}, to which the collection's site redirects,"
        return first if first == "sparse.tamu.edu" else "the collection's mirror"

    def _follow(self, response: Any, **_: object) -> None:
        if response.is_redirect:
            self._asked = urljoin(response.url, response.headers["Location"])

    def wait(self, progress: Progress) -> bytes:
        deadline = time.monotonic() + TOTAL_SECONDS
        progress(0, None)
        self.start()
        try:
            while self.is_alive():
                self.join(0.1)
                progress(self._done, self.total)
                if time.monotonic() > deadline:
                    raise Unreachable(f"it took more than {TOTAL_SECONDS:.0f} seconds")
        finally:
            self._abandoned.set()
        if self._failure:
            raise self._failure
        progress(self._done, self.total)
        return self._body.getvalue()

    def run(self) -> None:
        import requests
        import urllib3

        try:
            self._receive()
            self._failure = None
        except DownloadError as failure:
            self._failure = failure
        except requests.exceptions.SSLError:
            self._failure = Unreachable(f"{self.host} has a certificate that could not be verified")
        except requests.TooManyRedirects:
            self._failure = Unreachable("the site redirects in a circle")
        except (requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError):
            self._failure = Transient(f"{self.host} sent nothing for {STALL_SECONDS:g} seconds")
        except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
            causes = (error, *error.args)
            if any(isinstance(cause, urllib3.exceptions.ProtocolError) for cause in causes):
                self._failure = self._cut()
            else:
                self._failure = Unreachable(f"{self.host} cannot be reached from here")

    def _receive(self) -> None:
        import requests

        headers, timeout = {"Accept-Encoding": "identity"}, (CONNECT_SECONDS, STALL_SECONDS)
        hooks = {"response": self._follow}
        with requests.get(
            self._url, headers=headers, stream=True, timeout=timeout, hooks=hooks
        ) as response:
            _check_status(response.status_code, self.host)
            length = response.headers.get("Content-Length", "")
            if length.isdecimal() and "Content-Encoding" not in response.headers:
                self.total = int(length)
            while not self._abandoned.is_set():
                if max(self._done, self.total or 0) > self._limit:
                    raise Unreachable(
                        f"it is larger than this server's limit of {format_bytes(self._limit)}"
                    )
                if not (block := response.raw.read1(2**20, decode_content=True)):
                    break
                self._done += self._body.write(block)
        if self._done < (self.total or 0):
            raise self._cut()

    def _cut(self) -> Transient:
        return Transient(f"the connection was cut before {self.host} had sent the file")


def _check_status(status: int, host: str) -> None:
    if status in (404, 410):
        raise NotFound(f"{host} does not have the file (status {status})")
    if status in (408, 429) or status >= 500:
        raise Transient(f"{host} reports an error (status {status})")
    if status != 200:
        raise Unreachable(f"{host} refused the request (status {status})")
