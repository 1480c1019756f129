"""Joining the columns of several files, which may split a record by time, by variable or by level, and may overlap."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ..coordinates import distance_km
from ..dataset import Array, WeatherError, check_size
from ..estimation import Method
from ..timeline import moment
from .column import Column, Used


@dataclass
class Joined:
    """All that the files say of a place, on one sorted time axis."""

    time: Array
    #: One mapping of quantities on (time, level) for each set of levels.
    profiles: list[dict[str, Array]]
    surface: dict[str, Array]
    ground_m: float | None
    latitude_deg: float | None
    longitude_deg: float | None
    files: list[str]
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: The estimates that were applied to it.
    estimates: list[Method] = field(default_factory=list)
    #: The keys of `Estimate` that acted.
    estimate_keys: set[str] = field(default_factory=set)
    used: list[Used] = field(default_factory=list)
    rows_read: int = 0
    left_out: dict[str, int] = field(default_factory=dict)
    usual_height_m: float | None = None
    is_station: bool = False
    wind_methods: list[str] = field(default_factory=list)
    #: For weather from Open-Meteo: the place that was found, and the model's cell.
    place: dict[str, object] | None = None

    def add_estimate(self, method: Method, keys: Iterable[str]) -> None:
        """Mark the record as resting on an estimate, in which these keys of `Estimate` acted."""
        self.estimates.append(method)
        self.estimate_keys.update(keys)

    def fresh_copy(self) -> "Joined":
        """The same data with no estimates yet, and with lists of notes that can grow without changing these."""
        return replace(
            self, assumptions=list(self.assumptions), warnings=list(self.warnings), estimates=[], estimate_keys=set()
        )


def join(columns: list[Column]) -> Joined:
    """Put the columns of one place on one time axis.

    Where files overlap, final data beats preliminary, and otherwise the first file that has a value gives it.
    """
    placed = [column for column in columns if column.latitude_deg is not None]
    _check_one_place(placed)
    timed = [column for column in columns if column.time is not None and len(column.time)]
    time = _time_axis(timed, columns[0].file)
    overlaps = _Overlaps(len(time))
    joined = Joined(
        time=time,
        profiles=[_overlay(group, time, overlaps, on_levels=True) for group in _sets_of_levels(timed)],
        surface=_overlay(timed, time, overlaps, on_levels=False),
        ground_m=_ground_m(columns),
        latitude_deg=placed[0].latitude_deg if placed else None,
        longitude_deg=placed[0].longitude_deg if placed else None,
        is_station=bool(placed) and placed[0].is_station,
        files=list(dict.fromkeys(column.file for column in columns)),
        assumptions=[note for column in columns for note in column.assumptions],
        warnings=[note for column in columns for note in column.warnings],
        used=list(dict.fromkeys(each for column in columns for each in column.used)),
        wind_methods=sorted({method for column in timed for method in column.wind_methods}),
        rows_read=sum(column.rows_read for column in columns),
        left_out=dict(sum((Counter(column.left_out) for column in columns), Counter[str]())),
        usual_height_m=next((column.usual_height_m for column in timed if column.usual_height_m), None),
    )
    if overlaps.conflicts.any() and joined.rows_read:
        joined.warnings.append(
            f"{overlaps.conflicts.sum():,} of the times come again with other values, the first at "
            f"{moment(time[overlaps.conflicts][0])} UTC. The first file that has a time counts."
        )
    elif overlaps.repeats.any():
        joined.assumptions.append(
            f"{overlaps.repeats.sum():,} of the times come more than once. Final data is used, or else the first."
        )
    return joined


class _Overlaps:
    """Which times are given more than once, and which of those with other values."""

    def __init__(self, samples: int) -> None:
        self.repeats = np.zeros(samples, bool)
        self.conflicts = np.zeros(samples, bool)

    def add(self, role: str, rows: Array, old: Array, new: Array) -> None:
        """Note that the values `new` were offered for rows which held `old`."""
        is_held = ~np.isnan(old)
        if role.startswith(("u", "wind")):
            self.repeats[rows] |= is_held.reshape(len(rows), -1).any(axis=1)
        if role != "ground" and is_held.any():
            differs = is_held & ~np.isnan(new) & ~np.isclose(old, new, rtol=1e-4)
            self.conflicts[rows] |= differs.reshape(len(rows), -1).any(axis=1)


def _check_one_place(placed: list[Column]) -> None:
    for column in placed[1:]:
        first = placed[0]
        away_km = distance_km(first.latitude_deg, first.longitude_deg, column.latitude_deg, column.longitude_deg)
        if away_km > max(first.cell_km, column.cell_km):
            raise WeatherError(
                f"{first.file} and {column.file} are {away_km:,.0f} km apart. Give the files of one place."
            )


def _time_axis(timed: list[Column], file: str) -> Array:
    """The times of the files with levels, or else of all that hold more than the ground's height."""
    with_levels = [column for column in timed if column.profile]
    leading = with_levels or [column for column in timed if set(column.surface) - {"ground"}]
    if not leading:
        raise WeatherError(
            f"{file} has no sample in the period. Check weather.start and weather.end, and its time axis."
        )
    time = np.unique(np.concatenate([column.time for column in leading if column.time is not None]))
    check_size(len(time))
    return time


