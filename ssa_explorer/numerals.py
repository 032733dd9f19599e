"""The one way in which pages write a measured number. viewer/js/numerals.js does the same."""

import math

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def text(value: float, digits: int = 2) -> str:
    """As 0.25, 1,300, 2.5 × 10⁻⁸ or 10¹²."""
    if not math.isfinite(value):
        return "∞" if value > 0 else "–"
    factor, exponent = _parts(value, digits)
    if exponent is not None:
        factor = f"{factor} × 10{str(exponent).translate(_RAISED)}".removeprefix("1 × ")
    return factor.replace("-", "−")


def formula(value: float, digits: int = 3) -> str:
    """The same in LaTeX."""
    if not math.isfinite(value):
        return r"\infty"
    factor, exponent = _parts(value, digits)
    if exponent is None:
        return factor.replace(",", "{,}")
    return rf"{factor} \times 10^{{{exponent}}}".removeprefix(r"1 \times ")


def _parts(value: float, digits: int) -> tuple[str, int | None]:
    """Rounded to so many digits. Only a very small or large number gets an exponent."""
    factor, exponent = f"{value:.{digits - 1}e}".split("e")
    if -3 <= int(exponent) <= 3:
        return f"{float(f'{factor}e{exponent}'):,g}", None
    return f"{float(factor):g}", int(exponent)
