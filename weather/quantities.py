"""The quantities that files may hold: their usual names, their units, and their plausible range."""

from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from .dataset import Array, WeatherError
from .units import (
    ALTITUDE,
    ANGLE,
    CONCENTRATION,
    FRACTION,
    LENGTH,
    MIXING_RATIO,
    PRESSURE,
    SPEED,
    TEMPERATURE,
    Units,
    units,
)


class Plausibility(NamedTuple):
    """A check of a whole record near the ground, which catches a wrong unit: the ranges of one statistic of it."""

    statistic: Callable[[Array], float]
    words: str
    usual: tuple[float, float]
    possible: tuple[float, float]


@dataclass(frozen=True)
class Quantity:
    """How to recognise one quantity in a file, and bring it to its own unit. Lists of names are parted by spaces."""

    units: Units
    #: Values outside this range, in the quantity's own unit, are codes for missing or faults.
    low: float
    high: float
    #: CF standard names.
    standard_names: str = ""
    #: Variable and column names, in lower case, best first.
    aliases: str = ""
    #: The units to offer in a message.
    choices: str = ""
    #: Further names that only tables have, and a pattern for a column that may hold it under a name that is not known.
    in_tables: str = ""
    looks_like: str = ""
    plausibility: Plausibility | None = None
    #: The units to offer too where all values are whole numbers, as services give them to save the decimal mark.
    whole_steps: str = ""
    #: Names that count only in a table where no column has one of the others.
    last_resort: str = ""


_SPEEDS = "m/s km/h kt mph"
_LENGTHS = "m km ft mi"
_WIND = Plausibility(np.mean, "a mean of {:.3g} m/s", (0.2, 25), (0, 45))


def _wind(standard_names: str, aliases: str, low: float = -200) -> Quantity:
    return Quantity(SPEED, low, 200, standard_names, aliases, _SPEEDS, plausibility=None if low else _WIND)


def _light(standard_names: str, aliases: str) -> Quantity:
    return Quantity(units(("W/m2", 1), ("kW/m2", 1000)), -50, 1600, standard_names, aliases, "W/m2 kW/m2")


