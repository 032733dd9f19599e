"""The sidebar: every setting of a run."""

from collections.abc import Callable, Mapping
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
from ssa_explorer.ui.controls import choice, just_arrived, showing
from ssa_explorer.ui.explore import address
from ssa_explorer.ui.matrices.uploads import matrix_uploader, vector_uploader


def sidebar(scene: Scene) -> None:
    run = scene.run
    with st.sidebar, st.container(gap="xsmall"):
        with st.container(gap="xsmall"):  # one slot, so that the sections below stay open
            _matrix(run)
        listing = f"{style.STAR_NOTE}\n{_describe(METHODS)}"
        methods = _bound_to("methods", list(run.methods), tuple, listing)
        choice(
            st.pills, "Methods", METHODS, selection_mode="multi", format_func=style.label, **methods
        )
        left, right = st.columns(2, gap="xsmall")
        left.number_input("k", 1, LARGEST_COUNT, **_bound_to("k", run.k))
        right.number_input("m", 1, LARGEST_COUNT, step=10, **_bound_to("m", run.m))
        left, right = st.columns(2, gap="xsmall")
        kinds = _describe({name: kind.description for name, kind in SKETCHES.items()})
        choice(left.selectbox, "Sketch", SKETCHES, **_bound_to("sketch", run.sketch, more=kinds))
        s = run.s if st.session_state.s_is_set else 0
        _optional_count(right, "s", "s", s, f"{2 * run.cycle_length} (auto)")
        left, right = st.columns(2, gap="xsmall")
        vectors = START_VECTORS | {"own": "its own"}  # the longer label would be clipped
        vectors.setdefault(run.b, "your upload")
        choice(
            left.selectbox,
            "Start vector",
            vectors,
            format_func=vectors.get,
            **_bound_to("b", run.b),
        )
        right.number_input("Seed", 0, LARGEST_COUNT, **_bound_to("seed", run.seed))
        _solver_options(run)
        _rare_options(scene)
        with st.expander("Your own files"):
            _take_upload("matrix", matrix_uploader("own_matrix"))
            _take_upload("b", vector_uploader("own_b"))


def _take_upload(setting: str, name: str | None) -> None:
    if just_arrived(f"own_{setting}", name):
        address.change_run(**{setting: name})
        st.rerun()


def _matrix(run: Run) -> None:
    generated = gallery.parse(run.matrix)
    labels = {gallery.PREFIX + name: family.title for name, family in gallery.FAMILIES.items()}
    labels |= {name: name for name in matrices.names_here()}
    labels |= {name: f"{name} ↓" for name in matrices.PAPER_MATRICES if name not in labels}
    current = gallery.PREFIX + generated[0] if generated else run.matrix
    if current not in labels:
        labels[current] = "Your upload" if current.startswith("upload/") else current
    more = "Type any name, id or address from the collection. ↓ marks a download."
    choice(
        st.selectbox,
        "Matrix",
        labels,
        format_func=lambda name: labels.get(name, name),
        accept_new_options=True,
        **_bound_to("matrix", current, more=more),
    )
    if generated:
        name, size = generated
        family = gallery.FAMILIES[name]
        binding = _bound_to("matrix", size, lambda n: gallery.name_of(name, n), key=f"{name}_size")
        binding["help"] = family.description
        label = f"Size (N = size{['', '²', '³'][family.dimensions - 1]})"
        step = max(family.default_size // 10, 1)
        st.number_input(label, gallery.MIN_SIZE, family.max_size, step=step, **binding)


def _solver_options(run: Run) -> None:
    with st.expander("Preconditioner and restarts"):
        choice(
            st.segmented_control,
            "Preconditioner",
            PRECONDITIONERS,
            format_func=PRECONDITIONERS.__getitem__,
            required=True,
            **_bound_to("precond", run.precond),
        )
        _optional_count(st, "Restart after", "restart", run.restart, "never")


def _rare_options(scene: Scene) -> None:
    run = scene.run
    with st.expander("More options"):
        for name, label in (
            ("bound", "Bound on cond(V)"),
            ("max_cond", "Stop at cond(SV)"),
            ("rtol", "Stop at residual"),
        ):
            st.text_input(label, **_bound_to(name, fields.write(getattr(run, name))))
        st.toggle("Sketch by recurrence", **_bound_to("recurrence", run.recurrence))
        st.toggle(
            "GMRES as reference",
            **showing("gmres", scene.gmres, lambda on: address.change_scene(gmres=on)),
            help="Adds GMRES to the residuals when full is not among the methods.",
        )
        st.toggle(
            "Keep the estimates",
            key="with_estimates",
            help="Draws cond(SV) and the sketched residual thinly beside the exact curves.",
        )


def _optional_count(place: Any, label: str, setting: str, count: int, if_empty: str) -> None:
    def convert(text: str) -> int:
        return fields.read(setting, text) if text.strip() else 0

    place.text_input(label, placeholder=if_empty, **_bound_to(setting, str(count or ""), convert))


def _bound_to(
    setting: str,
    shown: Any,
    convert: Callable[[Any], Any] | None = None,
    more: str = "",
    key: str = "",
) -> dict[str, Any]:
    """The keywords that make a control show a value and change a setting of the run."""

    def on_change(given: Any) -> None:
        try:
            value = convert(given) if convert else fields.read(setting, fields.write(given))
            address.change_run(**{setting: value})
        except ExplorerError as error:
            address.refuse(error)

    text = f"{FIELDS[setting].help} {more}".strip()
    return showing(key or setting, shown, on_change) | {"help": text}


def _describe(options: Mapping[str, str]) -> str:
    return "".join(f"\n- **{name}**: {text}" for name, text in options.items())
