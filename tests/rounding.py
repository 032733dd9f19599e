"""Numba and NumPy round differently, and late choices of a rule then differ. Claims need both."""

import importlib.util
import os

import pytest

from ssa_core._kernels import switch

_HAS_NUMBA = importlib.util.find_spec("numba") and os.environ.get("SSA_NUMBA") != "0"


@pytest.fixture(params=["numpy", "numba"] if _HAS_NUMBA else ["numpy"])
def either_rounding(request, monkeypatch):
    monkeypatch.setattr(switch, "_twins", None)  # so that the choice is undone afterwards
    getattr(switch, f"use_{request.param}")()
