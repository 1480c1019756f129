"""Round sizes, as one would order them."""

from math import ceil, floor, log10


def rounded_up(value: float, digits: int = 3) -> float:
    """Round a positive number up to so many significant digits. Any other stays."""
    if value <= 0:
        return value
    unit = _last_digit(value, digits)
    return float(f"{ceil(value / unit - 1e-9) * unit:.{digits}g}")


def rounded_down(value: float, digits: int = 3) -> float:
    """Round a positive number down to so many significant digits. Any other stays."""
    if value <= 0:
        return value
    unit = _last_digit(value, digits)
    return float(f"{floor(value / unit + 1e-9) * unit:.{digits}g}")


def _last_digit(value: float, digits: int) -> float:
    return 10.0 ** (floor(log10(value)) + 1 - digits)
