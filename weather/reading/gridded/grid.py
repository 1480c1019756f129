"""Columns from a gridded or single-column Dataset: ERA5, GFS, MERRA-2, WRF, Cloudnet, CMIP or any CF file."""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from airhes_base.messages import Message, Question

from ...coordinates import Cell, Map, Place
from ...dataset import Array, Floats, WeatherError
from ...netcdf import check_values
from ...options import Source
from ...quantities import QUANTITIES
from ...questions import is_this_column
from ...timeline import durations_s, moment
from ...unit_checks import convert, unit_override_warnings
from ...units import MIXING_RATIO, unit_key
from ..column import Column, Used, in_period
from ..derived import wind_direction
from . import era5_expver, wrf
from .hybrid_levels import hybrid_levels
from .name_matching import LOOKS_LIKE, unit_of
from .soundings import check_is_no_sounding, names_a_sonde, sounding_error
from .time_axis import read_clock
from .variables import MAIN, WINDS, Variables, is_bare_hpa, surface_role

_MEMBER_DIMS = ("number", "realization", "member", "member_id", "ensemble", "ensemble_member", "ens")
#: Quantities that have no unit, so that a file need not give one.
_RATIOS = ("cloud_fraction", "specific_humidity")
_NEAR_GROUND = ("u10", "v10", "u100", "v100", "wind10", "ground")
#: Quantities that are not used, each with whether it is on the levels.
_UNUSED = (("humidity", True), ("dew_point", True), ("height", False))
_WHICH_AXES = Question(
    "axes", "weather.names.time", examples=("NAME",), more_keys=("weather.names.latitude", "weather.names.longitude")
)
#: Where one of these cannot be read, the file is refused. Any other earns a warning.
_NEEDED = (*WINDS, "lwc", "mixing_ratio", "height", "altitude", "u10", "v10", "u100", "v100", "wind10", "cloud_base")


class _Field(NamedTuple):
    role: str
    name: str
    variable: xr.Variable
    aloft: bool


class _Period(NamedTuple):
    """The samples of a file that are read."""

    time: Array | None
    bounds: Array | None = None
    #: The stretch of the time axis that holds them, and where in that stretch they are.
    stretch: slice | None = None
    keep: Floats = slice(None)
    #: No sample is in the period, so the file gives only its ground.
    only_ground: bool = False


