"""The parts that run in the browser: live charts, copying the link, and scrolling."""

import json
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from ssa_explorer.charts.panel import Chart, LegendEntry
from ssa_explorer.ui import plotly_script


def _component(name: str) -> Callable[..., Any]:
    files = (Path(__file__).with_name(f"{name}.{kind}") for kind in ("js", "css"))
    script, styles = (file.read_text(encoding="utf-8") if file.exists() else None for file in files)
    # Plotly puts its styles in the document, where a shadow root would not see them.
    return st.components.v2.component(f"ssa_{name}", js=script, css=styles, isolate_styles=False)


_panel, _copy_link, _reveal = map(_component, ("panel", "copy_link", "reveal"))
_watchdog = _component("watchdog")


def chart_panel(
    charts: Sequence[Chart],
    legend: Sequence[LegendEntry] = (),
    *,
    key: str,
    height: str = "300px",
    revision: str = "",
    status: str | None = None,
    progress: float | None = None,
    clickable: bool = False,
) -> Any:
    """Draw charts side by side under one legend, or update them in place.

    Unlike `st.plotly_chart`, it keeps hidden traces, and zooms until `revision` changes.
    If `clickable`, it returns the `customdata` of a point in the rerun that its click causes.
    """
    content = {
        "plotly": plotly_script.FILE,
        "charts": [vars(chart) for chart in charts],
        "legend": [vars(entry) for entry in legend],
        "height": height,
        "revision": revision,
        "status": status,
        "progress": progress,
        "clickable": clickable,
        "sent": None if progress is None else time.time(),  # a sign of life for the watchdog
    }
    data = {"json": json.dumps(content, separators=(",", ":"), allow_nan=False, default=float)}
    return _panel(data=data, key=key, on_clicked_change=lambda: None).clicked


def copy_link_button(key: str) -> None:
    """Copies the browser's own address, which is right behind a proxy too."""
    # The data only makes the script run again when the address changes.
    _copy_link(data={"query": str(st.query_params.to_dict())}, key=key, width="content")


def reveal(key: str) -> None:
    """Scrolls to this place, once for each key."""
    _reveal(key=key)


def watchdog(expects_updates: bool) -> None:
    """Rerun the page if its panel falls silent, so that a lost timer cannot freeze a run.

    Call it outside the fragment that polls.
    """
    data = {"expectsUpdates": expects_updates}
    _watchdog(data=data, key="watchdog", on_silence_change=lambda: None)
