"""Quantities that files hold in another form, such as a wind speed as two components. Nothing here is assumed."""

import re

import numpy as np

from ..atmosphere import air_density_kg_m3
from ..dataset import Array
from ..direction import direction_from_components_deg
from ..estimation import humidity_from_dew_point, humidity_from_specific

#: Arrays by the name of their quantity.
Fields = dict[str, Array]


def wind_speed(fields: Fields, suffix: str = "") -> Array | None:
    """Wind speed in m/s, as given or else from its components. The suffix is a height, as in `wind10` or `u@40`."""
    given = fields.get("wind" + suffix)
    east = fields.get("u" + suffix)
    north = fields.get("v" + suffix)
    if east is None or north is None:
        return given
    from_components = np.hypot(east, north)
    return from_components if given is None else np.where(np.isnan(given), from_components, given)


def wind_direction(fields: Fields) -> Array | None:
    """In degrees from north: as given, or else from the components of the lowest wind that has them."""
    suffixes = [role[1:] for role in fields if re.fullmatch(r"u(@?\d.*)?", role) and f"v{role[1:]}" in fields]
    given = fields.get("direction")
    if not suffixes:
        return None if given is None else given % 360
    suffix = min(suffixes, key=lambda each: float(each.lstrip("@") or 0))
    from_components = direction_from_components_deg(fields["u" + suffix], fields["v" + suffix])
    return from_components if given is None else np.where(np.isnan(given), from_components, given % 360)


def measured_winds(surface: Fields) -> dict[float, Array]:
    """The wind speeds whose height is known, by that height in m, lowest first."""
    matches = [re.fullmatch(r"(?:wind|u)(@?\d.*)", role) for role in surface]
    winds = {}
    for suffix in sorted({match[1] for match in matches if match}):
        wind = wind_speed(surface, suffix)
        if wind is not None:
            winds[float(suffix.lstrip("@"))] = wind
    return dict(sorted(winds.items()))


def relative_humidity(fields: Fields) -> Array | None:
    """As a fraction: as measured, or else from the dew point."""
    if "dew_point" not in fields or "temperature" not in fields:
        return fields.get("humidity")
    given = fields.get("humidity", np.nan)
    return np.where(np.isnan(given), humidity_from_dew_point(fields["dew_point"], fields["temperature"]), given)


def any_humidity(fields: Fields) -> Array | None:
    """The relative humidity as a fraction, from any measure of humidity."""
    humidity = relative_humidity(fields)
    if humidity is None and fields.keys() >= {"specific_humidity", "temperature", "pressure"}:
        return humidity_from_specific(fields["specific_humidity"], fields["temperature"], fields["pressure"])
    return humidity


def air_density(fields: Fields) -> Array | None:
    """In kg/m3: as given, or else from pressure and temperature."""
    if "density" in fields or "pressure" not in fields or "temperature" not in fields:
        return fields.get("density")
    specific_humidity = np.nan_to_num(fields.get("specific_humidity", 0.0))
    return air_density_kg_m3(fields["pressure"], fields["temperature"], specific_humidity)
