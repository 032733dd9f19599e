"""Serves the plotly package's own copy of plotly.js, so that charts need no other host."""

import functools
import gzip
import importlib.metadata
import importlib.resources

from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

FILE = f"plotly-{importlib.metadata.version('plotly')}.min.js"

_TAG = f'<script defer src="{FILE}"></script></head>'.encode()


@functools.cache
def compressed() -> bytes:
    script = importlib.resources.files("plotly") / "package_data" / "plotly.min.js"
    return gzip.compress(script.read_bytes(), compresslevel=6)


def _script(request: Request) -> Response:
    body = compressed()
    headers = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    if "gzip" in request.headers.get("accept-encoding", ""):
        headers["Content-Encoding"] = "gzip"
    else:
        body = gzip.decompress(body)
    return Response(body, media_type="text/javascript", headers=headers)


def _naming_it(app: ASGIApp) -> ASGIApp:
    """Name the script in Explore's HTML, so that the browser compiles it while Streamlit starts."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        is_explore = scope["type"] == "http" and scope["path"].endswith("/")
        if not is_explore or "text/html" not in Headers(scope=scope).get("accept", ""):
            return await app(scope, receive, send)
        del MutableHeaders(scope=scope)["accept-encoding"]

        async def send_changed(message: Message) -> None:
            if message["type"] == "http.response.start":
                del MutableHeaders(scope=message)["content-length"]
            elif "body" in message:
                message["body"] = message["body"].replace(b"</head>", _TAG)
            await send(message)

        return await app(scope, receive, send_changed)

    return serve


ROUTE = Route("/{base:path}" + FILE, _script)
NAMING_IT_IN_THE_PAGE = Middleware(_naming_it)
