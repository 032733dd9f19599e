"""A run or a study as one HTML file, which opens from disk and asks for nothing."""

import base64
import gzip
import html
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from urllib.parse import urlencode

from ssa_explorer import matrices
from ssa_explorer.charts.sheet import Note, Report
from ssa_explorer.errors import ExplorerError
from ssa_explorer.results import report
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.runs import link
from ssa_explorer.runs.run import SETTINGS
from ssa_explorer.studies import link as study_link
from ssa_explorer.studies.results import Case
from ssa_explorer.studies.study import KINDS, Study
from ssa_explorer.studies.sweeps import GridPoint
from ssa_explorer.viewer import assets, headings, repeating, run_sheet, study_sheet
from ssa_explorer.viewer.parts import Part, Sender
from ssa_explorer.workers.replay import Replay

MOST_BYTES = 6 * 10**6

_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none';
  script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>{styles}</style>
</head>
<body class="ssa-colours">
<header>
<h1>{title}</h1>
<p class="ssa-about">{about}</p>
<p class="ssa-own-note">{note}</p>
</header>
<main id="viewer" data-look="{look}">The charts appear in a browser that runs JavaScript.</main>
<footer>
<h2>Settings</h2>
<dl>{settings}</dl>
<h2>To repeat it</h2>
<pre>{command}</pre>
<p>{needs}</p>
<p>Saved from ssa-explorer, an explorer of the sketch-and-select Arnoldi process of Güttel and
Simunec. This file holds results, and no matrix.</p>
</footer>
<script type="text/plain" id="parts">{parts}</script>
<script type="text/plain" id="plotly">{plotly}</script>
<script type="module">{script}</script>
</body>
</html>
"""


class TooLargeToSave(ExplorerError):
    def __init__(self, advice: str) -> None:
        super().__init__(f"The page would take more than {MOST_BYTES // 10**6} MB. {advice}")


@dataclass(frozen=True)
class SavedPage:
    file_name: str
    text: str


def run_page(
    comparison: Comparison, replay: Replay, look: Mapping[str, str], with_estimates: bool = False
) -> SavedPage:
    if comparison.has_nothing:
        raise ExplorerError("Nothing was computed, so there is nothing to save.")
    failures = [text for view in comparison.all for text in report.failures(view)]
    failures += [str(view.refusal) for view in comparison.all if view.refusal]
    notes = run_sheet.notes(comparison, has_buttons=False)
    notes += [Note(text, "failure") for text in failures]
    text = run_sheet.status_line(comparison).text if comparison.is_cancelled else ""
    status = Report(text, notes=notes, is_partial=comparison.is_cancelled)
    settings = link.texts(comparison.scene.run, SETTINGS)
    settings |= {name: str(value) for name, value in comparison.scene.run.task_settings.items()}
    repeat = repeating.of_run(comparison)
    for stride in (1, 2, 4, 8, 32):
        thinned = Replay({name: one.thinned(stride) for name, one in replay.frames.items()})
        parts = run_sheet.run_parts(comparison, thinned, status, with_estimates)
        if page := _page(parts, headings.of_run(comparison), settings, repeat, look):
            return page
    raise TooLargeToSave("Compare fewer runs or methods, or lower m.")


def study_page(
    study: Study, cases: Sequence[Case], held: GridPoint, look: Mapping[str, str]
) -> SavedPage:
    ended, total = sum(len(case.outcomes) for case in cases), len(cases) * len(study.methods)
    text = KINDS[study.kind].description
    if ended < total:
        text += f" Only {ended:,} of its {total:,} results had ended."
    parts = [
        Part.of("sheet", study_sheet.study_sheet(study, cases, held)),
        Part.of("status", Report(text, notes=study_sheet.notes(cases, ""))),
    ]
    settings = study_link.to_query(study)
    del settings["v"]
    heading, repeat = headings.of_study(study, cases), repeating.of_study(study)
    if page := _page(parts, heading, settings, repeat, look):
        return page
    raise TooLargeToSave("Choose fewer matrices, methods or values.")


def _shown(value: str) -> str:
    return ",".join(map(matrices.shown, value.split(",")))


def _page(
    parts: Sequence[Part],
    heading: headings.Heading,
    settings: Mapping[str, str],
    repeat: repeating.Repetition,
    look: Mapping[str, str],
) -> SavedPage | None:
    """None if it would be too large."""
    if title := look.get("title", "").strip():
        heading = replace(heading, title=title, facts=[heading.title, *heading.facts])
    message = Sender().news(parts, most_bytes=math.inf) or ""
    texts = {
        "title": heading.title,
        "about": " · ".join(heading.facts),
        "note": look.get("note", ""),
        "look": urlencode(look, errors="replace"),
        "command": repeat.commands,
        "needs": repeat.remark,
    }
    text = _PAGE.format(
        **{name: html.escape(value) for name, value in texts.items()},
        settings="".join(
            f"<div><dt>{html.escape(name)}</dt><dd>{html.escape(_shown(value))}</dd></div>"
            for name, value in settings.items()
        ),
        parts=base64.b64encode(gzip.compress(message.encode(), 6, mtime=0)).decode(),
        plotly=base64.b64encode(assets.compressed_plotly()).decode(),
        styles=assets.styles("saved"),
        script=assets.script("saved"),
    )
    name = "-".join(re.findall("[a-z0-9]+", heading.title.lower()))[:60] or "results"
    fits = len(text.encode(errors="replace")) < MOST_BYTES
    return SavedPage(f"{name}.html", text) if fits else None
