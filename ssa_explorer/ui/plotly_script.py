"""Serves the plotly package's own copy of plotly.js, so that charts need no other host."""

import functools
import gzip
import importlib.metadata
import importlib.resources

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

FILE = f"plotly-{importlib.metadata.version('plotly')}.min.js"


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


ROUTE = Route("/{base:path}" + FILE, _script)