class Grid:
    """One Dataset of a file. Only the block around the places asked for, in the period asked for, is ever read."""

    def __init__(self, dataset: xr.Dataset, file: str, source: Source) -> None:
        self.dataset = dataset
        self.file = file
        self.source = source
        try:
            self.clock = read_clock(dataset, source.names.get("time"), file)
        except WeatherError as error:
            raise sounding_error(file) if names_a_sonde(dataset, file) else error from None
        self.map = Map(dataset, self.clock.dim, source.names, file)
        self.member_dim = next((dim for dim in _MEMBER_DIMS if dim in dataset.dims), None)
        self.members = dataset.sizes[self.member_dim] if self.member_dim else 1
        self.flat = {dim for dim in (self.clock.dim, self.member_dim, "expver", *self.map.sizes) if dim}
        self.variables = Variables(dataset, source.names, self.flat, self.clock.dim)
        check_is_no_sounding(dataset, self.variables, self.map.sizes, file)
        roles = self.variables.roles
        #: The quantities that its columns may have, and those that the user named and it holds.
        self.candidates = {surface_role(role, roles) for role in roles}
        self.candidates |= {role for role, name in source.names.items() if name in self.variables.all}
        self.holds = [str(name) for name in dataset.data_vars]
        if any("model_level" in str(dim) or dim == "hybrid" for dim in dataset.dims):
            self.holds.append("(on model levels, which have no heights: ask for pressure levels)")

    def columns(self, places: Sequence[Place]) -> list[Column]:
        """The weather in the nearest cell to each place. The block that holds them all is loaded once."""
        cells = [self.map.cell(place) for place in places]
        spans = {dim: [cell.indexers[dim] for cell in cells] for dim in self.map.sizes}
        indexers: dict[str, slice | int] = {dim: slice(min(at), max(at) + 1) for dim, at in spans.items()}
        notes = list(self.clock.assumptions)
        period = self._period(notes)
        if period.time is not None and not len(period.time):
            return [Column(self.file, period.time, holds=self.holds, used=self._usage([])) for _ in cells]
        if self.clock.dim and period.stretch:
            indexers[self.clock.dim] = period.stretch
        if self.member_dim:
            indexers[self.member_dim] = self._member(notes)

        block = self.dataset.isel(indexers, missing_dims="ignore")
        variables = self.variables
        is_wrf = wrf.is_wrf(self.dataset)
        if is_wrf:
            block = wrf.cut_out(self.dataset, indexers, self.file)
            variables = Variables(block, {}, self.flat, self.clock.dim)
        fields, warnings = self._choose(block, variables, period.only_ground)
        preliminary = self._preliminary(block, fields, period, notes)
        fields = [field._replace(variable=era5_expver.final(block, field.variable)) for field in fields]
        columns = []
        for cell in cells:
            column = Column(
                self.file,
                period.time,
                preliminary=preliminary,
                latitude_deg=cell.latitude_deg,
                longitude_deg=cell.longitude_deg,
                cell_km=cell.size_km,
                holds=self.holds,
                is_station=str(self.dataset.attrs.get("featureType")).lower() == "timeseries",
                wind_methods=_wind_methods(fields, has_bounds=period.bounds is not None),
                assumptions=list(notes),
                warnings=[*self.map.warnings, *self.clock.warnings, *warnings],
            )
            in_block = cell._replace(indexers={dim: at - min(spans[dim]) for dim, at in cell.indexers.items()})
            used = self._fill(column, fields, in_block, period.keep)
            column.used = self._usage(wrf.sources(used) if is_wrf else used)
            if period.only_ground:
                column.time = None
                column.assumptions = []
            elif period.bounds is not None:
                _end_at_bounds(column, period.bounds)
            columns.append(column)
        return columns

    def _period(self, notes: list[str]) -> _Period:
        """The samples in the period that the user asked for."""
        time = self.clock.time
        bounds = self.clock.bounds
        if time is None:
            return _Period(None)
        if bounds is not None and np.any(bounds[:, 0] < time):
            time = bounds[:, 0]
            notes.append("Each sample holds over its time bounds, so it is stamped with their start.")
        rows = np.flatnonzero(~np.isnat(time) & in_period(time, self.source))
        only_ground = not len(rows)
        if only_ground:  # A file of the ground is often for one day, long before the rest.
            grounds = [name for role in ("ground", "altitude") for name in self.variables.roles.get(role, [])]
            has_ground = not all(map(self.variables.levels_of, grounds))
            if not len(time) or not has_ground or self.variables.on_levels(*WINDS):
                return _Period(time[:0])
            rows = np.zeros(1, int)
        return _Period(
            time[rows],
            bounds=None if bounds is None else bounds[rows],
            stretch=slice(rows[0], rows[-1] + 1),
            keep=rows - rows[0],
            only_ground=only_ground,
        )

    def _member(self, notes: list[str]) -> int:
        member = self.source.member or 0
        if member >= self.members:
            raise WeatherError(
                f"{self.file} has {self.members} members. Give a weather.member from 0 to {self.members - 1}."
            )
        if self.members > 1:
            notes.append(f"Of {self.members} ensemble members, number {member} is used (weather.member).")
        return member

    def _preliminary(self, block: xr.Dataset, fields: list[_Field], period: _Period, notes: list[str]) -> Array | bool:
        """Which samples are ERA5's preliminary ones."""
        is_preliminary = era5_expver.preliminary(block, [field.variable for field in fields], self.clock.dim)
        if is_preliminary is None:
            return False
        is_preliminary = is_preliminary[period.keep]
        if period.time is not None and is_preliminary.any():
            notes.append(
                f"{self.file} is preliminary from {moment(period.time[is_preliminary].min())}Z, in "
                f"{is_preliminary.sum():,} of its {len(period.time):,} samples. The final data may differ."
            )
        return is_preliminary

    def _choose(self, block: xr.Dataset, variables: Variables, only_ground: bool) -> tuple[list[_Field], list[str]]:
        """For each quantity, its best variable on the levels and its best one without, loaded; and warnings."""
        main = variables.on_levels(*MAIN)
        self.level_dims: tuple[Hashable, ...] = variables.levels_of(main[0]) if main else ()
        if len(self.level_dims) > 1:
            raise WeatherError(
                f"{main[0]} in {self.file} has the axes {', '.join(map(str, self.level_dims))}, and only one can be "
                "the levels. Name those of the others that it has, with ",
                _WHICH_AXES,
                ".",
            )
        level = None if self.level_dims else variables.lone_pressure()
        chosen = []
        warnings = []
        for role, names in sorted(variables.roles.items(), key=lambda item: item[0] != "ground"):
            names = [level] if level and role == "pressure" else names
            best_by_dims = {variables.levels_of(name): name for name in reversed(names)}
            fitting = {dims: name for dims, name in best_by_dims.items() if dims in (self.level_dims, ())}
            if not fitting and role in MAIN:
                warnings.append(f"{names[0]} in {self.file} is not used, as it is not on the levels of {main[0]}.")
            for dims, name in fitting.items():
                aloft = bool(dims) or bool(level and role not in _NEAR_GROUND and "@" not in role)
                kind = "ground" if role == "altitude" and not aloft else role
                if (kind, aloft) not in _UNUSED and (kind == "ground" or not only_ground):
                    chosen.append((kind, name, aloft))
        for _, name, _ in chosen:
            check_values(block.variables[name], name, self.file)
        fields = [
            _Field(role, name, block.variables[name].to_base_variable().compute(), up) for role, name, up in chosen
        ]
        derived = hybrid_levels(block, self.level_dims[0], self.file) if self.level_dims else None
        if derived:
            fields.insert(0, _Field(derived.role, str(self.level_dims[0]), derived.variable, aloft=True))
        missed = ["temperature", "lwc"] if self.level_dims else [role for role in LOOKS_LIKE if role != "wind"]
        return fields, warnings + self.hints(missed, variables)

    def hints(self, roles: Sequence[str], variables: Variables | None = None) -> list[str]:
        """For those of the quantities that are missed, the unused variables that could hold them."""
        return [
            Message(
                f"{name} in {self.file} looks like {role.replace('_', ' ')}, but is not used. If it is that, "
                "say so with ",
                is_this_column("weather", role, name),
                ".",
            )
            for role, name in (variables or self.variables).lookalikes().items()
            if role in roles
        ]

    def _fill(self, column: Column, fields: list[_Field], cell: Cell, keep: Array) -> list[Used]:
        """Put each field's values at the cell into the column, in its own unit. Returns what was used, and as what."""
        count = 1 if column.time is None else len(column.time)
        used = []
        unread = {}
        for role, name, variable, aloft in fields:
            kind = role.partition("@")[0]
            values = self._values_in_cell(variable, aloft, cell)
            has_time = (self.clock.dim or "time") in variable.dims
            if has_time:
                values = values[keep]
            is_given = kind in self.source.units or kind in self.source.names
            unit = self.source.units.get(kind, unit_of(variable)) or ("1" if kind in _RATIOS else "")
            if not unit and kind == "pressure" and is_bare_hpa(name, variable):
                unit = "hPa"
                column.assumptions.append("The levels have no unit, and are taken as pressures in hPa.")
            option = f"weather.units.{kind}"
            given = self.source.units.get(kind)
            column.warnings += unit_override_warnings(
                unit_of(variable), given, QUANTITIES[kind], f"{name} in {self.file}", option
            )
            if kind == "lwc" and unit_key(unit) in MIXING_RATIO:
                role = kind = "mixing_ratio"
            elif kind == "mixing_ratio" and unit_key(unit) in QUANTITIES["lwc"].units:
                role = kind = "lwc"
            target = column.profile if aloft else column.surface
            if role in target:
                continue
            try:
                values, wild = convert(values, unit, QUANTITIES[kind], f"{name} in {self.file}", option)
            except WeatherError as error:
                if (aloft or not self.level_dims) and (is_given or kind in _NEEDED):
                    raise
                unread[role] = f"The variable {name} is not used: " + error.message
                continue
            if wild:
                column.warnings.append(
                    f"{wild:,} values of {name} in {self.file} are impossible, and are taken as missing."
                )
            if role == "pressure" and aloft and not has_time:
                column.levels_pa = values[0]
            step = variable.encoding.get("scale_factor")
            if role in ("lwc", "mixing_ratio") and step:
                half_step = 0.51 * abs(step) * QUANTITIES[role].units.get(unit_key(unit), (0.0,))[0]
                values[np.abs(values) < half_step] = 0  # Packing into integers moves a zero by up to half a step.
            if role == "cloud_base":
                values = np.where(np.isnan(values), np.inf, values)  # ERA5 leaves it out under a clear sky.
            target[role] = np.broadcast_to(values, (count, *values.shape[1:]))
            with_height = role.replace("@", "")  # u@10 is the quantity u10.
            used.append(Used(name, with_height if with_height in QUANTITIES else kind, unit))
        column.warnings += [text for role, text in unread.items() if role not in {*column.surface, *column.profile}]
        _join_components(column.surface)
        return used

    def _values_in_cell(self, variable: xr.Variable, aloft: bool, cell: Cell) -> Array:
        """On (time, level) if it is `aloft`, or else on time. An axis that it lacks has the length 1."""
        in_cell = variable.isel({dim: at for dim, at in cell.indexers.items() if dim in variable.dims})
        dims: list[Hashable] = [self.clock.dim or "time"]
        if aloft:
            dims += self.level_dims or ["level"]
        return in_cell.squeeze([dim for dim in in_cell.dims if dim not in dims]).set_dims(dims).values

    def _usage(self, used: list[Used]) -> list[Used]:
        """What became of each data variable, used or not, and of the coordinates that gave a quantity."""
        heights = self.variables.wind_heights if used else []
        used = used + [Used(name, "height", unit_of(self.variables.all[name]) or "m") for name in heights]
        by_name = {each.name: each for each in reversed(used)}
        names = [*map(str, self.dataset.data_vars), *by_name]
        return [by_name.get(name, Used(name)) for name in dict.fromkeys(names)]


