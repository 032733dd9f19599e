"""Above the charts: what is running, what can be done with it, and what went wrong."""

import html

import streamlit as st

from ssa_explorer.matrices import MissingUpload, gallery, is_here
from ssa_explorer.results import report
from ssa_explorer.results.script import python_script
from ssa_explorer.runs.cost import TooLarge
from ssa_explorer.runs.inputs import PRECONDITIONERS
from ssa_explorer.runs.link import Scene
from ssa_explorer.runs.run import Run
from ssa_explorer.ui.browser import copy_link_button
from ssa_explorer.ui.explore import address, live
from ssa_explorer.ui.explore.live import Views
from ssa_explorer.ui.matrices.uploads import matrix_uploader, vector_uploader
from ssa_explorer.ui.text import plain, show_error


def title_bar(scene: Scene, views: Views) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.html(_title(scene, views))
        if views.is_cancelled:
            st.button("Resume", icon=":material/play_arrow:", on_click=live.resume)
        else:
            st.button(
                "Cancel", icon=":material/stop:", on_click=live.cancel, disabled=not views.is_active
            )
        st.button(
            "Unpin" if scene.pinned else "Pin",
            icon=":material/keep_off:" if scene.pinned else ":material/keep:",
            key="pin",
            on_click=_toggle_pin,
            help="Keeps this run's curves, faintly, under those of the next run.",
        )
        _downloads(scene, views)
        copy_link_button("copy_run")


def notices(scene: Scene, views: Views) -> None:
    with st.container():
        if problems := address.problems():
            st.warning(("\n- " if len(problems) > 2 else " ").join(map(plain, problems)))
        if scene.pinned == scene.run:
            st.caption("Pinned. Now change a setting, such as k, to compare the two runs.")
        for view in views.all:
            if view.refusal:
                whose = "The pinned run cannot start. " if view is views.pinned else ""
                show_error(f"{whose}{view.refusal}")
        refusal = views.main.refusal
        if isinstance(refusal, TooLarge) and (fitting := refusal.fitting):
            changes = {"m": fitting.m, "s": 0 if fitting.s_follows_m else fitting.s}
            st.button(f"Use m = {fitting.m:,}", on_click=address.change_run, kwargs=changes)
        failures = dict.fromkeys(text for view in views.all for text in report.failures(view))
        for failure in failures:
            show_error(failure)
        if failures or (refusal and not isinstance(refusal, TooLarge | MissingUpload)):
            _ways_out(views)
        _ask_for_missing_uploads(scene, views)


def remarks(views: Views) -> None:
    with st.container():
        for remark in report.remarks(views.main):
            st.info(plain(remark), icon=":material/lightbulb:")
        if report.is_flat(views.main) and views.main.run.precond != "ilu":
            st.button(
                "Precondition with ILU", on_click=address.change_run, kwargs={"precond": "ilu"}
            )


def _ways_out(views: Views) -> None:
    run = views.main.run
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Try again", icon=":material/refresh:", on_click=live.resume)
        if not views.has_nothing:
            return
        if views.main.facts is None and not gallery.parse(run.matrix):
            changes = {"matrix": Run().matrix} | ({"b": "random"} if address.has_own_b(run) else {})
            st.button("Use a gallery matrix", on_click=address.change_run, kwargs=changes)
        elif address.has_own_b(run):
            st.button("Use a random b", on_click=address.change_run, kwargs={"b": "random"})


def _toggle_pin() -> None:
    scene = address.scene()
    address.change_scene(pinned=None if scene.pinned else scene.run)
    live.resume()


def _title(scene: Scene, views: Views) -> str:
    name, facts = scene.run.matrix, views.main.facts
    generated = gallery.parse(name)
    title = gallery.FAMILIES[generated[0]].title if generated else facts.title if facts else name
    details = [f"N = {facts.n:,}", f"{facts.nnz:,} entries"] if facts else []
    # These are set in folded controls, and change every curve.
    if scene.run.precond != "none":
        details.append(PRECONDITIONERS[scene.run.precond].label)
    if scene.run.restart:
        details.append(f"restart {scene.run.restart}")
    return (
        f'<h1 style="display: inline; font-size: 1.45rem; margin-right: 0.6rem; padding: 0; '
        f'overflow-wrap: anywhere">{html.escape(title)}</h1> '
        f'<span style="opacity: 0.75; display: inline-block">{" · ".join(details)}</span>'
    )


def _downloads(scene: Scene, views: Views) -> None:
    with st.popover("Download", icon=":material/download:"):
        st.download_button(
            "Curves as CSV",
            lambda: report.curves_csv(views.all).encode("utf-8"),
            "curves.csv",
            "text/csv",
            on_click="ignore",
            disabled=views.is_active or not views.main.traces,
            width="stretch",
        )
        st.download_button(
            "Python script",
            lambda: python_script(scene.run),
            "repeat_run.py",
            "text/x-python",
            on_click="ignore",
            width="stretch",
        )
        st.caption("SVG and PNG are above each chart.")


def _ask_for_missing_uploads(scene: Scene, views: Views) -> None:
    """A link from another server names a file by its hash, so the same file completes it."""
    if not any(view.refusal or report.failures(view) for view in views.all):
        return
    for name, uploader in ((scene.run.matrix, matrix_uploader), (scene.run.b, vector_uploader)):
        if name.startswith("upload/") and not is_here(name):
            if (given := uploader(f"missing_{uploader.__name__}", expected=name)) == name:
                live.resume()
                st.rerun()
            elif given:
                st.warning("That file holds other numbers than the one this link was made with.")
