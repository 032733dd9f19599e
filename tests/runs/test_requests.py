import gc
import weakref
from dataclasses import replace

import numpy as np
import pytest

import ssa_core as ssa
from ssa_explorer import matrices
from ssa_explorer.charts.series import Series
from ssa_explorer.errors import ExplorerError
from ssa_explorer.results.view import State, Status
from ssa_explorer.runs import methods
from ssa_explorer.runs.run import Run
from ssa_explorer.viewer.numbers import numbers_part
from ssa_explorer.viewer.parts import Sender
from ssa_explorer.workers.execute import Workspace, execute, request_for

RUN, PINV = Run("gallery/grcar:50", m=5), methods.get("pinv")


@pytest.mark.parametrize(
    "change", [{"method": "newer"}, {"revision": 99}, {"run": {"m": "5", "colour": "red"}}]
)
def test_a_worker_refuses_what_it_does_not_understand(change):
    with pytest.raises(ExplorerError, match="another release"):
        execute(request_for(RUN, PINV) | change, Workspace())


def test_a_revision_changes_the_key():
    facts = matrices.facts_of(matrices.load_named(RUN.matrix))
    revised = replace(PINV, revision=PINV.revision + 1)
    assert RUN.result_key(revised, facts) != RUN.result_key(PINV, facts)


def test_what_was_sent_does_not_keep_its_trace_alive():
    trace = ssa.trace(np.diag(np.arange(1.0, 30)), np.ones(29), 5)
    facts = matrices.facts_of(matrices.load_named(RUN.matrix))
    part = numbers_part(Series("pinv", RUN, Status(State.DONE, trace), "key", {}, facts))
    assert '"spectrum"' in Sender().news([part])
    alive = weakref.ref(trace)
    del trace, part
    gc.collect()
    assert alive() is None
