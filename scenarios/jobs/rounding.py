"""Round sizes, as one would order them."""

from math import ceil, floor, log10


def rounded_up(value: float, digits: int = 3) -> float:
    """Round a positive number up to so many significant digits. Zero stays."""
    if value <= 0:
        return value
    unit = 10.0 ** (floor(log10(value)) + 1 - digits)
    return float(f"{ceil(value / unit - 1e-9) * unit:.{digits}g}")