def _wind_methods(fields: list[_Field], has_bounds: bool) -> list[str]:
    """Whether the eastward components are means in time or instants, as far as the file says."""
    methods = []
    for attrs in (field.variable.attrs for field in fields if field.role.startswith("u")):
        stated = re.search(r"time: *(?:\w+: *)*(\w+)", str(attrs.get("cell_methods", "")))
        if stated:
            methods.append(stated[1])
        elif has_bounds or re.search(r"(?i)mean|averag", f"{attrs.get('long_name')} {attrs.get('statistic')}"):
            methods.append("mean")
    return methods


def _join_components(surface: dict[str, Array]) -> None:
    """Replace the components at each sensor's height, such as u@50 and v@50, by their speed, and keep a direction."""
    if any("@" in role for role in surface):
        direction = wind_direction(surface)
        surface |= {} if direction is None else {"direction": direction}
    winds = {role: surface.pop(role) for role in list(surface) if "@" in role}
    for role, values in sorted(winds.items(), reverse=True):  # A speed comes before its components.
        name = surface_role(role, winds)
        part, _, height = role.partition("@")
        is_pair = part != "wind" and name.startswith("wind")
        surface.setdefault(name, np.hypot(winds[f"u@{height}"], winds[f"v@{height}"]) if is_pair else values)


def _end_at_bounds(column: Column, bounds: Array) -> None:
    """Put a missing sample where one would otherwise hold well past the end of its bounds."""
    assert column.time is not None
    for role in {"direct_sum", "global_sum"} & column.surface.keys():  # A column has a sum at the end of its hour.
        column.surface[role] = np.append(np.nan, column.surface[role][:-1])
    length_s = (bounds[:, 1] - column.time).astype(float)
    after = np.flatnonzero(((length_s > 0) & (durations_s(column.time) > 1.5 * length_s))[:-1]) + 1
    if len(after) and np.all(column.time[1:] > column.time[:-1]):
        column.time = np.insert(column.time, after, bounds[after - 1, 1])
        if isinstance(column.preliminary, np.ndarray):
            column.preliminary = np.insert(column.preliminary, after, False)
        for fields in (column.profile, column.surface):
            fields |= {role: np.insert(values, after, np.nan, axis=0) for role, values in fields.items()}
