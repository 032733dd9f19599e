"""The controls that compare several values of a setting, and the way to their sweep."""

from typing import Any

import streamlit as st

from ssa_explorer.errors import ExplorerError
from ssa_explorer.runs import fields
from ssa_explorer.runs.link import MOST_COMPARED, Compared, Scene
from ssa_explorer.runs.run import SETTINGS, SWEPT, Run
from ssa_explorer.studies import link
from ssa_explorer.studies.study import Study
from ssa_explorer.studies.sweeps import GridPoint
from ssa_explorer.ui import PAGES
from ssa_explorer.ui.browser import reveal
from ssa_explorer.ui.controls import choice, showing
from ssa_explorer.ui.explore import address
from ssa_explorer.ui.text import plain

_NOTHING = "nothing"


def show(scene: Scene) -> None:
    name, values = scene.compared or (_NOTHING, ())
    left, right = st.columns(2, gap="xsmall", vertical_alignment="bottom")
    with left:
        about = (
            "Draws further values of one setting beside this run. It reads best with one "
            "or two methods."
        )
        binding = showing("compare", name, _choose)
        choice(st.selectbox, "Compare", [_NOTHING, *SWEPT], help=about, **binding)
    options = name in SETTINGS and SETTINGS[name].choices
    label = f"{name} = {getattr(scene.run, name, '')} against"
    with right:
        if name == _NOTHING or options:
            _sweep_button(scene)
        else:
            binding = showing(f"compared_{name}", fields.write(values), lambda x: _set(name, x))
            about = f"Up to {MOST_COMPARED} values, as 2,10 or 1-4."
            st.text_input(label, help=about, **binding)
    with st.container():
        if options:
            binding = showing("compared_choices", list(values), lambda x: _set(name, ",".join(x)))
            choice(st.pills, label, options, selection_mode="multi", **binding)
        elif name != _NOTHING:
            _sweep_button(scene)
        if name != _NOTHING and st.session_state.get("chosen_to_compare") == name:
            reveal(f"compared_{name}_shown")


def _choose(name: str) -> None:
    st.session_state.chosen_to_compare = name
    usual = () if name == _NOTHING else _usual_values(address.scene().run, name)
    _set(name, fields.write(usual))


def _usual_values(run: Run, name: str) -> tuple[Any, ...]:
    m = run.cycle_length
    candidates: dict[str, Any] = {
        "k": (2, 10, 5),
        "s": (m + m // 4 + 1, 4 * m, 2 * m),
        "seed": (run.seed + 1, run.seed + 2),
    }
    values = candidates.get(name) or SETTINGS[name].choices
    return tuple(value for value in values if value != getattr(run, name))[:2]


def _set(name: str, text: str) -> None:
    try:
        values = text.strip() and fields.read(name, text, lambda x: Compared.parse(f"{name}:{x}"))
    except ExplorerError as error:
        address.refuse(error)
    else:
        address.change_scene(compared=values or None)
        address.change_run()  # clears an earlier refusal


def _sweep_button(scene: Scene) -> None:
    try:
        study = Study.sweeping(scene)
    except ExplorerError as error:
        st.button("Sweep this", disabled=True, help=plain(str(error)), width="stretch")
        return
    about = "Opens a study of the basis size over these values and several seeds."
    if st.button("Sweep this", help=about, width="stretch"):
        own = {name: getattr(scene.run, name) for name in GridPoint._fields}
        held = {f"at.{name}": str(x) for name, x in own.items() if x in getattr(study, name)}
        st.switch_page(PAGES / "studies.py", query_params=link.to_query(study) | held)
