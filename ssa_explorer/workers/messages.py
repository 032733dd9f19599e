"""What the server and its workers send each other: a line of JSON, then any raw bytes."""

import json
from typing import IO, Any

Message = dict[str, Any]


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
