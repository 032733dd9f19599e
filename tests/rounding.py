"""Numba and NumPy round differently, and late choices of a rule then differ. Claims need both."""

import contextlib
import importlib.util
import os

import pytest

from ssa_core._kernels import switch

HAS_NUMBA = importlib.util.find_spec("numba") and os.environ.get("SSA_NUMBA") != "0"


@contextlib.contextmanager
def computing_with(kernels):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(switch, "_twins", None)  # so that the choice is undone afterwards
        {"numpy": switch.use_numpy, "numba": switch.use_numba}[kernels]()
        yield


@pytest.fixture(params=["numpy", "numba"] if HAS_NUMBA else ["numpy"])
def either_rounding(request):
    with computing_with(request.param):
        yield
