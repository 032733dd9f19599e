"""The sidebar: every setting of a run."""

import streamlit as st

from ssa_explorer import matrices
from ssa_explorer.matrices import gallery
from ssa_explorer.runs import link
from ssa_explorer.runs.link import Scene
from ssa_explorer.runs.run import MORE, SETTINGS, TASK, Run
from ssa_explorer.runs.tasks import TASKS
from ssa_explorer.ui import session
from ssa_explorer.ui.controls import choice, just_arrived, showing
from ssa_explorer.ui.explore import address, comparing
from ssa_explorer.ui.matrices.uploads import matrix_uploader, vector_uploader
from ssa_explorer.ui.settings import Form, in_pairs


def sidebar(scene: Scene) -> None:
    run = scene.run
    form = Form(run, SETTINGS, link.read, address.change_run, lambda _, e: address.refuse(e))
    with st.sidebar, st.container(gap="xsmall"):
        with st.container(gap="xsmall"):  # one slot, so that the sections below stay open
            _matrix(form, run)
        with st.container(gap="xsmall"):
            task, *its_own = form.in_section(TASK)
            form.control(task)
            for name in in_pairs(its_own):
                form.control(name)
        form.methods(run.methods)
        with st.container(gap="xsmall"):
            for name in in_pairs(form.in_section("")):
                if name == "s":
                    s = run.s if st.session_state.s_is_set else 0
                    form.control(name, s, f"{2 * run.cycle_length} (auto)")
                else:
                    form.control(name)
        comparing.show(scene)
        folds = dict.fromkeys(row.section for row in SETTINGS.values() if row.section)
        for fold in sorted(folds, key=lambda title: title == MORE):
            if fold == TASK or not form.in_section(fold):
                continue
            with st.expander(fold):
                for name in form.in_section(fold):
                    form.control(name)
                if fold == MORE:
                    _looks(scene)
        with st.expander("Your own files"):
            _take_upload("matrix", matrix_uploader("own_matrix"))
            _take_upload("b", vector_uploader("own_b", _rows(run.matrix)))


def _rows(matrix: str) -> int | None:
    size = matrices.expected_size(matrix)
    return size[0] if size else None


def _take_upload(setting: str, name: str | None) -> None:
    if just_arrived(f"own_{setting}", name):
        address.change_run(**{setting: name})
        st.rerun()


def _matrix(form: Form, run: Run) -> None:
    generated = gallery.parse(run.matrix)
    labels = {gallery.PREFIX + name: family.title for name, family in gallery.FAMILIES.items()}
    labels |= session.uploads(run.matrix)
    labels |= {name: name for name in matrices.names_here()}
    to_download = [name for name in matrices.PAPER_MATRICES if name not in labels]
    labels |= {name: f"{name} ↓" for name in to_download}
    current = gallery.PREFIX + generated[0] if generated else run.matrix
    labels.setdefault(current, current)
    # The browser reports labels, so a download's end must bring a new control, not a new choice.
    key = "matrix_to_download" if current in to_download else "matrix"
    more = "Type any name, id or address from the collection. ↓ marks a download."
    choice(
        st.selectbox,
        "Matrix",
        labels,
        format_func=lambda name: labels.get(name, name),
        accept_new_options=True,
        **form.bind("matrix", current, _unmarked, more, key),
    )
    if generated:
        name, size = generated
        family = gallery.FAMILIES[name]
        binding = form.bind("matrix", size, lambda n: gallery.name_of(name, n), key=f"{name}_size")
        binding["help"] = family.description
        label = f"Size (N = size{['', '²', '³'][family.dimensions - 1]})"
        step = max(family.default_size // 10, 1)
        st.number_input(label, gallery.MIN_SIZE, family.max_size, step=step, **binding)


def _unmarked(text: str | None) -> str:
    return link.read("matrix", (text or "").removesuffix("↓"))


def _looks(scene: Scene) -> None:
    reference = TASKS[scene.run.task].reference
    st.toggle(
        f"{reference[0].upper()}{reference[1:]} as reference",
        **showing("gmres", scene.gmres, lambda on: address.change_scene(gmres=on)),
        help=f"Adds {reference} to the third chart when full is not among the methods.",
    )
    st.toggle(
        "Keep the estimates",
        key="with_estimates",
        help="Draws cond(SV) and the sketched residual thinly beside the exact curves.",
    )
