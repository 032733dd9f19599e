"""Recording and timing a run."""

from ssa_core._trace.results import Trace

__all__ = ["Trace"]  # pickles of the first release look for it here