QUANTITIES = {
    "wind": Quantity(
        SPEED,
        0,
        200,
        "wind_speed",
        "wind_speed wind wspd wsp ws speed spd wind_spd wind_velocity ff",
        _SPEEDS,
        "wind_sp sknt velocidad_viento vel_viento viento vento_velocidade velocidade_vento vel_vento vento",
        r"wind|^ws|speed|spd|anem|v[ie]+nto|veloc",
        _WIND,
        whole_steps="0.1m/s",
    ),
    "u": _wind("eastward_wind x_wind grid_eastward_wind", "u ua uwind uwnd u_wind ugrd"),
    "v": _wind("northward_wind y_wind grid_northward_wind", "v va vwind vwnd v_wind vgrd"),
    "u10": _wind("", "u10 u10m uas 10u sfc_wind_u_10m"),
    "v10": _wind("", "v10 v10m vas 10v sfc_wind_v_10m"),
    "u100": _wind("", "u100 100u"),
    "v100": _wind("", "v100 100v"),
    "wind10": _wind("", "si10 sfcwind", 0),
    "gust": Quantity(
        SPEED,
        0,
        200,
        "wind_speed_of_gust",
        "gust gusts wind_gust wind_gusts gust_speed",
        _SPEEDS,
        "gst wind_gust_speed hi_speed racha rafaga rajada vento_rajada_maxima",
        "gust|racha|rafaga|rajada",
    ),
    "direction": Quantity(
        ANGLE,
        0,
        360.01,
        "wind_from_direction",
        "wind_direction wind_dir wdir wd wind_from_direction",
        "deg rad",
        "direction dir drct direccion_viento dir_viento direccion direcao_vento vento_direcao windrichtung",
        whole_steps="10deg",
    ),
    "lwc": Quantity(
        CONCENTRATION,
        -0.2,
        6,
        "mass_concentration_of_cloud_liquid_water_in_air mass_concentration_of_liquid_water_in_air",
        "lwc liquid_water_content liquid_water cloud_water",
        "g/m3 mg/m3 kg/m3",
        looks_like="lwc|liquid",
        plausibility=Plausibility(np.mean, "a mean of {:.3g} g/m3", (-1, 1.5), (-1, 4)),
    ),
    "mixing_ratio": Quantity(
        MIXING_RATIO,
        -2e-4,
        0.01,
        "mass_fraction_of_cloud_liquid_water_in_air mass_fraction_of_cloud_liquid_water "
        "cloud_liquid_water_mixing_ratio",
        "clwc ql qcloud clw qc clwmr cldliq",
        "kg/kg g/kg",
    ),
    "cloud_fraction": Quantity(
        FRACTION,
        -0.01,
        1.01,
        "cloud_area_fraction_in_atmosphere_layer cloud_area_fraction",
        "cloud_fraction cc cldfra cloud cl lcc tcc clt cloud_cover",
        "% 1 oktas tenths",
        "cloud_cover_low low_cloud_cover low_cloud low_oktas opaque_sky_cover",
    ),
    "total_cover": Quantity(
        FRACTION,
        -0.01,
        1.01,
        choices="% 1 oktas tenths",
        in_tables="cloud_cover total_cloud_cover tcc clt total_oktas sky_cover nubosidad nebulosidade",
    ),
    "cloud_base": Quantity(
        LENGTH,
        0,
        1e5,
        aliases="cbh cloud_base cloud_base_height ceiling ceiling_height",
        choices="m ft km",
        in_tables="cig cloud_ceiling techo teto",
        looks_like="ceil|cloud.?(base|height)",
        plausibility=Plausibility(np.max, "a highest value of {:.3g} m", (100, 1e5), (13, 1e5)),
        whole_steps="10m 100ft",
    ),
    "cloud_top": Quantity(
        LENGTH,
        0,
        1e5,
        "",
        "cloud_top cloud_top_height cth",
        "m ft km",
        "inversion_base inversion_base_height inversion_height",
    ),
    "visibility": Quantity(
        LENGTH,
        0,
        5e5,
        "visibility_in_air",
        "visibility vis mor vsby",
        _LENGTHS,
        "visib visibilidad visibilidade",
        r"\bvis",
        Plausibility(np.max, "a highest value of {:.3g} m", (150, 5e5), (17, 5e5)),
    ),
    "humidity": Quantity(
        FRACTION,
        0,
        1.6,
        "relative_humidity",
        "relative_humidity humidity rh relhum rel_humidity hurs",
        "% 1",
        "rhum relh hum humid rel_hum humedad_relativa humedad umidade_relativa umidade_relativa_ar umidade",
        r"hum|\brh|umid",
        Plausibility(np.max, "a highest value of {:.1%}", (0.15, 1.6), (0.017, 1.6)),
    ),
    "dew_point": Quantity(
        TEMPERATURE,
        -150,
        45,
        choices="C F K",
        in_tables="dew_point dew_point_temperature dewpt dewp dwpt dew_pt tdew td d2m punto_rocio ponto_orvalho",
    ),
    "specific_humidity": Quantity(MIXING_RATIO, -1e-3, 0.06, "specific_humidity", "q qv hus qvapor", "kg/kg"),
    "temperature": Quantity(
        TEMPERATURE,
        -150,
        65,
        "air_temperature",
        "temperature air_temperature t ta temp air_temp air_t tair t2m tas",
        "C F K",
        "airtc airtf atmp tdry dry_bulb dry_bulb_temperature ambient_temperature temperatura temperatura_aire "
        "temperatura_ar temperatura_ar_bulbo_seco",
        r"te?mp|\bairt|^t\b|dry.?bulb",
        Plausibility(np.mean, "a mean of {:.3g} C", (-40, 38), (-90, 55)),
        whole_steps="0.1C",
    ),
    "hill_temperature": Quantity(
        TEMPERATURE,
        -150,
        65,
        aliases="hill_temperature hill_temp hill_air_temperature summit_temperature",
        choices="C F K",
        plausibility=Plausibility(np.mean, "a mean of {:.3g} C", (-40, 38), (-90, 55)),
    ),
    "pressure": Quantity(
        PRESSURE,
        0,
        115000,
        "air_pressure surface_air_pressure",
        "pressure air_pressure pressure_f pressure_level plev pfull pl pres isobaricinhpa level lev sp ps sfc_pressure",
        "hPa Pa kPa inHg mmHg",
        "surface_pressure station_pressure surface_air_pressure bp presion pressao",
        plausibility=Plausibility(np.mean, "a mean of {:.0f} Pa", (5e4, 1.1e5), (3e4, 1.15e5)),
    ),
    "density": Quantity(
        units(("kg/m3", 1), ("g/m3", 0.001)), 0, 2, "air_density", "air_density density rho airdens", "kg/m3"
    ),
    "dni": _light("", "dni direct_normal_irradiance direct_irradiance"),
    "ghi": _light("surface_downwelling_shortwave_flux_in_air", "ghi global_horizontal_irradiance rsds swgdn"),
    # ERA5 sums the light on level ground over the hour before each stamp. Its other products sum over longer.
    "direct_sum": Quantity(units(("J/m2", 1 / 3600)), -50, 1e6, "", "fdir", "J/m2"),
    "global_sum": Quantity(units(("J/m2", 1 / 3600)), -50, 1e6, "", "ssrd", "J/m2"),
    "height": Quantity(LENGTH, -5000, 2e5, "height", "height height_f height_agl heightaboveground", "m ft km"),
    "altitude": Quantity(
        ALTITUDE,
        -2000,
        2e5,
        "geopotential geopotential_height altitude height_above_mean_sea_level",
        "z zg gh h hgt altitude",
        "m ft km m2/s2",
        "geopotential_height height_asl height_amsl hght",
    ),
    "ground": Quantity(
        ALTITUDE,
        -600,
        9000,
        "surface_altitude surface_geopotential",
        "orog phis sfc_height_amsl elevation terrain",
        "m",
    ),
}
#: What `names` may map beside the quantities.
AXES = ("time", "latitude", "longitude")


def check_mapped(mapping: dict[str, str], known: list[str], option: str) -> None:
    """Refuse a table such as `weather.names` if one of its keys is no known quantity."""
    for name in mapping:
        if name not in known:
            nearest = get_close_matches(name, known, 1, 0.0)[0]
            raise WeatherError(
                f"{option}.{name} is no known quantity. Did you mean {nearest}? They are: {', '.join(known)}."
            )
