"""Searching the SuiteSparse collection and choosing one of its matrices."""

import contextlib

import streamlit as st

from ssa_explorer import matrices
from ssa_explorer.charts.sheet import Column, Row, Table
from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import Entry, index, names
from ssa_explorer.runs import fields
from ssa_explorer.ui import browser, linked
from ssa_explorer.ui.controls import choice
from ssa_explorer.ui.matrices import side_jobs
from ssa_explorer.ui.matrices.card import percent, show_card
from ssa_explorer.ui.text import plain, show_error

_QUICK = {
    "all": "All",
    "paper": f"The paper's {len(matrices.PAPER_MATRICES)}",
    "sgmres": f"Its {len(matrices.PAPER_SGMRES_MATRICES)} for sGMRES",
    "here": "Already here",
}
_SCALE = ["1", "100", "1k", "10k", "100k", "1M", "10M", "any"]
_WORDS = {"symmetry": ["nonsymmetric", "symmetric", "spd"], "field": ["real", "complex", "pattern"]}


def show_collection() -> None:
    left, right = st.columns([3, 2], gap="medium")
    with left:
        # Reserved, so that the notice can come and go without the controls being drawn anew.
        with st.container():
            _catalogue_notice()
        text, terms, usable_only = _filters()
        try:
            entries = _matching(text, terms, usable_only)
        except ExplorerError as error:
            show_error(error)
            return
        if not entries:
            hint = names.did_you_mean(text) if text else ""
            st.info(plain(f"No matrix matches{hint or '.'}"), icon=":material/search_off:")
            return
        chosen = _table(entries)
    with right:
        about = f"{chosen.kind[:1].upper()}{chosen.kind[1:]} · id {chosen.id}"
        show_card(chosen.name, chosen.name, about, chosen)


def _catalogue_notice() -> None:
    if side_jobs.CATALOGUE not in st.session_state:
        side_jobs.fetch_catalogue()
    job = side_jobs.find(side_jobs.CATALOGUE)
    is_running = job and job.is_active
    if matrices.has_catalogue():
        return
    if job and is_running:
        side_jobs.watch(job, "Fetching the catalogue", "catalogue")
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        cause = (job and job.error) or "The catalogue has not been fetched."
        st.warning(
            plain(f"{cause} The paper's matrices are listed; the gallery and your own files work."),
            icon=":material/cloud_off:",
        )
        st.button("Fetch it", on_click=side_jobs.fetch_catalogue, icon=":material/refresh:")


def _filters() -> tuple[str, list[str], bool]:
    text = st.text_input(
        "Search",
        type="search",
        placeholder="Name, id, link, or group=HB n<=5000 real",
        help=matrices.SEARCH_HELP,
        live=True,
        **linked.control("search", "", lambda text: text[:300]),
    )
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        quick = choice(
            st.pills,
            "Show",
            _QUICK,
            format_func=_QUICK.get,
            **linked.control("show", "all", linked.one_of(_QUICK)),
            required=True,
            label_visibility="collapsed",
            wrap=True,
        )
        with st.popover("Filters", icon=":material/filter_list:"):
            terms, usable_only = _more_filters()
    with st.container():
        if terms:
            st.caption(plain(f"Filters: {' '.join(terms)}"))
    if quick != "all":
        terms = [quick, *terms]
    return (text or "").strip()[:300], terms, usable_only


def _more_filters() -> tuple[list[str], bool]:
    entries, terms = matrices.catalogue(), []
    for key, values in (("group", {e.group for e in entries}), ("kind", {e.kind for e in entries})):
        # A link may name one before the catalogue has come.
        binding = linked.control(key, None, lambda text: text[:100].replace('"', "") or None)
        options = sorted(values | {binding["value"]} - {None}, key=str.lower)
        if value := choice(st.selectbox, key.title(), options, placeholder="Any", **binding):
            terms.append(f'{key}="{value}"')
    for key, label in (("n", "Rows"), ("nnz", "Entries")):
        binding = linked.control(key, (_SCALE[0], _SCALE[-1]), _read_range)
        low, high = st.select_slider(label, _SCALE, **binding)
        if low == "any":
            low = _SCALE[-2]
        if low != "1":
            terms.append(f"{key}>={low}")
        if high != "any":
            terms.append(f"{key}<={high}")
    for key, words in _WORDS.items():
        binding = linked.control(key, None, linked.one_of([None, *words]))
        if word := choice(st.pills, key.title(), words, **binding):
            terms.append(word)
    binding = linked.control("unusable", False, fields.switch)
    list_all = st.toggle("List rectangular and oversized matrices too", **binding)
    return terms, not list_all


def _read_range(text: str) -> tuple[str, ...]:
    low, _, high = text.partition(",")
    return tuple(sorted(map(linked.one_of(_SCALE), (low, high)), key=_SCALE.index))


def _matching(text: str, terms: list[str], usable_only: bool) -> list[Entry]:
    """A matrix that the text names exactly comes first, and shows even if it cannot be run."""
    named: list[Entry] = []
    with contextlib.suppress(ExplorerError):
        if exact := index.entry_of(matrices.check_name(text)):
            named = matrices.search(" ".join([f"id={exact.id}", *terms]), usable_only=False)
    if "://" in text:
        return named
    found = matrices.search(" ".join([*terms, text]), usable_only=usable_only)
    return named + [entry for entry in found if entry not in named]


def _row(entry: Entry, is_here: bool) -> Row:
    symmetry = f"{percent(entry.numerical_symmetry)}%"
    tick = "✓" if is_here else None
    return Row([entry.name, entry.n, entry.nnz, entry.field, symmetry, tick, entry.kind])


def _table(entries: list[Entry]) -> Entry:
    here = set(matrices.names_here())
    wanted = linked.current().value("matrix", "", lambda text: text[:100])
    chosen = next((entry for entry in entries if entry.name == wanted), entries[0])
    columns = [
        Column("Name"),
        Column("N", "count"),
        Column("Entries", "count"),
        Column("Field"),
        Column("Symmetry", hint="The share of entries equal to their mirror"),
        Column("Here"),
        Column("Kind"),
    ]
    rows = [_row(entry, entry.name in here) for entry in entries]
    browser.picker(
        "matrices-table",
        Table("Matrices", columns, rows),
        chosen.name,
        lambda name: linked.current().set("matrix", name),
    )
    count = f"{len(entries):,} {'matrix' if len(entries) == 1 else 'matrices'}"
    st.caption(f"{count} from the SuiteSparse Matrix Collection (Davis and Hu, 2011).")
    return chosen
