"""The sidebar: every setting of a run."""

import functools
from collections.abc import Callable
from typing import Any

import streamlit as st

from ssa_core import SKETCHES
from ssa_explorer import matrices
from ssa_explorer.charts import style
from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import gallery
from ssa_explorer.runs import fields
from ssa_explorer.runs.fields import FIELDS, LARGEST_COUNT
from ssa_explorer.runs.link import Scene
from ssa_explorer.runs.run import METHODS, PRECONDITIONERS, START_VECTORS, Run
from ssa_explorer.ui.explore import address
from ssa_explorer.ui.matrices.uploads import matrix_uploader, vector_uploader
from ssa_explorer.ui.text import show_error


def sidebar(scene: Scene) -> None:
    run = scene.run
    with st.sidebar, st.container(gap="xsmall"):
        _matrix(run)
        st.pills(
            "Methods",
            METHODS,
            selection_mode="multi",
            format_func=style.label,
            **_bound_to("methods", list(run.methods), tuple, _describe(METHODS, _STAR)),
        )
        _show_refusal("methods")
        left, right = st.columns(2, gap="xsmall")
        left.number_input("k", 1, LARGEST_COUNT, **_bound_to("k", run.k))
        right.number_input("m", 1, LARGEST_COUNT, step=10, **_bound_to("m", run.m))
        left, right = st.columns(2, gap="xsmall")
        kinds = {name: kind.description for name, kind in SKETCHES.items()}
        left.selectbox("Sketch", SKETCHES, **_bound_to("sketch", run.sketch, more=_describe(kinds)))
        right.number_input(
            "s",
            1,
            2 * LARGEST_COUNT,
            value=None,
            step=10,
            placeholder=f"{2 * run.cycle_length} (auto)",
            **_bound_to("s", run.s if st.session_state.s_is_set else None, lambda s: s or 0),
        )
        left, right = st.columns(2, gap="xsmall")
        vectors = START_VECTORS | ({} if run.b in START_VECTORS else {run.b: "your upload"})
        left.selectbox(
            "Start vector", vectors, format_func=vectors.__getitem__, **_bound_to("b", run.b)
        )
        right.number_input("Seed", 0, LARGEST_COUNT, **_bound_to("seed", run.seed))
        _solver_options(run)
        _rare_options(scene)
        with st.expander("Your own files"):
            take_upload("matrix", matrix_uploader("own_matrix"), "own_matrix")
            take_upload("b", vector_uploader("own_b"), "own_b")


def take_upload(setting: str, name: str | None, key: str) -> None:
    """Switch to a file once, when it arrives; it stays in its control afterwards."""
    previous, st.session_state[f"{key}_taken"] = st.session_state.get(f"{key}_taken"), name
    if name and name != previous:
        address.change_run(**{setting: name})
        st.rerun()


_STAR = "★ marks this project's own methods, which are not in the paper."


def _matrix(run: Run) -> None:
    generated = gallery.parse(run.matrix)
    labels = {gallery.PREFIX + name: family.title for name, family in gallery.FAMILIES.items()}
    labels |= {name: name for name in matrices.names_here()}
    labels |= {name: f"{name} ↓" for name in matrices.PAPER_MATRICES if name not in labels}
    current = gallery.PREFIX + generated[0] if generated else run.matrix
    if current not in labels:
        labels[current] = "Your upload" if current.startswith("upload/") else current
    more = "Type any name, id or address from the collection. ↓ marks a download."
    columns = st.columns([5, 2] if generated else 1, gap="xsmall")
    columns[0].selectbox(
        "Matrix",
        labels,
        format_func=lambda name: labels.get(name, name),
        accept_new_options=True,
        **_bound_to("matrix", current, lambda text: fields.read("matrix", text or ""), more),
    )
    if generated:
        family = gallery.FAMILIES[generated[0]]
        power = {1: "", 2: "²", 3: "³"}[family.dimensions]
        name, size = generated
        binding = _bound_to("matrix", size, lambda n: gallery.name_of(name, n), key="size")
        binding["help"] = f"N = size{power}. {family.description}"
        step = max(family.default_size // 10, 1)
        columns[1].number_input("Size", gallery.MIN_SIZE, family.max_size, step=step, **binding)
    _show_refusal("matrix")


def _solver_options(run: Run) -> None:
    with st.expander(
        "Preconditioner and restarts", expanded=run.precond != "none" or run.restart > 0
    ):
        st.segmented_control(
            "Preconditioner",
            PRECONDITIONERS,
            format_func=PRECONDITIONERS.__getitem__,
            required=True,
            **_bound_to("precond", run.precond),
        )
        st.number_input(
            "Restart after",
            1,
            LARGEST_COUNT,
            value=None,
            step=10,
            placeholder="never",
            **_bound_to("restart", run.restart or None, lambda steps: steps or 0),
        )


def _rare_options(scene: Scene) -> None:
    run = scene.run
    with st.expander("More options"):
        for name, label in (
            ("bound", "Bound on cond(V)"),
            ("max_cond", "Stop at cond(SV)"),
            ("rtol", "Stop at residual"),
        ):
            parse = functools.partial(fields.read, name)
            st.text_input(label, **_bound_to(name, fields.write(getattr(run, name)), parse))
            _show_refusal(name)
        st.toggle("Sketch by recurrence", **_bound_to("recurrence", run.recurrence))
        st.session_state.control_gmres = scene.gmres
        st.toggle(
            "GMRES as reference",
            key="control_gmres",
            on_change=lambda: address.change_scene(gmres=st.session_state.control_gmres),
            help="Adds GMRES to the residuals when full is not among the methods.",
        )
        st.toggle(
            "Keep the estimates",
            key="with_estimates",
            help="Draws cond(SV) and the sketched residual thinly beside the exact curves.",
        )


def _bound_to(
    setting: str,
    shown: Any,
    convert: Callable[[Any], Any] = lambda value: value,
    more: str = "",
    key: str = "",
) -> dict[str, Any]:
    """The keywords that make a control show a value and change a setting of the run."""
    key = f"control_{key or setting}"
    if key not in st.session_state or st.session_state[key] != shown:
        st.session_state[key] = shown

    def on_change() -> None:
        try:
            address.change_run(**{setting: convert(st.session_state[key])})
        except ExplorerError as error:
            st.session_state[f"refused_{setting}"] = str(error)

    return {"key": key, "on_change": on_change, "help": f"{FIELDS[setting].help} {more}".strip()}


def _show_refusal(setting: str) -> None:
    # Always a slot, so that the controls below keep their place and their open state.
    with st.empty():
        if message := st.session_state.pop(f"refused_{setting}", None):
            show_error(message)


def _describe(options: dict[str, str], first: str = "") -> str:
    return first + "\n" + "".join(f"\n- **{name}**: {text}" for name, text in options.items())
