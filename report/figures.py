"""Numbers as people read them."""

import math

MISSING = "-"


def figure(value: float | None, digits: int = 3) -> str:
    """`digits` significant digits; whole numbers of up to nine digits in full."""
    if value is None:
        return MISSING
    if 10 ** (digits - 1) <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}"


def reliability(failure_probability: float | None, digits: int = 3) -> str:
    """1 - p, with enough places to show `digits` digits of p."""
    if failure_probability is None:
        return MISSING
    if failure_probability <= 0:
        return "1"
    if failure_probability < 1e-9:
        return f"1 - {figure(failure_probability, digits)}"
    places = digits - 1 - math.floor(math.log10(failure_probability))
    return f"{1 - failure_probability:.{max(places, digits)}f}"


def percent(share: float | None) -> str:
    return MISSING if share is None else f"{share:.1%}"


def counted(count: float, noun: str) -> str:
    """As in "1 test" and "2,000 tests"."""
    number = f"{count:,.0f}" if count == int(count) else figure(count)
    return f"{number} {noun}{'' if count == 1 else 's'}"
