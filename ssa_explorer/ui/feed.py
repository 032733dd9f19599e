"""A visitor's feed: a WebSocket of our own, which brings progress without a run of the script.

A feed's address is a secret that only its page is told, and a feed starts nothing that the page has
not asked for.
"""

import asyncio
import contextlib
import secrets
import time
import weakref
from collections.abc import Callable
from urllib.parse import parse_qsl

from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect

from ssa_explorer.errors import ExplorerError
from ssa_explorer.viewer import look as looks
from ssa_explorer.viewer.parts import Sender
from ssa_explorer.viewer.sources import Source, Update

_PREFIX = "visitor:"
_UNKNOWN_FEED = 4404  # as in js/feed.js
_CONNECT_SECONDS = 60  # for a slow browser to open its feed after the script has run
_BEAT_SECONDS = 5

_feeds: weakref.WeakValueDictionary[str, "Feed"] = weakref.WeakValueDictionary()


class Feed:
    """It lives as long as the session that holds it."""

    def __init__(self) -> None:
        self.token = secrets.token_urlsafe(18)
        self.name = _PREFIX + secrets.token_hex(8)  # the pool knows the visitor by this
        self.source: Source | None = None
        self.look: dict[str, str] = {}  # as it was when the visitor last reached for a control
        self._wakers: set[Callable[[], object]] = set()
        self._expected_until = time.monotonic() + _CONNECT_SECONDS
        _feeds[self.token] = _feeds[self.name] = self

    @property
    def is_present(self) -> bool:
        return bool(self._wakers) or time.monotonic() < self._expected_until

    def show(self, source: Source | None) -> None:
        earlier, self.source = self.source, source
        if earlier and earlier is not source:
            earlier.leave()
        if not self._wakers:
            self._expected_until = time.monotonic() + _CONNECT_SECONDS
        for wake in list(self._wakers):
            wake()

    async def serve(self, socket: WebSocket) -> None:
        changed, loop = asyncio.Event(), asyncio.get_running_loop()

        def wake() -> None:
            loop.call_soon_threadsafe(changed.set)

        self._wakers.add(wake)
        self._expected_until = 0
        jobs = [
            asyncio.create_task(job) for job in (self._hear(socket), self._tell(socket, changed))
        ]
        try:
            ended, _ = await asyncio.wait(jobs, return_when=asyncio.FIRST_COMPLETED)
            with contextlib.suppress(WebSocketDisconnect):
                await asyncio.gather(*ended)
        finally:
            self._wakers.remove(wake)
            for job in jobs:
                job.cancel()

    async def _hear(self, socket: WebSocket) -> None:
        while (message := await socket.receive())["type"] == "websocket.receive":
            self.look = looks.of(dict(parse_qsl((message.get("text") or "")[:50_000])))

    async def _tell(self, socket: WebSocket, changed: asyncio.Event) -> None:
        sender, told = Sender(), 0.0

        def prepare() -> tuple[Update, str | None]:
            source = self.source  # read once, because the page's thread may change it
            update = source.update() if source else Update([], None)
            return update, sender.news(update.parts)

        while True:
            changed.clear()
            update, message = await asyncio.to_thread(prepare)
            if not told or (update.is_busy and time.monotonic() > told + _BEAT_SECONDS):
                message = message or sender.nothing_new()
            while message:
                await socket.send_text(message)
                told = time.monotonic()
                is_due = sender.has_more and not changed.is_set()
                message = await asyncio.to_thread(sender.news, update.parts) if is_due else None
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(update.pause):
                    await changed.wait()


def is_present(watcher: str) -> bool:
    """Whether a watcher of the pool is still there. Those that are no visitors always are."""
    if not watcher.startswith(_PREFIX):
        return True
    feed = _feeds.get(watcher.split()[0])
    return bool(feed and feed.is_present)


def _find(token: str) -> Feed | None:
    feed = _feeds.get(token)
    return feed if feed and feed.token == token else None


async def _socket(socket: WebSocket) -> None:
    await socket.accept()
    if feed := _find(socket.path_params["token"]):
        await feed.serve(socket)
    else:
        await socket.close(_UNKNOWN_FEED)


async def _saved_page(request: Request) -> Response:
    """Waits for the numbers that are still coming."""
    feed, look = _find(request.path_params["token"]), looks.of(request.query_params)
    while feed and (source := feed.source) and not await request.is_disconnected():
        try:
            page = await asyncio.to_thread(source.save, look)
        except ExplorerError as error:
            return PlainTextResponse(str(error), 409)
        if page:
            disposition = f'attachment; filename="{page.file_name}"'
            headers = {"Content-Disposition": disposition, "Cache-Control": "no-store"}
            return HTMLResponse(page.text.encode(errors="replace"), headers=headers)
        await asyncio.sleep(0.25)
    return PlainTextResponse("The server has lost this page. Reload it, and save again.", 404)


ROUTES = [
    WebSocketRoute("/{base:path}feed/{token}", _socket),
    Route("/{base:path}feed/{token}/page", _saved_page),
]
