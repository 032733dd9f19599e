"""What the server and its workers send each other: a line of JSON, then any raw bytes."""

import enum
import json
from typing import IO, Any

Message = dict[str, Any]


class Action(enum.StrEnum):
    """What a request asks for, under "do"."""

    METHOD = "method"  # one method of one run
    FRAMES = "frames"
    LOAD = "load"
    PREVIEW = "preview"
    CATALOGUE = "catalogue"
    CANCEL = "cancel"  # the job in hand


class JobEvent(enum.StrEnum):
    """What a worker reports of its job, under "event". Any details are under "content"."""

    BEGUN = "begun"
    PROGRESS = "progress"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


def send(pipe: IO[bytes], message: Message, data: bytes = b"") -> None:
    pipe.write(json.dumps({**message, "bytes": len(data)}).encode() + b"\n")
    pipe.write(data)
    pipe.flush()


def receive(pipe: IO[bytes]) -> tuple[Message, bytes] | None:
    """The next message, or None if the other side ended, even in the middle of one."""
    line = pipe.readline()
    if not line.endswith(b"\n"):
        return None
    message = json.loads(line)
    data = pipe.read(message["bytes"])
    return (message, data) if len(data) == message["bytes"] else None
