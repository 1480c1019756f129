"""The days of a campaign for which its figures are listed."""

from ...jobs.campaign.campaign import Campaign

_LENGTHS = (7, 14, 21, 30, 45, 60, 90, 120, 180, 270, 365, 545, 730)


def listed_lengths(outcome: Campaign) -> list[int]:
    """Round lengths up to two years, with the one that is needed."""
    return sorted({*_LENGTHS, outcome.days or _LENGTHS[-1]})


def on_day(outcome: Campaign, day: int) -> dict[str, float]:
    """The figures of a campaign that ends on a day."""
    return {str(name): float(values.values[day - 1]) for name, values in outcome.dataset.items()}
