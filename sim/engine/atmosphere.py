"""Weather as the engine reads it: a chunk of the record as arrays, and the air at chosen heights."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from math import isfinite
from typing import Any

import numpy as np
import xarray as xr
from numpy.lib.stride_tricks import as_strided

from airhes_base.lazy_arrays import is_lazy
from airhes_model.basics import Floats
from weather import check_form, durations_s
from weather.dataset import OPTIONAL_VARIABLES, VARIABLES, Array, axis_of

from ..settings import SimulationError

MS_PER_HOUR = 3_600_000

#: Samples in a chunk: enough to hide the cost of a NumPy call, few enough to stay in the processor's last cache.
CHUNK_SAMPLES = 3 * 2**14


class Record:
    """A weather Dataset, lazy or not, up to the first level above a ceiling. Times are ms since 1970."""

    def __init__(self, weather: xr.Dataset, ceiling_m: float) -> None:
        check_form(weather)
        heights = axis_of(weather, "height").astype(float)
        self.levels_m = heights[: np.searchsorted(heights, ceiling_m) + 1]
        names = [name for name in VARIABLES | OPTIONAL_VARIABLES if name in weather]
        variables = {name: weather.variables[name] for name in names}
        #: Arrays where the weather is in memory. Lazy weather stays lazy, and is loaded chunk by chunk.
        self.variables: dict[str, Any] = {name: _time_last(each) for name, each in variables.items()}
        #: The step at which the samples are instants, if they are known to be. Any others count as means.
        self.instants_s = weather.attrs.get("instants_s")
        time = axis_of(weather, "time").astype("datetime64[s]", copy=False)
        self.start_ms = time.view(np.int64) * 1000
        self.end_ms = self.start_ms + durations_s(time) * 1000

    def chunks(self, first: int, stop: int, samples: int | None = None) -> Iterator[slice]:
        """The rows from `first` to `stop`, so many samples at a time."""
        samples = samples or CHUNK_SAMPLES
        return (slice(start, min(start + samples, stop)) for start in range(first, stop, samples))

    def atmosphere(self, samples: slice) -> "Atmosphere":
        """The samples of this range that are not missing."""
        fields = {
            name: values[: len(self.levels_m), samples] if values.ndim == 2 else values[samples]
            for name, values in self.variables.items()
        }
        if any(each.strides[-1] != each.itemsize for each in fields.values()):
            fields = {name: np.ascontiguousarray(values) for name, values in fields.items()}
        rows = np.arange(samples.start, samples.stop)
        if isfinite(sum(float(np.einsum("ij->", fields[name])) for name in VARIABLES)):  # The quickest sum.
            return Atmosphere(self.levels_m, fields, rows, self.start_ms[samples], self.end_ms[samples])
        known = np.isfinite(sum(fields[name].sum(axis=0) for name in VARIABLES))
        rows = rows[known]
        fields = {name: values.compress(known, axis=-1) for name, values in fields.items()}
        return Atmosphere(self.levels_m, fields, rows, self.start_ms[rows], self.end_ms[rows])


def _time_last(variable: xr.Variable) -> "Array | _Lazy":
    if is_lazy(variable):
        return _Lazy(variable)
    return variable.values.T if variable.dims[0] == "time" else variable.values


class _Lazy:
    """Is indexed on (level, sample), and turned only once that part is loaded."""

    def __init__(self, variable: xr.Variable) -> None:
        self.variable = variable
        self.ndim = variable.ndim

    def __getitem__(self, key: tuple | slice) -> Array:
        part = self.variable[{"height": key[0], "time": key[1]} if isinstance(key, tuple) else key]
        return part.values.T if part.dims[0] == "time" else part.values


class Atmosphere:
    """Known samples of weather, with each field on (level, sample) or on sample alone."""

    def __init__(self, levels_m: Array, fields: dict[str, Array], rows: Array, start_ms: Array, end_ms: Array) -> None:
        self.levels_m = levels_m
        self.fields = fields
        #: Where each sample stands in the whole record.
        self.rows = rows
        self.start_ms = start_ms
        self.end_ms = end_ms
        self.level_numbers = np.arange(len(levels_m), dtype=float)
        self._flats: dict[str, tuple[Array, int]] = {}

    def __len__(self) -> int:
        return len(self.rows)

    def part(self, samples: slice) -> "Atmosphere":
        """Some of the samples, with no copy."""
        if samples.stop - samples.start == len(self):
            return self
        fields = {name: values[..., samples] for name, values in self.fields.items()}
        return Atmosphere(self.levels_m, fields, self.rows[samples], self.start_ms[samples], self.end_ms[samples])

    def flat(self, name: str) -> tuple[Array, int]:
        """A field's memory as one row, from which to gather with no copy, and the stride from level to level."""
        if name not in self._flats:
            field = self.fields[name]
            if field.strides[0] <= 0 or field.strides[1] != field.itemsize:
                field = field.copy()
            stride = field.strides[0] // field.itemsize
            row = as_strided(field, ((len(field) - 1) * stride + len(self),), (field.itemsize,), writeable=False)
            self._flats[name] = row, stride
        return self._flats[name]

    def at(self, height_m: Floats, samples: Array | None = None) -> "Air":
        """The air at one height, or at a height for each sample. `samples` picks some; the default is all."""
        return Air(self, height_m, samples)