def _sets_of_levels(timed: list[Column]) -> list[list[Column]]:
    """All pressure levels are one set. Other levels belong together if they are as many."""
    groups: dict[int | None, list[Column]] = defaultdict(list)
    for column in timed:
        if column.profile:
            level_count = next(iter(column.profile.values())).shape[1]
            groups[level_count if column.levels_pa is None else None].append(column)
    return list(groups.values())


def _ground_m(columns: list[Column]) -> float | None:
    """From the first file that gives it."""
    for column in columns:
        ground_m = column.surface.get("ground", np.array(np.nan))
        if np.isfinite(ground_m).any():
            return float(np.nanmedian(ground_m))
    return None


def _overlay(columns: list[Column], time: Array, overlaps: _Overlaps, on_levels: bool) -> dict[str, Array]:
    """The columns' quantities on the common axis. Each column fills only what those before it left blank."""
    pressures = [column.levels_pa for column in columns if on_levels and column.levels_pa is not None]
    levels_pa = np.unique(np.round(np.concatenate(pressures), 1)) if pressures else None
    fields: dict[str, Array] = {}
    for column, samples, rows in _in_order_of_trust(columns, time):
        for role, values in (column.profile if on_levels else column.surface).items():
            where: tuple[Array, ...] = (rows,)
            shape = (len(time), *values.shape[1:])
            if levels_pa is not None and column.levels_pa is not None:
                where = np.ix_(rows, np.searchsorted(levels_pa, np.round(column.levels_pa, 1)))
                shape = (len(time), len(levels_pa))
            if role not in fields:
                fields[role] = np.full(shape, np.nan, np.float32 if on_levels else float)
            old = fields[role][where]
            new = values[samples]
            overlaps.add(role, rows, old, new)
            fields[role][where] = np.where(np.isnan(old), new, old)
    return fields


def _in_order_of_trust(columns: list[Column], time: Array) -> Iterator[tuple[Column, Array, Array]]:
    """A column, some of its samples, and their rows on the common axis: final data first, and no row twice at once."""
    for is_preliminary in (False, True):
        for column in columns:
            assert column.time is not None
            rows = np.minimum(np.searchsorted(time, column.time), len(time) - 1)
            waiting = np.flatnonzero((time[rows] == column.time) & (column.preliminary == is_preliminary))
            while len(waiting):  # Once more for each time that a stamp is repeated within the file.
                _, firsts = np.unique(rows[waiting], return_index=True)
                samples = waiting[firsts]
                waiting = np.delete(waiting, firsts)
                if len(waiting) > 100 * len(samples):
                    raise WeatherError(
                        f"{column.file} repeats the same few times in most rows. Check that its times have their hours."
                    )
                yield column, samples, rows[samples]
