"""One method's results as the bytes of a NumPy .npz file, with nothing pickled.

Version 1 holds `about` (JSON: format, stop, note, diagnostic_seconds), the curves, `seconds`
(one row a phase), `restarts`, the nonzeros of H, and the upper triangle of R by rows. A run for
eigenvalues adds `ritz_steps` and `ritz_values`, which holds j values for each such step j in turn.
`reference_error` is missing from the results of earlier releases.
"""

import io
import json
import math
import re

import numpy as np

from ssa_core import Stop, Trace
from ssa_explorer.results import curves

VERSION = 1

# The rows of `seconds`. The format fixes their order, whatever the core's may become.
_PHASES = ("product", "sketch", "selection", "update")


class UnreadableResult(Exception):
    """The bytes are damaged, or from a later release."""


def encode(trace: Trace) -> bytes:
    about = {
        "format": VERSION,
        "stop": trace.stop.value,
        "note": trace.note,
        "diagnostic_seconds": trace.diagnostic_seconds,
    }
    filled = np.flatnonzero(trace.H)
    optional = {}
    if ritz := trace.ritz_values:
        optional["ritz_steps"] = np.array(list(ritz))
        optional["ritz_values"] = np.concatenate(list(ritz.values()))
    buffer = io.BytesIO()
    np.savez(
        buffer,
        allow_pickle=False,
        about=np.array(json.dumps(about)),
        seconds=np.array([trace.seconds[phase] for phase in _PHASES]),
        restarts=trace.restarts,
        reference_error=trace.reference_error,
        H_places=filled.astype(np.int32),
        H_values=trace.H.flat[filled],
        R=trace.R[_upper(trace.steps)],
        **{name: getattr(trace, name) for name in curves.STORED},
        **optional,
    )
    return buffer.getvalue()


def decode(data: bytes) -> Trace:
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            return _from_arrays(dict(archive))
    except Exception as error:  # zipfile and NumPy raise a dozen kinds for damaged bytes
        raise UnreadableResult(error) from error


def _from_arrays(arrays: dict[str, np.ndarray]) -> Trace:
    about = json.loads(str(arrays["about"]))
    if about["format"] != VERSION:
        raise ValueError(f"format {about['format']} is not known")
    steps = len(arrays["cond"])
    H = np.zeros((steps + 1, steps), arrays["H_values"].dtype)
    H.flat[arrays["H_places"]] = arrays["H_values"]
    R = np.zeros((steps, steps), arrays["R"].dtype)
    R[_upper(steps)] = arrays["R"]
    return Trace(
        seconds=dict(zip(_PHASES, arrays["seconds"], strict=True)),
        diagnostic_seconds=float(about["diagnostic_seconds"]),
        restarts=arrays["restarts"],
        H=H,
        R=R,
        stop=Stop(about["stop"]),
        note=str(about["note"]),
        ritz_values=_ritz_values(arrays),
        reference_error=_reference_error(arrays, about["note"]),
        **{name: arrays[name].reshape(steps) for name in curves.STORED},
    )


def _ritz_values(arrays: dict[str, np.ndarray]) -> dict[int, np.ndarray]:
    if "ritz_steps" not in arrays:
        return {}
    steps = arrays["ritz_steps"]
    parts = np.split(arrays["ritz_values"], np.cumsum(steps)[:-1])
    return {int(j): part.reshape(j) for j, part in zip(steps, parts, strict=True)}


def _reference_error(arrays: dict[str, np.ndarray], note: str) -> float:
    """Earlier releases gave it only in their note: to one digit, and not at all from 0.1 up."""
    if "reference_error" in arrays:
        return float(arrays["reference_error"])
    if "could not be confirmed" not in note:
        return 0.0
    found = re.search(r"errors below about (\S+) mean", note)
    return float(found[1]) if found else math.inf


def _upper(size: int) -> np.ndarray:
    return ~np.tri(size, k=-1, dtype=bool)
