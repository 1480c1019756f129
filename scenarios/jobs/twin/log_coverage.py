"""How much of a log could be compared with the model. If too little could, having no alert proves nothing."""

from dataclasses import dataclass

import numpy as np

from sim.twin import Columns, Limits, Watch, is_impossible

#: Coverage is checked over the latest day and the latest week, as well as over the whole log.
_LATEST_H = (24, 168)
#: Less than this share of the expected water is none.
_DRY = 0.1


@dataclass(frozen=True)
class Stretch:
    """The last `hours` of a log, gaps included, and how many of them were compared with the model."""

    hours: float
    judged_h: float

    @property
    def is_mostly_judged(self) -> bool:
        return self.judged_h > self.hours / 2


@dataclass(frozen=True)
class Coverage:
    """How much of a log was compared with the model, and until when."""

    #: The end of the last reading of water that was held against the model, and of the log.
    until_s: float
    log_end_s: float
    #: The latest day, the latest week, and the whole log.
    stretches: list[Stretch]
    #: Whether the latest day gave next to no water, where the model has some.
    is_dry: bool


def coverage_of(cells: Columns, watch: Watch, limits: Limits, log_start_s: float, log_end_s: float) -> Coverage | None:
    """The coverage of a log, from its latest cells and its totals. None if no cell has usable water."""
    is_usable = np.isfinite(cells["water"]) & ~is_impossible(cells["water"], cells["expected_water"], limits)
    if not is_usable.any():
        return None
    starts_s = cells["start_s"][is_usable]
    ends_s = starts_s + 3600 * cells["hours"][is_usable]

    def hours_within(last_h: float) -> np.ndarray:
        return np.maximum(ends_s - np.maximum(starts_s, log_end_s - 3600 * last_h), 0) / 3600

    whole = Stretch((log_end_s - log_start_s) / 3600, watch.hours)
    latest = [Stretch(hours, float(hours_within(hours).sum())) for hours in _LATEST_H if hours < whole.hours]
    day_h = _LATEST_H[0]
    water_m3 = hours_within(day_h) @ cells["water"][is_usable]
    expected_m3 = hours_within(day_h) @ cells["expected_water"][is_usable]
    is_dry = expected_m3 > day_h * limits.trickle_m3_per_h and water_m3 < _DRY * expected_m3
    return Coverage(float(ends_s[-1]), log_end_s, [*latest, whole], bool(is_dry))
