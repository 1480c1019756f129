"""The one form that all weather takes: a Dataset on time (UTC) and height (m above ground)."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from airhes_base.arguments import checked
from airhes_base.messages import UserError, with_stored_parts

from .direction import turn_deg

Array = NDArray[Any]
#: A number or a NumPy array of numbers. Arguments broadcast against each other.
Floats: TypeAlias = Any

#: Records beyond these sizes are refused before memory is taken. 300 hourly years are 2.6 million samples.
MAX_YEARS = 1000
MAX_SAMPLES = 10_000_000
MAX_VALUES = 250_000_000

#: The variables that every record has, on (time, height). NaN marks a missing sample.
VARIABLES = {
    "wind_speed_m_s": {"standard_name": "wind_speed", "units": "m s-1"},
    "lwc_g_m3": {
        "standard_name": "mass_concentration_of_cloud_liquid_water_in_air",
        "long_name": "liquid water content, mean over cloudy and clear air",
        "units": "g m-3",
    },
    "cloud_fraction": {"standard_name": "cloud_area_fraction_in_atmosphere_layer", "units": "1"},
    "temperature_c": {"standard_name": "air_temperature", "units": "degC"},
    "air_density_kg_m3": {"standard_name": "air_density", "units": "kg m-3"},
}
#: The gust and the direction are on (time, height), and the others on time alone.
OPTIONAL_VARIABLES = {
    "gust_m_s": {"standard_name": "wind_speed_of_gust", "units": "m s-1"},
    "wind_direction_deg": {"standard_name": "wind_from_direction", "units": "degree"},
    "surface_temperature_c": {"long_name": "air temperature near the ground", "units": "degC"},
    "surface_dew_point_c": {"standard_name": "dew_point_temperature", "units": "degC"},
    "hill_temperature_c": {"long_name": "air temperature on a hill above the record", "units": "degC"},
    "direct_irradiance_w_m2": {"long_name": "direct sunlight on a surface that faces the sun", "units": "W m-2"},
    "direct_horizontal_w_m2": {"standard_name": "surface_direct_downwelling_shortwave_flux_in_air", "units": "W m-2"},
    "global_horizontal_w_m2": {"standard_name": "surface_downwelling_shortwave_flux_in_air", "units": "W m-2"},
    "sun_elevation_deg": {"standard_name": "solar_elevation_angle", "units": "degree"},
    "sun_azimuth_deg": {"standard_name": "solar_azimuth_angle", "units": "degree"},
}


class WeatherError(UserError):
    """Raised for weather that cannot be read or used. It is a `ValueError`, whose message gives cause and cure."""


def check_size(samples: float, levels: int = 1) -> None:
    """Refuse a record that would be too large, before its memory is taken."""
    if samples > MAX_SAMPLES or samples * levels > MAX_VALUES:
        raise WeatherError(
            f"{samples:,.0f} samples on {levels} heights are more than a record may hold ({MAX_SAMPLES:,} samples, "
            f"{MAX_VALUES:,} values of a variable). Use a shorter period or a longer step."
        )


def assemble(
    time: Array, height_m: Array, fields: Mapping[str, Array], source: str, assumptions: Iterable[str], **attrs: object
) -> xr.Dataset:
    """Label arrays on (time, height), or on time alone, as a weather record."""
    known = VARIABLES | OPTIONAL_VARIABLES
    height_attrs = {"standard_name": "height", "long_name": "height above ground", "units": "m", "positive": "up"}
    return xr.Dataset(
        {name: (("time", "height")[: values.ndim], values, known[name]) for name, values in fields.items()},
        coords={
            "time": ("time", time.astype("datetime64[s]"), {"standard_name": "time", "long_name": "time, UTC"}),
            "height": ("height", np.asarray(height_m, float), height_attrs),
        },
        attrs={
            "Conventions": "CF-1.11",
            "source": source,
            "assumptions": "\n".join(dict.fromkeys(assumptions)),
            **{name: value for name, value in attrs.items() if value is not None},
        },
    )


@checked(WeatherError)
def assumptions(weather: xr.Dataset) -> list[str]:
    """List everything that was assumed in making a record.

    Parameters
    ----------
    weather
        A weather record, as `read` or `generate` gives it.

    Returns
    -------
    list of str
        A sentence or two for each assumption. They are for people, and their wording may change.
    """
    return _notes(weather, "assumptions")


@checked(WeatherError)
def warnings(weather: xr.Dataset) -> list[str]:
    """List what may make a record misleading, such as a stuck sensor or a column that was not used.

    Parameters
    ----------
    weather
        A weather record, as `read` or `generate` gives it.

    Returns
    -------
    list of str
        A sentence or two for each warning. They are for people, and their wording may change.
    """
    return _notes(weather, "warnings")


def _notes(weather: xr.Dataset, attribute: str) -> list[str]:
    """The lines of an attribute, with the questions that they ask."""
    lines = str(weather.attrs.get(attribute, "")).splitlines()
    return with_stored_parts(lines, weather.attrs.get("note_parts"))


def place_of(weather: xr.Dataset) -> dict[str, Any] | None:
    """For weather from Open-Meteo: the place that was found, the model's cell, and the ground's height in each."""
    return json.loads(weather.attrs.get("place", "null"))


def axis_of(weather: xr.Dataset, name: str) -> Array:
    """As `weather[name].values`, without the cost of a DataArray."""
    index = weather.get_index(name) if name in weather.sizes else weather[name]
    return np.asarray(index.values)


@checked(WeatherError)
def check_form(weather: xr.Dataset) -> None:
    """Check that a Dataset has the form that a run needs. Use it on weather that you assemble yourself.

    Parameters
    ----------
    weather
        It needs `wind_speed_m_s`, `lwc_g_m3` (the mean over cloudy and clear air), `cloud_fraction`, `temperature_c`
        and `air_density_kg_m3`, each on the dimensions `time` and `height`. Time is datetime64 in UTC, and height is in
        m above ground. Both must rise without repeats. NaN marks a missing sample.

    Raises
    ------
    WeatherError
        If it has another form, or no samples. The message says what is wrong.
    """
    if "lwc_g_m3" not in weather and "wind_speed_m_s" in weather:
        raise WeatherError(
            f"the weather ({weather.attrs.get('source', 'a Dataset')}) has wind but no cloud water, so no catch can be "
            "simulated. Add a file with cloud liquid water (in ERA5: clwc, on pressure levels).",
            *(" " + each for each in warnings(weather)),  # They name what was passed over.
        )
    for name in VARIABLES:
        if name not in weather or set(weather.variables[name].dims) != {"time", "height"}:
            raise WeatherError(
                f"the weather needs {name} on (time, height). weather.generate gives an example of the form."
            )
    if weather.sizes["time"] == 0:
        raise WeatherError("the weather has no samples. Check the period that was asked for.")
    if "time" not in weather.variables or weather.variables["time"].dtype.kind != "M":
        raise WeatherError("the weather's time must be datetime64, in UTC.")
    for axis in ("time", "height"):
        values = axis_of(weather, axis)
        if not np.all(values[1:] > values[:-1]):
            raise WeatherError(f"the weather's {axis} must rise without repeats. Sort it and drop the duplicates.")


@checked(WeatherError)
def at_height(weather: xr.Dataset, name: str, height_m: float) -> Array:
    """Take one variable of a record at one height.

    Parameters
    ----------
    weather
        A weather record.
    name
        A variable on (time, height), such as `wind_speed_m_s` or `lwc_g_m3`.
    height_m
        In m above ground. Between two of the record's heights the values are interpolated linearly. Outside them, the
        nearest one's values are used. A direction turns the shorter way.

    Returns
    -------
    numpy.ndarray
        One value for each time, in the unit that the variable's name gives.
    """
    levels = weather["height"].values
    position = float(np.interp(height_m, levels, np.arange(len(levels))))
    below = int(position)
    share = position % 1
    values = weather[name].isel(height=below).values.astype(float)
    if not share:
        return values
    above = weather[name].isel(height=below + 1).values
    if name == "wind_direction_deg":
        return (values + share * turn_deg(values, above)) % 360
    return values + share * (above - values)
