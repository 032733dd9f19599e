"""The table of results, as plain HTML: it is light enough to redraw while a run goes on."""

import html
import math
from collections.abc import Sequence

import streamlit as st

from ssa_explorer.charts import style
from ssa_explorer.charts.race import Series
from ssa_explorer.results import report
from ssa_explorer.results.view import State

_STYLE = """<style>
.ssa-table { overflow-x: auto; }
.ssa-table table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
.ssa-table th, .ssa-table td {
  padding: 0.3rem 0.7rem; text-align: right; white-space: nowrap; border: none;
  border-bottom: 1px solid rgba(138, 143, 152, 0.3);
}
.ssa-table th { font-weight: 600; }
.ssa-table tr > :first-child, .ssa-table tr > :last-child { text-align: left; }
.ssa-table .ssa-faint { opacity: 0.65; }
@media (max-width: 1100px) {
  .ssa-table { font-size: 0.875rem; }
  .ssa-table th, .ssa-table td { padding-inline: 0.35rem; }
  .ssa-table th { white-space: normal; vertical-align: bottom; }
}
</style>"""


def show(series: Sequence[Series], bound: float, is_cancelled: bool) -> None:
    limit = _power(bound).removeprefix("1.0 × ")
    columns = {
        "Method": style.STAR_NOTE,
        f"Basis size, cond&nbsp;≤&nbsp;{limit}": "Leading vectors within the bound.",
        "Final cond": "The exact cond(V) at the last step.",
        "Best residual": "The smallest true relative residual.",
        "Vector updates": "Vectors projected against in all, beside one pass of full Arnoldi.",
        "Time": "Building the basis, without the exact curves.",
        "Stopped because": "",
    }
    header = "".join(
        f'<th title="{html.escape(hint)}">{name}</th>' for name, hint in columns.items()
    )
    rows = "".join(_row(one, bound, is_cancelled) for one in series)
    body = f"<table><thead><tr>{header}</tr></thead><tbody>{rows}</tbody></table>" if rows else ""
    st.html(f'{_STYLE}<div class="ssa-table">{body}</div>')


def _row(one: Series, bound: float, is_cancelled: bool) -> str:
    cells = [f'<span style="color: {one.line["color"]}">●</span> {html.escape(one.label)}']
    status = one.status
    if status.trace:
        summary = report.summarise(status.trace, bound)
        of_full = f'<span class="ssa-faint">of {summary.full_arnoldi_updates:,}</span>'
        cells += [
            str(summary.basis_size),
            _power(summary.final_cond),
            _power(summary.best_residual),
            f"{summary.vector_updates:,} {of_full}",
            f"{summary.seconds:.3f} s" if summary.seconds < 1 else f"{summary.seconds:.1f} s",
            f"{report.STOP_LABELS[status.trace.stop]} ({summary.steps})",
        ]
    else:
        state = {State.WAITING: "waiting", State.RUNNING: f"at step {status.steps}"}
        text = "cancelled" if is_cancelled else state.get(status.state, "failed")
        cells += [*[""] * 5, f'<span class="ssa-faint">{text}</span>']
    return "<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"


def _power(value: float) -> str:
    if not math.isfinite(value):
        return "∞" if value > 0 else "–"
    if value == 0 or 0.1 <= value < 99.5:
        return f"{value:.3g}"
    digits, exponent = f"{value:.1e}".split("e")
    return f"{digits} × 10<sup>{int(exponent)}</sup>".replace("-", "−")
