"""Above a study's charts: what it is, what it would download, and what can be done with it."""

import html

import streamlit as st

from ssa_explorer.studies import link, results
from ssa_explorer.studies.background import Phase, SharedStudy
from ssa_explorer.studies.presets import preset_of
from ssa_explorer.studies.study import KINDS, SWEEP
from ssa_explorer.ui.browser import copy_link_button
from ssa_explorer.ui.studies import address
from ssa_explorer.ui.text import plain, show_error


def title_bar(shared: SharedStudy, phase: Phase) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.html(_title(shared))
        st.button("Presets", icon=":material/grid_view:", on_click=address.show, args=(None,))
        if phase in (Phase.READY, Phase.CANCELLED):
            label = "Resume" if phase is Phase.CANCELLED else "Start"
            st.button(label, icon=":material/play_arrow:", type="primary", on_click=shared.start)
        else:
            is_done = phase is Phase.DONE
            st.button("Cancel", icon=":material/stop:", on_click=shared.cancel, disabled=is_done)
        st.download_button(
            "CSV",
            lambda: results.to_csv(shared.execution.cases).encode("utf-8"),
            "study.csv",
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
            help="One row for each run and method that has ended so far.",
        )
        copy_link_button("copy_study")


def notices(shared: SharedStudy, phase: Phase) -> None:
    study = shared.execution.study
    preset = preset_of(study)
    with st.container(gap="xsmall"):
        for problem in address.problems():
            st.warning(plain(f"In this link, {problem} The study is shown without it."))
        if shared.problem:
            show_error(shared.problem)
        if not preset:
            st.markdown(plain(KINDS[study.kind].description))
        elif study == preset.target:
            st.markdown(f"**{plain(preset.title)}** · What to look for: {plain(preset.look_for)}")
        else:
            st.markdown(
                f":orange-badge[Gallery stand-in] for **{plain(preset.title)}** · These are not "
                f"the paper's matrices. {plain(preset.stand_in_shows)}"
            )
        is_waiting = phase in (Phase.READY, Phase.CANCELLED) and shared.download.matrices
        has_failures = phase is Phase.DONE and results.failures(shared.execution.cases)
        if shared.misfits and phase is not Phase.DONE:
            st.warning(plain(shared.misfits), icon=":material/memory:")
        if is_waiting:
            text = f"{shared.download} Nothing is fetched until you start the study."
            st.info(plain(text), icon=":material/cloud_download:")
        with st.container(horizontal=True, gap="xsmall"):
            if has_failures:
                st.button(
                    "Try the failures again", icon=":material/refresh:", on_click=shared.start
                )
            lacks_matrices = shared.download.matrices or has_failures
            if lacks_matrices and preset and preset.stand_in and study == preset.target:
                st.button(
                    "Use the gallery stand-in", on_click=address.show, args=(preset.stand_in,)
                )


def command(shared: SharedStudy) -> None:
    with st.expander("The same study in a terminal"):
        st.code(link.to_command(shared.execution.study), language="bash", wrap_lines=True)
        st.caption("Add `--scheduler tcp://HOST:PORT` to run it on a Dask cluster.")


def _title(shared: SharedStudy) -> str:
    study = shared.execution.study
    facts = [f"{len(study.matrices)} matrices"]
    if len(study.matrices) == 1:
        facts = [shared.execution.cases[0].title]
    facts += [f"m = {study.m}"] if study.kind == SWEEP else [f"k = {study.k[0]}", f"m = {study.m}"]
    return (
        f'<h1 style="display: inline; font-size: 1.45rem; margin-right: 0.6rem; padding: 0">'
        f"{KINDS[study.kind].title}</h1> "
        f'<span style="opacity: 0.75; overflow-wrap: anywhere">{html.escape(" · ".join(facts))}'
        "</span>"
    )
