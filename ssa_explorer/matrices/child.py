"""Running Python in a child process that is watched for time and memory."""

import contextlib
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import psutil

Tick = Callable[[], object]
MAX_BYTES = 12 * 10**9

# Many visitors may bring a large file at once.
_TURNS = threading.Semaphore(3)


class Failed(Exception):
    """Its message completes a sentence about the child, such as "ran out of time"."""


def run(
    arguments: Sequence[str], given: Sequence[bytes], seconds: float, tick: Tick | None = None
) -> bytes:
    """The child's output. It must read all its input first. An exception from `tick` ends it."""
    tick = tick or (lambda: None)
    while not _TURNS.acquire(timeout=0.1):
        tick()
    try:
        return _run(arguments, given, seconds, tick)
    finally:
        _TURNS.release()


def _run(arguments: Sequence[str], given: Sequence[bytes], seconds: float, tick: Tick) -> bytes:
    # The child finds the packages that this process found, wherever it is started from.
    package_home = str(Path(__file__).resolve().parents[2])
    paths = os.pathsep.join([*filter(None, sys.path), package_home])
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
        )
    except OSError as error:
        raise Failed("could not be started") from error
    output: list[bytes] = []
    talk = threading.Thread(target=_talk, args=(process, given, output), daemon=True)
    deadline = time.monotonic() + seconds
    most_bytes = min(MAX_BYTES, psutil.virtual_memory().total // 2)
    try:
        talk.start()
        while talk.is_alive():
            tick()
            if time.monotonic() > deadline:
                raise Failed(f"did not finish within {seconds:.0f} seconds")
            if _bytes_held(process.pid) > most_bytes:
                raise Failed("needed too much memory")
            talk.join(0.05)
    finally:
        if process.poll() is None:
            for member in reversed(_family(process.pid)):
                with contextlib.suppress(psutil.Error):
                    member.kill()
        process.kill()
        process.wait()
    if process.returncode or not output:
        raise Failed(f"crashed with exit code {process.returncode}")
    return output[0]


def _talk(process: subprocess.Popen[bytes], given: Sequence[bytes], output: list[bytes]) -> None:
    assert process.stdin and process.stdout
    with contextlib.suppress(OSError), process.stdin:
        process.stdin.writelines(given)
    with process.stdout:
        output.append(process.stdout.read())
    process.wait()


def _family(pid: int) -> list[psutil.Process]:
    """In a venv on Windows, `pid` is only a launcher, and the interpreter is its child."""
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def _bytes_held(pid: int) -> int:
    held = 0
    for member in _family(pid):
        with contextlib.suppress(psutil.Error):
            held += member.memory_info().rss
    return held
