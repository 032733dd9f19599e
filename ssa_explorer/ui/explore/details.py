"""Below the table: the vectors that each step chose, how many, and the cost."""

import streamlit as st

from ssa_core import Trace
from ssa_explorer.charts import details, style
from ssa_explorer.charts.panel import LegendEntry
from ssa_explorer.runs import methods
from ssa_explorer.ui.browser import chart_panel
from ssa_explorer.ui.explore import address
from ssa_explorer.ui.explore.live import Views

_LARGE = "gallery/convdiff3d:40"


def show(views: Views) -> None:
    if views.has_nothing:
        return
    finished = (views.reference.traces if views.reference else {}) | views.main.traces
    traces = {name: trace for name, trace in finished.items() if trace.steps}
    sections = {"Chosen vectors": _patterns, "k at each step": _updates, "Cost": _cost}
    tabs = st.tabs(list(sections), key="details", on_change="rerun")
    for tab, draw in zip(tabs, sections.values(), strict=True):
        with tab:
            if views.is_active or not traces:
                st.caption("This appears when the run has finished.")
            elif tab.open:
                draw(traces)


def _patterns(traces: dict[str, Trace]) -> None:
    st.caption("The pattern of H: a mark at (i, j) means that step j projected against vector i.")
    selecting = {name: t for name, t in traces.items() if methods.get(name).uses_k} or traces
    charts = [details.pattern_chart(name, trace) for name, trace in selecting.items()]
    chart_panel(charts, key="patterns", height="270px")


def _updates(traces: dict[str, Trace]) -> None:
    st.caption("A fixed k is a flat line. lookahead-auto spends only what the bound requires.")
    chart_panel([details.updates_chart(traces)], _legend(traces), key="updates")


def _cost(traces: dict[str, Trace]) -> None:
    st.caption(
        "Full Arnoldi's updates grow as m², the others' as m, until selection on the small "
        "matrices takes over, which on a small matrix it does at once. These are processor times, "
        "from when each method was computed."
    )
    if address.scene().run.matrix != _LARGE:
        st.button("Try it at N = 64,000", on_click=address.change_run, kwargs={"matrix": _LARGE})
    chart_panel([details.total_cost_chart(traces)], _legend(traces), key="cost")
    phases = [
        LegendEntry(phase, phase, {"color": colour, "dash": "solid", "width": 8})
        for phase, colour in details.PHASE_COLOURS.items()
    ]
    charts = [details.phase_chart(name, trace) for name, trace in traces.items()]
    chart_panel(charts, phases, key="phases", height="230px")


def _legend(traces: dict[str, Trace]) -> list[LegendEntry]:
    return [LegendEntry(name, style.label(name), style.line(name)) for name in traces]
