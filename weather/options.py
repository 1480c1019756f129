"""What a user can say about weather files."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from os import PathLike
from typing import Literal

from airhes_base.arguments import checked
from airhes_base.keys import Range, bounded, key, uncertain_key

from .coordinates import coordinates_in
from .dataset import WeatherError
from .questions import COORDINATES, EXAMPLE_PLACE


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """How a file is written, where it does not say so itself."""

    names: dict[str, str] = field(
        default_factory=dict, metadata={"description": 'Your names for quantities: {wind = "WSP"}'}
    )
    units: dict[str, str] = field(
        default_factory=dict, metadata={"description": 'Units that the file omits: {wind = "kt"}'}
    )
    time_zone: str | None = key(None, "Zone of a table's times, as Europe/Madrid or -05:00; the default is UTC")
    date_order: Literal["DMY", "MDY", "YMD"] | None = key(None, "Order of day, month and year: DMY, MDY or YMD")
    decimal_mark: Literal[".", ","] | None = key(None, "A table's decimal mark")
    encoding: str | None = key(None, "A table's text encoding, such as cp1251")
    sheet: str | None = key(None, "The sheet of a workbook")
    station: str | None = key(None, "Which station, in a table of several")


@bounded(WeatherError)
@dataclass(frozen=True, kw_only=True)
class Source(Dialect):
    """Which weather files to read or which place to fetch, and for what period. Give it to `read`.

    Every field is also a key of the table `[weather]` in a scenario file. All are optional, and given by keyword.

    Parameters
    ----------
    files
        Paths or globs: NetCDF, GRIB, CSV, xlsx, TMY3, EPW or a prepared site, also inside zip or gzip.
    place
        A name or "LAT,LON". If there are no files, its weather is fetched from Open-Meteo.
    latitude_deg, longitude_deg
        The site within a gridded file. North and east are positive.
    elevation_m
        The ground, in m above sea level. By default it is the files' own.
    hill_m
        The plant stands on a hill this many m above the record's ground. See `on_hill`.
    start, end
        The period in UTC, as "2018", "2018-06" or "2018-06-01T12:00". All of `end` is included.
    member
        Which member of an ensemble, counted from 0.
    table_height_m
        The height in m above ground at which a table was measured, if it does not say.
    hygrometer_drift
        Divide the relative humidity by its 98th percentile in a centred 120 days, where that is saturation.
    assumed_wind_m_s
        A steady wind for a record that has none, such as that of a logger of temperature and humidity.
    names
        A file's own names for quantities, as ``{"wind": "WSP"}``.
    units
        Units that a file leaves out, as ``{"wind": "kt"}``.
    time_zone, date_order, decimal_mark, encoding
        How a table is written, where it does not show that itself: as "Europe/Madrid", "DMY", "," and "cp1251".
    sheet, station
        Which sheet of a workbook, and which station in a table of several.

    Raises
    ------
    WeatherError
        If a value is outside its bounds, or the place cannot be understood.
    """

    files: tuple[str, ...] = key((), "Weather files or globs; with none and no place, the weather is simulated")
    place: str | None = key(None, 'A name or "LAT,LON", whose weather is fetched from Open-Meteo if there are no files')
    latitude_deg: float | None = key(None, "The site, in a gridded file", ge=-90, le=90)
    longitude_deg: float | None = key(None, "East is positive", ge=-180, le=360)
    elevation_m: float | None = key(None, "The ground above sea level; the default is the file's", ge=-500, le=9000)
    hill_m: float | None = key(
        None, "The plant stands this far above the record's ground; heights count from the hilltop", ge=0, le=9000
    )
    start: str | None = key(None, "Use the record from this time on (UTC), as 2018 or 2018-06-01")
    end: str | None = key(None, "Use the record up to the end of this year, month, day or time")
    member: int | None = key(None, "Which member of an ensemble, counted from 0", ge=0)
    table_height_m: float = key(
        1500.0, "The height at which a table was measured, if it does not say", ge=0.1, le=20000
    )
    hygrometer_drift: bool = key(False, "Correct the humidity for the drift of its readings in saturated air")
    assumed_wind_m_s: float | None = key(None, "A steady wind for a record that has none", gt=0, le=50)

    def __post_init__(self) -> None:
        files = [self.files] if isinstance(self.files, str | PathLike) else self.files
        if not isinstance(files, Iterable):
            raise WeatherError(f"files is {files!r}, but Source wants a path or a list of paths.")
        object.__setattr__(self, "files", tuple(map(str, files)))
        if self.place is not None:
            coordinates_in(self.place)
        if self.is_fetched and (self.latitude_deg is not None or self.longitude_deg is not None):
            raise WeatherError(
                COORDINATES, " choose a cell of a file. Leave them out, and give the place alone: ", EXAMPLE_PLACE
            )

    @property
    def has_record(self) -> bool:
        """Whether it names real weather, in files or by its place."""
        return bool(self.files or self.place)

    @property
    def is_fetched(self) -> bool:
        """Whether its weather comes from Open-Meteo: it has a place and no files."""
        return bool(self.place and not self.files)


@checked(WeatherError)
@bounded(WeatherError)
@dataclass(frozen=True, kw_only=True)
class Estimate:
    """The constants by which `read` estimates wind aloft and cloud water, where a record lacks them.

    Every field is also a key of the table `[estimate]` in a scenario file, and has an uncertainty range from which
    Monte Carlo studies draw. The equations are in `weather.estimation`.

    Parameters
    ----------
    shear_exponent, shear_top_m
        The wind grows as height to this power, up to this height in m.
    cloud_thickness_m, adiabatic_fraction
        The layer above a ceiling: its thickness, and its water as a share of a lifted parcel's.
    fog_visibility_m, least_visibility_m, visibility_water_factor
        Fog from visibility: the visibility under which there is fog, the lowest that is believed, and a factor on the
        water that Kunkel's relation gives.
    fog_onset_pct, fog_exponent, fog_lwc_g_m3
        Fog from humidity: the relative humidity at which it starts to be likely, the power by which its chance rises
        to saturation, and the water that it holds.
    in_cloud_lwc_g_m3
        The water inside cloud on a model's levels, if they give only its fraction or the humidity.
    ceiling_cover_pct
        The cover at a ceiling for which none is reported.
    dilution_depth_m, inversion_warming_c, hill_water_factor, lifted_share
        Fog on a hill: the height above the base at which lifted air has half its adiabatic water, how much warmer than
        that air a hill above the inversion is, a factor on the water, and its share beside the record's cloud.

    Raises
    ------
    WeatherError
        If a value is outside its bounds.
    """

    shear_exponent: float = uncertain_key(
        1 / 7,
        Range(0.0, 0.33, "soundings at San Diego, a mast and three model columns"),
        "Wind grows as height to this power",
        ge=0,
        le=1,
    )
    shear_top_m: float = uncertain_key(
        600.0,
        Range(200.0, 1500.0, "model columns over the sea stop near 200 m, and San Diego's soundings grow to 1500 m"),
        "Above this height the wind grows no more",
        ge=100,
        le=10000,
    )
    cloud_thickness_m: float = uncertain_key(
        400.0,
        Range(95.0, 610.0, "from the median at Antofagasta to the deepest of 88 aircraft profiles of stratocumulus"),
        "Thickness of the cloud above its base",
        ge=1,
        le=10000,
    )
    adiabatic_fraction: float = uncertain_key(
        0.77,
        Range(0.14, 1.0, "the water above the ceiling in three model columns, up to that of a lifted parcel"),
        "Cloud water over that of a parcel lifted from the base",
        gt=0,
        le=2,
    )
    fog_visibility_m: float = uncertain_key(
        1000.0,
        Range(500.0, 2000.0, "assumed: a factor of two about the usual limit of fog"),
        "A visibility below this is fog",
        gt=0,
        le=20000,
    )
    least_visibility_m: float = uncertain_key(
        50.0,
        Range(25.0, 100.0, "assumed: a factor of two"),
        "A lower visibility, such as 0, is taken as this",
        ge=1,
        le=1000,
    )
    visibility_water_factor: float = uncertain_key(
        1.0,
        Range(0.5, 6.0, "a collector at Oyarbide, if it catches a fifth of the water or more; the low end is assumed"),
        "Water in fog over what Kunkel's relation gives for its visibility",
        gt=0,
        le=100,
    )
    fog_onset_pct: float = uncertain_key(
        90.0,
        Range(73.0, 99.9, "fog at two collectors and three stations"),
        "Relative humidity at which fog starts to be likely",
        ge=0,
        le=99.9,
    )
    fog_exponent: float = uncertain_key(
        1.0,
        Range(0.5, 2.0, "assumed: a factor of two, as the onset's range holds the scores"),
        "The chance of fog rises from there to saturation as this power",
        ge=0.01,
        le=20,
    )
    fog_lwc_g_m3: float = uncertain_key(
        0.2,
        Range(0.07, 0.5, "a collector at Oyarbide, and cloud on Whiteface Mountain"),
        "Water content of fog that is known by humidity alone",
        gt=0,
        le=10,
    )
    in_cloud_lwc_g_m3: float = uncertain_key(
        0.16,
        Range(0.08, 0.32, "three model columns"),
        "Water in cloud aloft that is known by its fraction or humidity",
        gt=0,
        le=10,
    )
    ceiling_cover_pct: float = uncertain_key(
        80.0,
        Range(62.5, 100.0, "a ceiling is 5 to 8 oktas"),
        "Cover at a ceiling that has none given; a ceiling is 5 to 8 oktas",
        ge=0,
        le=100,
    )
    dilution_depth_m: float = uncertain_key(
        400.0,
        Range(130.0, 1500.0, "it holds the water path of five in six of 88 aircraft profiles of stratocumulus"),
        "Height above the base at which cloud has half its adiabatic water",
        ge=10,
        le=100_000,
    )
    inversion_warming_c: float = uncertain_key(
        3.0,
        Range(1.5, 6.0, "assumed: a factor of two, within which the correlation on two hills hardly changes"),
        "Warming at the inversion: a hill this much warmer than the lifted air has no fog",
        ge=0.1,
        le=50,
    )
    hill_water_factor: float = uncertain_key(
        1.0,
        Range(0.24, 3.0, "cloud radar over Oklahoma, and the published yield of Boutmezguida"),
        "Water in fog on a hill over that of the lifted air",
        gt=0,
        le=100,
    )
    lifted_share: float = uncertain_key(
        0.5,
        Range(0.0, 1.0, "from the record's own cloud to the lifted air, as neither is known to be the better"),
        "Weight of lifted air in a hill's fog, beside the cloud of the record's own levels or ceiling",
        ge=0,
        le=1,
    )
