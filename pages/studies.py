"""The Studies page: the paper's experiments, and any other set of runs."""

from ssa_explorer.ui.studies import address, controls, header, live, presets

if shared := address.arrive():
    controls.sidebar(shared.execution.study)
    shared.wait_for_cache(0.5)
    phase = shared.phase  # read once, so that every part of the page agrees
    header.title_bar(shared, phase)
    header.notices(shared, phase)
    live.held_controls(shared.execution.study)
    live.follow(shared, phase)
    header.command(shared)
else:
    presets.show_presets()
