"""The Learn page."""

from ssa_explorer.ui.learn.course import show_course

show_course()
