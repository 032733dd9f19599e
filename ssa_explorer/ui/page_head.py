"""Adds to Streamlit's HTML the scripts that must come before its own."""

from pathlib import Path

from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware import Middleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ssa_explorer.ui import scripts

_HEAD = (
    f'<link rel="stylesheet" href="{scripts.STYLES}">'
    f'<link rel="modulepreload" id="ssa-viewer" href="{scripts.VIEWER}">'
).encode() + b"<script>%s</script>" % (Path(__file__).parent / "browser" / "head.js").read_bytes()
# Named in Explore's HTML, so that the browser compiles it while Streamlit starts.
_PLOTLY = f'<script defer src="{scripts.PLOTLY}"></script>'.encode()


def _adding_scripts(app: ASGIApp) -> ASGIApp:
    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or "text/html" not in Headers(scope=scope).get("accept", ""):
            return await app(scope, receive, send)
        del MutableHeaders(scope=scope)["accept-encoding"]
        added = _HEAD + (_PLOTLY if scope["path"].endswith("/") else b"")
        is_page = False  # a download is asked for with the same headers

        async def send_changed(message: Message) -> None:
            nonlocal is_page
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if is_page := headers.get("content-type", "").startswith("text/html"):
                    del headers["content-length"]
            elif is_page and "body" in message:
                message["body"] = message["body"].replace(b"</head>", added + b"</head>")
            await send(message)

        return await app(scope, receive, send_changed)

    return serve


MIDDLEWARE = Middleware(_adding_scripts)
