"""The Share menus. A file is made when its button is pressed, from the latest results."""

from collections.abc import Callable, Mapping

import streamlit as st

from ssa_explorer.figures import figure_content
from ssa_explorer.figures.figure_content import FORMATS, WIDTHS, FigureContent
from ssa_explorer.figures.script import python_script
from ssa_explorer.results import exports
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.runs.link import Scene
from ssa_explorer.runs.tasks import EIGS
from ssa_explorer.studies import results
from ssa_explorer.studies.background import SharedStudy
from ssa_explorer.studies.sweeps import GridPoint
from ssa_explorer.ui import browser, session
from ssa_explorer.viewer.look import step_of
from ssa_explorer.viewer.sources import RunSource


def run_menu(scene: Scene, source: RunSource) -> None:
    feed, with_estimates = session.feed(), bool(st.session_state.get("with_estimates"))

    def at_step(export: Callable[[Comparison, int], str]) -> Callable[[], str]:
        return lambda: export(source.comparison, step_of(feed.look))

    files = {
        "Curves as CSV": ("curves.csv", lambda: exports.curves_csv(source.comparison)),
        "Singular values as CSV": ("singular_values.csv", at_step(exports.singular_values_csv)),
    }
    if scene.run.task == EIGS:
        files["Ritz values as CSV"] = "ritz_values.csv", at_step(exports.ritz_values_csv)
    files["Python script"] = "repeat_run.py", lambda: python_script(scene)
    _menu(
        lambda: figure_content.run_panels(scene.run),
        lambda: figure_content.of_run(source.comparison, feed.look, with_estimates),
        files,
    )


def study_menu(shared: SharedStudy, held: GridPoint) -> None:
    feed, study = session.feed(), shared.execution.study
    _menu(
        lambda: figure_content.of_study(study, [], held, {}),
        lambda: figure_content.of_study(study, shared.execution.cases, held, feed.look),
        {"Table as CSV": ("study.csv", lambda: results.to_csv(shared.execution.cases))},
    )


def _menu(
    empty: Callable[[], FigureContent],
    figure: Callable[[], FigureContent],
    files: Mapping[str, tuple[str, Callable[[], str]]],
) -> None:
    """`files` has each label's file name and text."""
    menu = st.popover("Share", type="primary", key="share", on_change="rerun")
    with menu, st.container(width=400, gap="xsmall"):
        browser.share("send")
        if not menu.open:  # most visitors never open it
            return
        _figure(empty(), figure)
        st.caption("Data of the methods that have ended")
        with st.container(horizontal=True, gap="xsmall"):
            for label, (name, text) in files.items():
                _file(label, name, text)


def _figure(empty: FigureContent, make: Callable[[], FigureContent]) -> None:
    titles = {"": "All panels"} | {c.name: c.title.replace("_m", "ₘ") for c in empty.panels}
    with st.container(horizontal=True, gap="xsmall"):
        panel = st.selectbox("Figure for a paper", titles, format_func=titles.__getitem__)
        width = st.selectbox("Width", WIDTHS, format_func=lambda x: f"{WIDTHS[x]} mm", width=120)

    def maker(kind: str) -> Callable[[], bytes]:
        return lambda: make().only(panel).render(kind, width)

    with st.container(horizontal=True, gap="xsmall", key=f"figure_{panel}"):
        for kind, mime in FORMATS.items():
            _button(kind.upper(), maker(kind), f"{panel or 'figure'}.{kind}", mime)


def _file(label: str, name: str, text: Callable[[], str]) -> None:
    mime = "text/csv" if name.endswith(".csv") else "text/x-python"
    _button(label, lambda: text().encode(errors="replace"), name, mime)


def _button(label: str, content: Callable[[], bytes], name: str, mime: str) -> None:
    st.download_button(label, content, name, mime, on_click="ignore", width="stretch")
