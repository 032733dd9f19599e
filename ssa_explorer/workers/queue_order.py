"""The order in which waiting jobs are served."""

import functools
from collections import Counter
from collections.abc import Iterable

from ssa_explorer.results.view import State
from ssa_explorer.runs.cost import Lane
from ssa_explorer.workers.jobs import Job


class QueueOrder:
    """The queue at one moment. It is worked out once for each change, however many look at it."""

    def __init__(self, jobs: Iterable[Job]) -> None:
        self._active = [job for job in jobs if job.is_active and job.watchers]
        self.waiting: dict[Lane, list[Job]] = {lane: [] for lane in Lane}
        for job in sorted(self._active, key=lambda job: (job.is_extra, job.arrival)):
            if job.state is State.WAITING:
                self.waiting[job.lane].append(job)

    def next(self, lane: Lane, running: Iterable[Job]) -> Job:
        """The first job of those whose watcher has the fewest workers.

        So only as many runs are under way as there are workers, and each goes on to its end.
        """
        shares = Counter(watcher for job in running for watcher in job.watchers)
        best, fewest = self.waiting[lane][0], len(self._active)
        for job in self.waiting[lane]:
            if fewest == 0 or (job.is_extra and not best.is_extra):
                break
            share = min(shares[watcher] for watcher in job.watchers)
            if share < fewest:
                best, fewest = job, share
        return best

    @functools.cached_property
    def watchers(self) -> set[str]:
        return set().union(*(job.watchers for job in self._active))

    @functools.cached_property
    def places(self) -> dict[Job, int]:
        """1 for the jobs of the watcher who is first in a lane, 2 for the next one's, ..."""
        places = {}
        for jobs in self.waiting.values():
            of_watcher: dict[str, int] = {}
            last = 0
            for job in jobs:
                place = places[job] = min(of_watcher.get(one, last + 1) for one in job.watchers)
                last = max(last, place)
                for watcher in job.watchers:
                    of_watcher.setdefault(watcher, place)
        return places

    def runs_waiting(self) -> int:
        jobs = (job for lane in self.waiting.values() for job in lane if not job.is_extra)
        return len({min(job.watchers) for job in jobs})
