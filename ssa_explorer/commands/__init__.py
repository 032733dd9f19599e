"""One module for each command of `ssa-explorer`. Each has `add_to`, which sets its action."""
