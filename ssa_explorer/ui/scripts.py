"""Serves the viewer and plotly.js. A name changes with its content, so browsers keep them."""

import functools
import gzip
import hashlib
import importlib.metadata
from collections.abc import Callable

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from ssa_explorer.viewer import assets


def _route(file: str, compressed: Callable[[], bytes]) -> Route:
    def respond(request: Request) -> Response:
        body = compressed()
        headers = {
            "Cache-Control": "public, max-age=31536000, immutable",
            "Vary": "Accept-Encoding",
        }
        if "gzip" in request.headers.get("accept-encoding", ""):
            headers["Content-Encoding"] = "gzip"
        else:
            body = gzip.decompress(body)
        kind = "text/css" if file.endswith(".css") else "text/javascript"
        return Response(body, media_type=kind, headers=headers)

    return Route("/{base:path}" + file, respond)


def _own(text: str, suffix: str) -> tuple[str, Route]:
    body = text.encode()
    file = f"viewer-{hashlib.sha256(body).hexdigest()[:12]}.{suffix}"
    return file, _route(file, functools.cache(lambda: gzip.compress(body)))


PLOTLY = f"plotly-{importlib.metadata.version('plotly')}.min.js"
VIEWER, _VIEWER_ROUTE = _own(assets.script("live"), "js")
STYLES, _STYLES_ROUTE = _own(assets.styles("live", "frame"), "css")
ROUTES = [_route(PLOTLY, assets.compressed_plotly), _VIEWER_ROUTE, _STYLES_ROUTE]
