"""The Download menus. A file is made when its button is pressed, from the latest results."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from ssa_explorer.figures import figure_content
from ssa_explorer.figures.figure_content import FORMATS, WIDTHS, FigureContent
from ssa_explorer.figures.script import python_script
from ssa_explorer.results import exports
from ssa_explorer.runs.link import Scene
from ssa_explorer.runs.tasks import EIGS
from ssa_explorer.studies import results
from ssa_explorer.studies.background import SharedStudy
from ssa_explorer.studies.sweeps import GridPoint
from ssa_explorer.ui import session
from ssa_explorer.viewer.look import step_of
from ssa_explorer.viewer.sources import RunSource

_SO_FAR = "Files hold the methods that have ended so far."


def run_menu(scene: Scene, source: RunSource) -> None:
    feed, with_estimates = session.feed(), bool(st.session_state.get("with_estimates"))
    menu = _menu()
    if not menu.open:
        return
    with menu:
        _figure(
            figure_content.run_panels(scene.run),
            lambda: figure_content.of_run(source.comparison, feed.look, with_estimates),
        )
        _file("Curves as CSV", "curves.csv", lambda: exports.curves_csv(source.comparison))
        _file(
            "Singular values as CSV",
            "singular_values.csv",
            lambda: exports.singular_values_csv(source.comparison, step_of(feed.look)),
        )
        if scene.run.task == EIGS:
            _file(
                "Ritz values as CSV",
                "ritz_values.csv",
                lambda: exports.ritz_values_csv(source.comparison, step_of(feed.look)),
            )
        _file("Python script", "repeat_run.py", lambda: python_script(scene))
        st.caption(f"{_SO_FAR} Values of one step are taken where the slider stands.")


def study_menu(shared: SharedStudy, held: GridPoint) -> None:
    feed, study = session.feed(), shared.execution.study
    menu = _menu()
    if not menu.open:
        return
    with menu:
        _figure(
            figure_content.of_study(study, [], held, {}),
            lambda: figure_content.of_study(study, shared.execution.cases, held, feed.look),
        )
        _file("Table as CSV", "study.csv", lambda: results.to_csv(shared.execution.cases))
        st.caption(_SO_FAR)


def _menu() -> Any:
    """Filled only while it is open, because most visitors never open it."""
    return st.popover("Download", icon=":material/download:", key="downloads", on_change="rerun")


def _figure(empty: FigureContent, make: Callable[[], FigureContent]) -> None:
    titles = {"": "All panels"} | {c.name: c.title.replace("_m", "ₘ") for c in empty.panels}
    panel = st.selectbox("Figure for a paper", titles, format_func=titles.__getitem__)
    width = st.segmented_control(
        "Width",
        list(WIDTHS),
        default="page",
        required=True,
        label_visibility="collapsed",
        format_func=lambda name: f"{name.title()}, {WIDTHS[name]} mm",
        width="stretch",
    )

    def maker(kind: str) -> Callable[[], bytes]:
        return lambda: make().only(panel).render(kind, width or "page")

    with st.container(horizontal=True, gap="xsmall"):
        for kind, mime in FORMATS.items():
            _button(kind.upper(), maker(kind), f"{panel or 'figure'}.{kind}", mime)
    st.caption("With your zoom, and without the curves that you have hidden.")


def _file(label: str, name: str, text: Callable[[], str]) -> None:
    mime = "text/csv" if name.endswith(".csv") else "text/x-python"
    _button(label, lambda: text().encode(errors="replace"), name, mime)


def _button(label: str, content: Callable[[], bytes], name: str, mime: str) -> None:
    st.download_button(label, content, name, mime, on_click="ignore", width="stretch")
