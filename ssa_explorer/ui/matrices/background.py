"""Slow work in a thread, so that the page never waits for the network."""

import logging
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

import streamlit as st

from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices.download import Progress
from ssa_explorer.storage.disk import format_bytes

T = TypeVar("T")


class _Cancelled(Exception):
    pass


class Job(Generic[T]):
    """Starts at once. It ends with a `result`, with an `error`, or with neither if cancelled."""

    def __init__(self, work: Callable[[Progress], T]) -> None:
        self.result: T | None = None
        self.error: str | None = None
        self.transferred: tuple[int, int | None] = 0, None
        self._cancelled = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()
        # What is quick then shows in this very run of the page, with no flash of a progress bar.
        self._thread.join(0.2)

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive() and not self._cancelled.is_set()

    def cancel(self) -> None:
        self._cancelled.set()

    def _report(self, done: int, total: int | None) -> None:
        if self._cancelled.is_set():
            raise _Cancelled
        self.transferred = done, total

    def _run(self, work: Callable[[Progress], T]) -> None:
        try:
            self.result = work(self._report)
        except _Cancelled:
            pass
        except ExplorerError as error:
            self.error = str(error)
        except Exception:
            logging.getLogger(__name__).exception("A job of the Matrices page failed")
            self.error = "Something went wrong on the server; its log has the details."


@st.fragment(run_every=0.4)
def watch(job: Job, activity: str, key: str) -> None:
    """Call it only while the job runs: its end reruns the page, which stops the polling."""
    if not job.is_running:
        st.rerun()
    done, total = job.transferred
    if total and done >= total:
        activity = "Checking the file"
    elif done:
        activity += f": {format_bytes(done)}" + (f" of {format_bytes(total)}" if total else "")
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.progress(min(done / total, 1.0) if total else 0.0, activity)
        st.button("Cancel", key=f"cancel-{key}", on_click=job.cancel)
