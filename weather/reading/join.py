"""Joining the columns of several files, which may split a record by time, by variable or by level, and may overlap."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from ..coordinates import distance_km
from ..dataset import Array, WeatherError, check_size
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
    #: What is only estimated, in words.
    estimates: list[str] = field(default_factory=list)
    #: The keys of `Estimate` that acted.
    keys: set[str] = field(default_factory=set)
    used: list[Used] = field(default_factory=list)
    rows_read: int = 0
    left_out: dict[str, int] = field(default_factory=dict)
    usual_height_m: float | None = None
    is_station: bool = False
    wind_methods: list[str] = field(default_factory=list)
    #: For weather from the feed: what the place was taken for.
    place: dict[str, object] | None = None


def join(columns: list[Column]) -> Joined:
    """Where files overlap, final data beats preliminary, and otherwise the first file that has a value gives it."""
    placed = [column for column in columns if column.latitude_deg is not None]
    for column in placed[1:]:
        first = placed[0]
        away_km = distance_km(first.latitude_deg, first.longitude_deg, column.latitude_deg, column.longitude_deg)
        if away_km > max(first.cell_km, column.cell_km):
            raise WeatherError(
                f"{first.file} and {column.file} are {away_km:,.0f} km apart. Give the files of one place."
            )
    timed = [column for column in columns if column.time is not None and len(column.time)]
    leading = [column for column in timed if column.profile] or [
        column for column in timed if set(column.surface) - {"ground"}
    ]
    if not leading:
        raise WeatherError(
            f"{columns[0].file} has no sample in the period. Check weather.start and weather.end, and its time axis."
        )
    stamps = np.concatenate([column.time for column in leading if column.time is not None])
    time = np.unique(stamps)
    check_size(len(time))

    by_levels: dict[int | None, list[Column]] = defaultdict(list)
    for column in timed:
        if column.profile:
            by_levels[None if column.levels_pa is not None else next(iter(column.profile.values())).shape[1]].append(
                column
            )
    grounds = [
        values for column in columns if np.isfinite(values := column.surface.get("ground", np.array(np.nan))).any()
    ]
    joined = Joined(
        time=time,
        profiles=[],
        surface={},
        ground_m=float(np.nanmedian(grounds[0])) if grounds else None,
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
    repeated = np.zeros((2, len(time)), bool)  # At all, and with other values.
    joined.profiles = [_overlay(group, time, repeated, on_levels=True) for group in by_levels.values()]
    joined.surface = _overlay(timed, time, repeated, on_levels=False)
    if repeated[1].any() and joined.rows_read:
        joined.warnings.append(
            f"{repeated[1].sum():,} of the times come again with other values, the first at "
            f"{moment(time[repeated[1]][0])} UTC. The first file that has a time counts."
        )
    elif repeated[0].any():
        joined.assumptions.append(
            f"{repeated[0].sum():,} of the times come more than once. Final data is used, or else the first."
        )
    return joined


def _overlay(columns: list[Column], time: Array, repeated: Array, on_levels: bool) -> dict[str, Array]:
    pressures = [column.levels_pa for column in columns if on_levels and column.levels_pa is not None]
    levels_pa = np.unique(np.round(np.concatenate(pressures), 1)) if pressures else None
    fields: dict[str, Array] = {}
    for preliminary in (False, True):
        for column in columns:
            assert column.time is not None
            rows = np.minimum(np.searchsorted(time, column.time), len(time) - 1)
            wanted = np.flatnonzero((time[rows] == column.time) & (column.preliminary == preliminary))
            while len(wanted):  # Once more for each time that a stamp is repeated within the file.
                _, firsts = np.unique(rows[wanted], return_index=True)
                taken = wanted[firsts]
                wanted = np.delete(wanted, firsts)
                for role, values in (column.profile if on_levels else column.surface).items():
                    where: tuple[Array, ...] = (rows[taken],)
                    shape = (len(time), *values.shape[1:])
                    if levels_pa is not None and column.levels_pa is not None:
                        where = np.ix_(rows[taken], np.searchsorted(levels_pa, np.round(column.levels_pa, 1)))
                        shape = (len(time), len(levels_pa))
                    if role not in fields:
                        fields[role] = np.full(shape, np.nan, np.float32 if on_levels else float)
                    before = fields[role][where]
                    vacant = np.isnan(before)
                    if role.startswith(("u", "wind")):
                        repeated[0, rows[taken]] |= ~vacant.reshape(len(taken), -1).all(axis=1)
                    if role != "ground" and not vacant.all():
                        differs = ~vacant & ~np.isnan(values[taken]) & ~np.isclose(before, values[taken], rtol=1e-4)
                        repeated[1, rows[taken]] |= differs.reshape(len(taken), -1).any(axis=1)
                    fields[role][where] = np.where(vacant, values[taken], before)
                if len(wanted) > 100 * len(taken):
                    raise WeatherError(
                        f"{column.file} repeats the same few times in most rows. Check that its times have their hours."
                    )
    return fields
