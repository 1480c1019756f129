"""Telling a radiosonde's file, in which the height changes from each record to the next, from a time series."""

import re

import numpy as np
import xarray as xr

from ...dataset import WeatherError
from ...units import LENGTH, PRESSURE, unit_key
from .name_matching import slug, unit_of
from .variables import WINDS, Variables

_TITLES = ("title", "id", "source", "instrument", "datastream", "zeb_platform", "platform_id", "dod_version")
_SONDE = re.compile(r"(radio|rawin|drop)_?sonde|sondewnpn|(^|_)igra(?![a-z])")
_MORE_NAMES = ("press", "p", "gpsalt", "geopot", "geopotential_altitude", "gps_altitude")
#: For heights in m and pressures in Pa: the units, the most that they change at a mast, and the highest real value.
_MOST_CHANGES = ((LENGTH, 100.0, 6e4), (PRESSURE, 15000.0, 115000.0))


def names_a_sonde(dataset: xr.Dataset, file: str) -> bool:
    """Whether the file's name or its titles speak of a radiosonde."""
    words = slug(" ".join([file, *(str(value) for key, value in dataset.attrs.items() if key.lower() in _TITLES)]))
    return bool(_SONDE.search(words))


def sounding_error(file: str, is_sonde: bool = True) -> WeatherError:
    what = "is radiosonde NetCDF" if is_sonde else "climbs from record to record, as radiosonde NetCDF does"
    return WeatherError(
        f"{file} {what}, which is not read: it is no time series at one height. Use the station's soundings as "
        "saved from the University of Wyoming's site, or a CSV with a row for each time and height (time, "
        "height_m, wind_speed_m_s), in which the rows of an ascent share its launch time."
    )


def check_is_no_sounding(dataset: xr.Dataset, variables: Variables, cells: dict[str, int], file: str) -> None:
    """Refuse a radiosonde's own record. Soundings pass only if they are laid on fixed levels, at a fixed place."""
    moving = [dim for dim, size in cells.items() if size > 1]
    winds = variables.on_levels(*WINDS)
    axes = {name for role in ("height", "altitude", "pressure") for name in variables.roles.get(role, [])}
    is_fixed = bool(winds and variables.time_dim and not moving) and set(variables.levels_of(winds[0])) <= axes
    is_model = bool({"lwc", "mixing_ratio"} & variables.roles.keys()) or (
        len(cells) == 2 and all(dataset[dim].attrs.get("units") not in ("m", "hPa", "Pa") for dim in cells)
    )
    if names_a_sonde(dataset, file) and not is_fixed and not is_model:
        raise sounding_error(file)
    if winds or variables.lone_pressure():
        return
    record_dims = moving if len(moving) == 1 else []
    if variables.time_dim:
        record_dims = [variables.time_dim]
    for name, variable in variables.all.items():
        is_vertical = name in axes or name.lower() in _MORE_NAMES
        long_dims = [dim for dim, size in variable.sizes.items() if size > 1]
        if is_vertical and long_dims == record_dims and _climbs(variable):
            raise sounding_error(file, is_sonde=False)


def _climbs(variable: xr.Variable) -> bool:
    """Whether a height or a pressure changes by more than it can at a mast."""
    for units, most_change, highest in _MOST_CHANGES:
        unit = units.get(unit_key(unit_of(variable)))
        if unit:
            values = np.ravel(variable.values) * unit[0]
            values = values[(values > 0) & (values < highest)]
            if len(values) and np.ptp(np.percentile(values, [2, 98])) > most_change:
                return True
    return False
