"""Keeps Streamlit's own scripts in memory, compressed.

A first visit asks for over a hundred of them. Read from disk each time, they cost the server many
times what the page does, and a class's first visits come all at once.
"""

import asyncio
import gzip

from cachetools import LRUCache
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_MOST_BYTES = 30 * 10**6


def _keeping_files(app: ASGIApp) -> ASGIApp:
    kept: LRUCache[str, list[Message]] = LRUCache(_MOST_BYTES, lambda m: 2000 + len(m[1]["body"]))
    reading = asyncio.Lock()  # so that a crowd compresses each file once

    async def read(scope: Scope, receive: Receive) -> list[Message]:
        messages: list[Message] = []

        async def record(message: Message) -> None:
            messages.append(message)

        await app(scope, receive, record)
        if compressed := await asyncio.to_thread(_compressed, messages):
            kept[scope["path"]] = compressed
        return compressed or messages

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        if not _may_be_kept(scope):
            await app(scope, receive, send)
            return
        messages = kept.get(scope["path"])
        if not messages:
            async with reading:
                messages = kept.get(scope["path"]) or await read(scope, receive)
        for message in messages:
            await send(message)

    return serve


def _may_be_kept(scope: Scope) -> bool:
    if scope.get("method") != "GET" or "/static/" not in scope["path"]:
        return False
    headers = Headers(scope=scope)
    return "gzip" in headers.get("accept-encoding", "") and "range" not in headers


def _compressed(messages: list[Message]) -> list[Message] | None:
    """None unless they hold the whole of a file that never changes."""
    if not messages or messages[0]["status"] != 200:
        return None
    given = Headers(raw=messages[0]["headers"])
    body = b"".join(message.get("body", b"") for message in messages)
    is_whole = given.get("content-length") == str(len(body)) and "content-encoding" not in given
    if not is_whole or "immutable" not in given.get("cache-control", ""):
        return None
    body = gzip.compress(body, 6)
    headers = {name: given[name] for name in ("content-type", "cache-control")}
    headers |= {"content-encoding": "gzip", "vary": "Accept-Encoding"}
    headers["content-length"] = str(len(body))
    return [
        {"type": "http.response.start", "status": 200, "headers": Headers(headers).raw},
        {"type": "http.response.body", "body": body},
    ]


MIDDLEWARE = Middleware(_keeping_files)
