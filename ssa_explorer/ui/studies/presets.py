"""The page before a study is chosen: the paper's experiments, each one click away."""

import streamlit as st

from ssa_explorer.runs.link import Scene
from ssa_explorer.studies.execution import Download
from ssa_explorer.studies.presets import SECTIONS, Preset
from ssa_explorer.studies.study import Study
from ssa_explorer.ui import PAGES
from ssa_explorer.ui.studies import address
from ssa_explorer.ui.text import plain

_NEW = Study(methods=("truncated", "pinv", "omp", "greedy"), k=(2,), m=100)
_STYLE = """<style>
[class*="st-key-presets-"] {
  display: grid; grid-template-columns: repeat(auto-fill, minmax(min(23rem, 100%), 1fr));
}
[class*="st-key-presets-"] > *, [class*="st-key-preset-"] { height: 100%; }
[class*="st-key-preset-"] > :last-child { margin-top: auto; }
</style>"""


def show_presets() -> None:
    st.html(_STYLE)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("The paper's experiments", anchor=False)
        st.button("New study", icon=":material/add:", on_click=address.show, args=(_NEW,))
    st.markdown(
        "Redo an experiment of Güttel and Simunec with their settings, change one thing, and send "
        "the link. Each card says what they saw. A **stand-in** shows a like effect on generated "
        "matrices, with no download."
    )
    for section, (title, presets) in enumerate(SECTIONS.items()):
        st.markdown(f"##### {plain(title)}", anchors=False)
        with st.container(key=f"presets-{section}"):
            for place, preset in enumerate(presets):
                _card(preset, f"preset-{section}-{place}")


def _card(preset: Preset, key: str) -> None:
    target = preset.target
    is_run = isinstance(target, Scene)
    download = Download.of([target.run.matrix] if isinstance(target, Scene) else target.matrices)
    with st.container(border=True, key=key, gap="xsmall"):
        st.markdown(f"**{plain(preset.title)}**  \n{plain(preset.look_for)}")
        st.caption(plain(str(download)))
        with st.container(horizontal=True, gap="xsmall"):
            label = "Download and run" if is_run and download.matrices else "Open"
            _button(label, preset, target, f"open-{key}")
            if preset.stand_in:
                about = f"Not the paper's matrices. {preset.stand_in_shows}"
                _button("Gallery stand-in", preset, preset.stand_in, f"stand-in-{key}", about)


def _button(
    label: str, preset: Preset, target: Study | Scene, key: str, about: str | None = None
) -> None:
    if isinstance(target, Study):
        st.button(label, key=key, help=about, on_click=address.show, args=(target,))
    elif st.button(label, key=key, help=about):
        st.switch_page(PAGES / "explore.py", query_params=preset.query(target))
