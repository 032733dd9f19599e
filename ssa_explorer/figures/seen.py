"""What downloads take from a link's look. As in the browser, what cannot be read is ignored."""

import re
from collections.abc import Mapping


def step(look: Mapping[str, str]) -> int:
    """Zero follows the end."""
    text = look.get("at", "")
    return int(text) if re.fullmatch(r"[0-9]{1,13}", text) else 0


def hides(look: Mapping[str, str], group: str) -> bool:
    """A key "pinv" hides "pinv.k:10" and "pin.pinv" too, and "k:10" hides a run."""
    keys = filter(None, look.get("hide", "").split(","))
    return any(set(key.split(".")) <= set(group.split(".")) for key in keys)


def zoom(look: Mapping[str, str], chart: str, axis: str) -> list[float] | None:
    """On a logarithmic axis, the ends count decades."""
    try:
        low, high = map(float, look.get(f"zoom.{chart}.{axis}", "").split(","))
    except ValueError:
        return None
    return [low, high] if low != high and abs(low) < 1e9 and abs(high) < 1e9 else None
