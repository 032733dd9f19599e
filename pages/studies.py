"""The Studies page: the paper's experiments, and any other set of runs."""

from ssa_explorer.runs import rules
from ssa_explorer.ui import own_rules, session
from ssa_explorer.ui.studies import address, controls, header, live, presets

version = rules.version()
if shared := address.arrive():
    controls.sidebar(shared.execution.study)
    shared.wait_for_cache(0.5)
    phase = shared.phase  # read once, so that every part of the page agrees
    header.title_bar(shared, phase)
    header.notices(shared, phase)
    live.held_controls(shared.execution.study)
    live.show(shared, phase, version)
    header.command(shared)
    own_rules.show_fault(shared.execution.study.methods)
else:
    session.feed().show(None)
    presets.show_presets()