class Air:
    """The weather at the plant, interpolated between the record's levels.

    For a policy, each quantity is an array over the outlook's samples. For a process, it is one number.

    Attributes
    ----------
    height_m, wind_speed_m_s, lwc_g_m3, cloud_fraction, temperature_c, air_density_kg_m3
        In the units that their names give. ``lwc_g_m3`` is the cloud's liquid water content.
    """

    def __init__(self, sky: Atmosphere, height_m: Floats, samples: Array | None) -> None:
        self._atmosphere = sky
        self._samples = samples
        self.height_m = height_m
        self._indices: dict[int, Array] = {}

    @cached_property
    def wind_speed_m_s(self) -> Array:
        """The mean wind speed, in m/s."""
        return self.read("wind_speed_m_s")

    @cached_property
    def lwc_g_m3(self) -> Array:
        """The liquid water content, in g/m3."""
        return self.read("lwc_g_m3")

    @cached_property
    def cloud_fraction(self) -> Array:
        """The cloud fraction, from 0 to 1."""
        return self.read("cloud_fraction")

    @cached_property
    def temperature_c(self) -> Array:
        """The air temperature, in degrees Celsius."""
        return self.read("temperature_c")

    @cached_property
    def air_density_kg_m3(self) -> Array:
        """The air density, in kg/m3."""
        return self.read("air_density_kg_m3")

    def has(self, name: str) -> bool:
        """Whether the weather has a variable.

        Parameters
        ----------
        name
            The variable's name in the weather's Dataset.
        """
        return name in self._atmosphere.fields

    def at(self, height_m: Floats) -> "Air":
        """The air at the same times and another height.

        Parameters
        ----------
        height_m
            The height above ground, in m: one number, or one for each sample.
        """
        return Air(self._atmosphere, height_m, self._samples)

    def read(self, name: str) -> Array:
        """Any variable of the weather, interpolated to this path. A direction turns the shorter way.

        Parameters
        ----------
        name
            The variable's name in the weather's Dataset.
        """
        field = self._atmosphere.fields[name]
        if field.ndim == 1 or len(field) == 1:
            return self._pick(field.ravel()).astype(float)
        level, share = self._position
        if isinstance(share, float):
            below = self._pick(field[level]).astype(float)
            return below + share * _rise(name, below, self._pick(field[level + 1])) if share else below
        row, stride = self._atmosphere.flat(name)
        if stride not in self._indices:
            self._indices[stride] = level * stride + (np.arange(len(level)) if self._samples is None else self._samples)
        below = row.take(self._indices[stride]).astype(float)
        return below + share * _rise(name, below, row[stride:].take(self._indices[stride]))

    def _pick(self, values: Array) -> Array:
        return values if self._samples is None else values.take(self._samples)

    @cached_property
    def _position(self) -> tuple[Floats, Floats]:
        """The level below, and the share of the way to the next."""
        levels = self._atmosphere.levels_m
        position = np.interp(self.height_m, levels, self._atmosphere.level_numbers)
        if not position.ndim:
            return int(position), float(position % 1)
        below = np.minimum(np.floor(position), len(levels) - 2.0)
        return below.astype(np.intp), position - below


class Reading(Air):
    """The air at one height in one sample, as plain numbers."""

    def __init__(self, sky: Atmosphere, height_m: float, sample: int) -> None:
        self._atmosphere = sky
        self._sample = sample
        self.height_m = height_m

    def at(self, height_m: Floats) -> Air:
        raise SimulationError("a plant's sensors read only the air that it is in. Move it with plant.fly_at.")

    def read(self, name: str) -> Any:
        field = self._atmosphere.fields[name]
        if field.ndim == 1:
            return field.item(self._sample)
        levels_m = self._atmosphere.levels_m.data
        above = bisect_right(levels_m, self.height_m)
        below = field.item(max(above - 1, 0), self._sample)
        if above in (0, len(levels_m)):
            return below
        share = (self.height_m - levels_m[above - 1]) / (levels_m[above] - levels_m[above - 1])
        return below + share * _rise(name, below, field.item(above, self._sample))


def _rise(name: str, below: Floats, above: Floats) -> Floats:
    """A variable's change from one level to the next. A direction turns the shorter way."""
    return (above - below + 180) % 360 - 180 if name == "wind_direction_deg" else above - below


class Moved(Air):
    """The air along a path of which some samples went to other heights. Only those are read anew."""

    def __init__(self, air: Air, count: int, moved: Array, part: Air) -> None:
        super().__init__(air._atmosphere, patched(air.height_m, count, moved, part.height_m), air._samples)
        self._before = air
        self._moved = moved
        self._part = part

    def read(self, name: str) -> Array:
        before, part = (vars(air)[name] if name in vars(air) else air.read(name) for air in (self._before, self._part))
        return patched(before, len(before), self._moved, part)


def patched(values: Floats, count: int, places: Array, others: Floats) -> Floats:
    """A copy with other values in some places. A constant that stays the same stays one number."""
    if not isinstance(others, np.ndarray) and not isinstance(values, np.ndarray) and values == others:
        return values
    values = np.full(count, values, np.result_type(values, others))
    values[places] = others
    return values
