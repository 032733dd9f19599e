"""The sidebar: every setting of a study."""

import functools
from collections.abc import Callable
from typing import Any

import streamlit as st

from ssa_core import SKETCHES
from ssa_explorer import matrices
from ssa_explorer.charts import style
from ssa_explorer.errors import ExplorerError
from ssa_explorer.runs import fields
from ssa_explorer.runs.run import METHODS, PRECONDITIONERS, START_VECTORS
from ssa_explorer.studies import link
from ssa_explorer.studies.study import GALLERY, KINDS, SWEEP, Study
from ssa_explorer.ui.controls import choice, just_arrived, showing
from ssa_explorer.ui.matrices.uploads import matrix_uploader, vector_uploader
from ssa_explorer.ui.studies import address
from ssa_explorer.ui.text import show_error

_SETS = {"paper": "Paper's 80", "paper-sgmres": "sGMRES 10", "gallery": "Gallery"}
_LIMITS = {"rtol": "Stop at residual", "max_cond": "Stop at cond(SV)", "bound": "Bound on cond(V)"}


def sidebar(study: Study) -> None:
    with st.sidebar, st.container(gap="xsmall"):
        kinds = "".join(f"\n- **{kind.title}**: {kind.description}" for kind in KINDS.values())
        choice(
            st.selectbox,
            "Kind of study",
            KINDS,
            format_func=lambda name: KINDS[name].title,
            **_bound_to("kind", study.kind, about=kinds),
        )
        _matrices(study)
        _show_refusal("kind", "matrices")
        choice(
            st.pills,
            "Methods",
            METHODS,
            selection_mode="multi",
            format_func=style.label,
            **_bound_to("methods", list(study.methods), tuple, style.STAR_NOTE),
        )
        _show_refusal("methods")
        _sizes(study)
        vectors = START_VECTORS | ({} if study.b in START_VECTORS else {study.b: "your upload"})
        choice(
            st.selectbox,
            "Start vector",
            vectors,
            format_func=vectors.__getitem__,
            **_bound_to("b", study.b),
        )
        with st.expander("More options"):
            for name, label in _LIMITS.items():
                if name in KINDS[study.kind].settings:
                    _text(study, name, label)
            _show_refusal(*_LIMITS)
            choice(
                st.segmented_control,
                "Preconditioner",
                PRECONDITIONERS,
                format_func=PRECONDITIONERS.__getitem__,
                required=True,
                **_bound_to("precond", study.precond),
            )
            st.toggle("Sketch by recurrence", **_bound_to("recurrence", study.recurrence))
            _take_file("b", vector_uploader, lambda name: name)


def _sizes(study: Study) -> None:
    lists = "List values as 2,5,10 or 0-9." if study.kind == SWEEP else ""
    for row in ({"k": "k", "m": "m"}, {"s": "s", "seed": "Seeds" if lists else "Seed"}):
        for column, (name, label) in zip(st.columns(2, gap="xsmall"), row.items(), strict=True):
            with column:
                _text(study, name, label, "" if name == "m" else lists)
    if lists:
        binding = _bound_to("sketch", list(study.sketch), tuple, key="sketches")
        choice(st.pills, "Sketches", SKETCHES, selection_mode="multi", **binding)
    else:
        choice(
            st.selectbox, "Sketch", SKETCHES, **_bound_to("sketch", study.sketch[0], lambda x: (x,))
        )
    _show_refusal("k", "m", "s", "seed", "sketch")


def _text(study: Study, name: str, label: str, about: str = "") -> None:
    shown, read = fields.write(getattr(study, name)), functools.partial(link.read, name)
    st.text_input(label, **_bound_to(name, shown, read, about))


def _matrices(study: Study) -> None:
    options = list(
        dict.fromkeys([*study.matrices, *GALLERY, *matrices.names_here(), *matrices.PAPER_MATRICES])
    )
    typing = "Type any name from the collection, or a gallery name such as grcar:500."
    choosing: dict[str, Any] = {"format_func": _title, "accept_new_options": True}
    if study.kind == SWEEP:
        binding = _bound_to("matrices", study.matrices[0], _one_name, typing, key="matrix")
        choice(st.selectbox, "Matrix", options, **choosing, **binding)
        with st.expander("Your own file"):
            _take_file("matrices", matrix_uploader, _one_name)
        return
    current = next(
        (n for n, members in link.MATRIX_SETS.items() if members == study.matrices), None
    )
    binding = _bound_to(
        "matrices", current, lambda name: link.MATRIX_SETS.get(name, study.matrices), key="set"
    )
    choice(st.pills, "Matrices", _SETS, format_func=_SETS.__getitem__, **binding)
    with st.expander("Pick, filter or upload"):
        st.caption(f"{len(study.matrices)} chosen.")
        binding = _bound_to("matrices", list(study.matrices), _names, typing)
        choice(st.multiselect, "By name", options, **choosing, **binding)
        typed = st.session_state.get("study_filter", "")  # stays, to be refined
        binding = _bound_to("matrices", typed, _filtered, matrices.SEARCH_HELP, key="filter")
        st.text_input("Replace by a catalogue filter", placeholder="group=HB n<5000", **binding)
        _take_file("matrices", matrix_uploader, lambda name: _names([*study.matrices, name]))


def _title(name: str) -> str:
    facts = matrices.known_facts(name) if name.startswith("upload/") else None
    return facts.title if facts else name


def _names(texts: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(matrices.check_name, texts)))


def _one_name(text: str | None) -> tuple[str, ...]:
    return _names([text or ""])


def _filtered(text: str) -> tuple[str, ...]:
    st.session_state.study_filter = text
    if not text.strip():
        return address.study().matrices
    if not (found := matrices.search(text, fetch=True)):
        raise ExplorerError(f"No usable matrix matches {fields.quoted(text)}.")
    return tuple(entry.name for entry in found)


def _take_file(
    setting: str, uploader: Callable[[str], str | None], value: Callable[[str], Any]
) -> None:
    key = f"study_file_{setting}"
    if name := just_arrived(key, uploader(key)):
        _try_change(setting, lambda: value(name))
        st.rerun()


def _bound_to(
    setting: str,
    shown: Any,
    convert: Callable[[Any], Any] = lambda value: value,
    about: str = "",
    key: str = "",
) -> dict[str, Any]:
    """The keywords that make a control show a value and change a setting of the study."""
    meaning = fields.FIELDS[setting].help if setting in fields.FIELDS else ""
    binding = showing(
        f"study_{key or setting}", shown, lambda given: _try_change(setting, lambda: convert(given))
    )
    return binding | {"help": f"{meaning} {about}".strip() or None}


def _try_change(setting: str, value: Callable[[], Any]) -> None:
    try:
        address.change(**{setting: value()})
    except ExplorerError as error:
        st.session_state[f"study_refused_{setting}"] = str(error)


def _show_refusal(*settings: str) -> None:
    # Always a slot, so that the controls below keep their place and their open state.
    with st.empty():
        for setting in settings:
            if message := st.session_state.pop(f"study_refused_{setting}", None):
                show_error(message)
