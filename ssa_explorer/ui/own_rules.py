"""The file of own rules. The visitor's feed notices when it is saved."""

from collections.abc import Collection

from ssa_explorer.runs import rules
from ssa_explorer.ui.text import show_error


def show_fault(chosen: Collection[str]) -> None:
    file = rules.current()
    if file and file.error and not file.rules.keys() & chosen:  # or else those methods tell of it
        show_error(file.error)
