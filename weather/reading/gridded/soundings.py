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
#: A mast does not move by as much as this, nor does the weather change the pressure so. With the highest sound value.
_MOVES = ((LENGTH, 100.0, 6e4), (PRESSURE, 15000.0, 115000.0))


def says_sonde(dataset: xr.Dataset, file: str) -> bool:
    words = slug(" ".join([file, *(str(value) for key, value in dataset.attrs.items() if key.lower() in _TITLES)]))
    return bool(_SONDE.search(words))


def refusal(file: str, is_sonde: bool = True) -> WeatherError:
    what = "is radiosonde NetCDF" if is_sonde else "climbs from record to record, as radiosonde NetCDF does"
    return WeatherError(
        f"{file} {what}, which is not read: it is no time series at one height. Use the station's soundings as "
        "saved from the University of Wyoming's site, or a CSV with a row for each time and height (time, "
        "height_m, wind_speed_m_s), in which the rows of an ascent share its launch time."
    )


def check_no_ascent(dataset: xr.Dataset, variables: Variables, cells: dict[str, int], file: str) -> None:
    """Soundings pass only where they are laid on fixed levels, at a fixed place."""
    moving = [dim for dim, size in cells.items() if size > 1]
    winds = variables.on_levels(*WINDS)
    axes = {name for role in ("height", "altitude", "pressure") for name in variables.roles.get(role, [])}
    is_fixed = bool(winds and variables.time_dim and not moving) and set(variables.levels_of(winds[0])) <= axes
    is_model = bool({"lwc", "mixing_ratio"} & variables.roles.keys()) or (
        len(cells) == 2 and all(dataset[dim].attrs.get("units") not in ("m", "hPa", "Pa") for dim in cells)
    )
    if says_sonde(dataset, file) and not is_fixed and not is_model:
        raise refusal(file)
    if winds or variables.lone_pressure():
        return
    along = [variables.time_dim] if variables.time_dim else moving[:1] * (len(moving) == 1)
    for name, variable in variables.all.items():
        if (name in axes or name.lower() in _MORE_NAMES) and [d for d, n in variable.sizes.items() if n > 1] == along:
            for units, most, highest in _MOVES:
                unit = units.get(unit_key(unit_of(variable)))
                if unit:
                    values = np.ravel(variable.values) * unit[0]
                    values = values[(values > 0) & (values < highest)]
                    if len(values) and np.ptp(np.percentile(values, [2, 98])) > most:
                        raise refusal(file, is_sonde=False)
