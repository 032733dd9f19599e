"""A copy of the collection's site on loopback, with faults on request.

with mirror(tiny_collection(tmp_path / "site")) as site:   # or shared / "collection"
    monkeypatch.setenv("SSA_COLLECTION_URL", site.url)
    site.fail("mat/Tiny/flow.mat", "500", "cut")            # the third request succeeds
"""

import contextlib
import io
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

INDEX = "files/ssstats.csv"


def _random(n, columns=None, seed=0):
    shape, rng = (n, columns or n), np.random.default_rng(seed)
    return sp.csc_array(
        sp.random_array(shape, density=0.1, random_state=rng) + 4 * sp.eye_array(*shape)
    )


# In the order of their ids. Two are called twin, and one name starts with another.
TINY = {
    "Tiny/flow": _random(120),
    "Tiny/flow_sc": _random(30, seed=1),
    "Tiny/Wave": _random(40, seed=2) * (1 + 2j),
    "Tiny/twin": _random(20, seed=3),
    "Other/twin": sp.csc_array(_random(25, seed=4) + _random(25, seed=4).T),
    "Other/market": _random(50, seed=5),
    "Other/tall": _random(30, 10, seed=6),
}
TINY_B = {"Tiny/flow": np.arange(1.0, 121), "Other/market": np.arange(1.0, 51)}


def mat_bytes(variables, **options):
    scipy.io.savemat(buffer := io.BytesIO(), variables, **options)
    return buffer.getvalue()


def mtx_bytes(matrix, **options):
    scipy.io.mmwrite(buffer := io.BytesIO(), matrix, **options)
    return buffer.getvalue()


def tar_bytes(members, mode="w:gz"):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode=mode) as archive:
        for name, data in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return buffer.getvalue()


def tiny_collection(folder):
    """Write TINY in the site's layout. Other/market is there only as a Matrix Market archive."""
    files, rows = {}, [str(len(TINY)), "01-Jan-2020 00:00:00"]
    for name, A in TINY.items():
        group, bare = name.split("/")
        b = {"b": TINY_B[name][:, None]} if name in TINY_B else {}
        if bare == "market":
            members = {"market/market_b.mtx": mtx_bytes(b["b"]), "market/market.mtx": mtx_bytes(A)}
            files[f"MM/{name}.tar.gz"] = tar_bytes(members)
        else:
            files[f"mat/{name}.mat"] = mat_bytes({"Problem": {"name": name, **b, "A": A}})
        is_real, symmetry = int(A.dtype.kind == "f"), int(name == "Other/twin")
        kind = "fluid dynamics problem" if "flow" in bare else "acoustics problem"
        numbers = [*A.shape, A.nnz, is_real, 0, 1, 0, symmetry, symmetry]
        rows.append(",".join(map(str, [group, bare, *numbers, kind, A.nnz])))
    files[INDEX] = "\n".join([*rows, ""]).encode()
    for path, data in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(data)
    return folder


class Mirror(ThreadingHTTPServer):
    def __init__(self, root):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.root = Path(root)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests = []
        self.faults = {}
        self.resume = threading.Event()

    def fail(self, path, *faults):
        """Give the next requests for `path` one fault each.

        A fault is a status such as "404"; "redirect" or "loop"; "web-page"; "no-length"; "cut" or
        "cut-no-length", which end after half the file; "stall", which waits there until `resume`
        is set; another site's URL to redirect to; or bytes to send in the file's place.
        """
        self.faults[path] = list(faults)

    def handle_error(self, request, client_address):
        """Clients that cancel are expected."""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site, path = self.server, self.path.lstrip("/")
        site.requests.append(path)
        fault = site.faults[path].pop(0) if site.faults.get(path) else ""
        file = site.root / path.removeprefix("moved/")
        if isinstance(fault, bytes):
            self._send(fault)
        elif fault in ("redirect", "loop"):
            self.send_response(302)
            self.send_header("Location", f"{site.url}/{'moved/' * (fault == 'redirect')}{path}")
            self.end_headers()
        elif fault.startswith("http://"):
            self.send_response(302)
            self.send_header("Location", f"{fault}/{path}")
            self.end_headers()
        elif fault == "web-page":
            self._send(b"<!DOCTYPE html><html><body>We have moved.</body></html>")
        elif fault.isdigit() or ".." in path or not file.is_file():
            self.send_error(int(fault) if fault.isdigit() else 404)
        else:
            self._send(file.read_bytes(), fault)

    def _send(self, data, fault=""):
        self.send_response(200)
        if "no-length" not in fault:
            self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data[: len(data) // 2])
        if fault == "stall":
            self.server.resume.wait()
        if "cut" not in fault:
            self.wfile.write(data[len(data) // 2 :])

    def log_message(self, *arguments):
        pass


@contextlib.contextmanager
def mirror(root):
    with Mirror(root) as site:
        threading.Thread(target=site.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield site
        finally:
            site.resume.set()
            site.shutdown()
