"""The cores and memory that this process may use, inside a container too."""

import contextlib
import functools
import math
import os
import sys
from pathlib import Path, PurePosixPath

import psutil

from ssa_explorer import settings

# The rest is for the server, the idle workers and the system.
_SHARE_OF_MEMORY = 0.7


def memory_budget() -> int:
    """The bytes that all running jobs share."""
    available = int(_SHARE_OF_MEMORY * _memory())
    return min(settings.max_memory_bytes() or available, _memory())


@functools.cache
def cores() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(count or 1, container_cores())))


def lower_priority(niceness: int) -> None:
    """Of this process, by a Unix niceness from 1 to 19."""
    with contextlib.suppress(psutil.Error, OSError):
        if sys.platform != "win32":
            os.nice(niceness)
        elif niceness > 15:
            psutil.Process().nice(psutil.IDLE_PRIORITY_CLASS)
        else:
            psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)


@functools.cache
def _memory() -> int:
    return int(min(psutil.virtual_memory().total, container_memory()))


def container_memory(root: Path = Path("/")) -> float:
    limits = _cgroup_values(root, "", "memory.max")
    limits += _cgroup_values(root, "memory", "memory.limit_in_bytes")
    return min((int(text) for text in limits if text.isdigit()), default=math.inf)


def container_cores(root: Path = Path("/")) -> float:
    shares = [tuple(text.split()) for text in _cgroup_values(root, "", "cpu.max")]
    quotas, periods = (
        _cgroup_values(root, "cpu", f"cpu.cfs_{name}_us") for name in ("quota", "period")
    )
    shares += zip(quotas, periods, strict=False)
    return min((int(s[0]) / int(s[1]) for s in shares if s and s[0].isdigit()), default=math.inf)


def _cgroup_values(root: Path, controller: str, name: str) -> list[str]:
    """A file's text in this process's control group and all above it. "" means version 2."""
    group = PurePosixPath("/")
    with contextlib.suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controller in controllers.split(","):
                group = PurePosixPath(path)
    values = []
    for folder in (group, *group.parents):
        with contextlib.suppress(OSError):
            file = root / "sys/fs/cgroup" / controller / str(folder).lstrip("/") / name
            values.append(file.read_text().strip())
    return values
