"""What a lesson gives to the course."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Trial:
    """A run to try in Explore, where it opens under this title and question."""

    title: str
    question: str
    query: dict[str, str]


@dataclass(frozen=True)
class Lesson:
    """`show` draws the lesson, and returns the runs to try after it."""

    tab: str
    title: str
    show: Callable[[], list[Trial]]
