"""Asking ssgetpy for the catalogue and the URLs. As a script, this is the child that does so.

Importing ssgetpy fetches the index with no time limit or status check, and writes to the home
folder. The child gives it settings of our own and the index that we have already fetched.
"""

import contextlib
import json
import sqlite3
import sys
import types
from typing import Any


def describe(matrix: Any) -> dict[str, Any]:
    """An ssgetpy `Matrix` as the fields of an `Entry`."""
    return {
        "id": int(matrix.id),
        "name": f"{matrix.group}/{matrix.name}",
        "n": int(matrix.rows),
        "columns": int(matrix.cols),
        "nnz": int(matrix.nnz),
        "field": "pattern" if matrix.dtype == "binary" else matrix.dtype,
        "pattern_symmetry": float(matrix.psym),
        "numerical_symmetry": float(matrix.nsym),
        "kind": matrix.kind,
        "is_spd": bool(matrix.isspd),
        "files": tuple("/".join(matrix.url(form).split("/")[-3:]) for form in ("MAT", "MM", "RB")),
    }


def _main(database_uri: str | None = None) -> None:
    """Describe the index on standard input, or else a database that ssgetpy made earlier."""
    import requests

    index = sys.stdin.buffer.read() or b"0\n-\n"
    config = types.ModuleType("ssgetpy.config")
    vars(config).update(
        SS_DIR="", SS_DB=":memory:", SS_TABLE="MATRICES", SS_ROOT_URL="", SS_INDEX_URL=""
    )
    sys.modules[config.__name__] = config
    reply = types.SimpleNamespace(iter_lines=lambda: filter(None, index.splitlines()))
    vars(requests)["get"] = lambda url: reply

    import ssgetpy

    matrices = ssgetpy.search(limit=-1)
    if database_uri:
        with contextlib.closing(sqlite3.connect(database_uri, uri=True)) as database:
            rows = database.execute("SELECT * FROM MATRICES").fetchall()
        matrices = [ssgetpy.matrix.Matrix(*row) for row in rows]
    json.dump([describe(matrix) for matrix in matrices], sys.stdout)


if __name__ == "__main__":
    _main(*sys.argv[1:])
