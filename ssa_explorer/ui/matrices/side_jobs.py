"""A page's slow work, which the pool does: starting it, and showing how far it has come."""

import streamlit as st

from ssa_explorer import matrices
from ssa_explorer.errors import ExplorerError
from ssa_explorer.results.view import State
from ssa_explorer.runs.cost import Lane, loading_memory
from ssa_explorer.storage.disk import format_bytes
from ssa_explorer.ui import session
from ssa_explorer.workers.jobs import Job
from ssa_explorer.workers.messages import Action

CATALOGUE = "catalogue"


def start(job: Job) -> None:
    watcher = session.watcher()
    try:
        watcher.send(job)
    except ExplorerError as error:
        job.state, job.error = State.FAILED, str(error)
        watcher.side_jobs[job.key] = job
    else:  # what is quick then shows in this very run of the page, with no flash of a progress bar
        watcher.pool.wait(0.2)


def fetch_catalogue() -> None:
    st.session_state[CATALOGUE] = True
    request, memory = {"do": Action.CATALOGUE}, loading_memory(None)
    start(Job(CATALOGUE, "to fetch the catalogue", request, Lane.LONG, memory, _take_catalogue))


def _take_catalogue(*_: object) -> None:
    if not matrices.has_catalogue():  # the disk is full, so this process needs a copy in memory
        matrices.catalogue(fetch=True)


def find(key: str) -> Job | None:
    return session.watcher().side_jobs.get(key)


@st.fragment(run_every=0.4)
def watch(job: Job, activity: str, key: str) -> None:
    """Call it only while the job runs: its end reruns the page, which stops the polling."""
    if not job.is_active or find(job.key) is not job:
        st.rerun()
    done, total = job.progress.get("downloaded", 0), job.progress.get("total")
    if total and done >= total:
        activity = "Checking the file"
    elif done:
        activity += f": {format_bytes(done)}" + (f" of {format_bytes(total)}" if total else "")
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.progress(min(done / total, 1.0) if total else 0.0, activity)
        st.button("Cancel", key=f"cancel-{key}", on_click=session.watcher().call_off, args=(job,))
