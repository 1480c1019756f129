"""A log's column of water: the names and units that it may have, and what its numbers stand for."""

import re
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from airhes_base.messages import Message, Question
from weather import WeatherError
from weather.dataset import Array
from weather.quantities import Quantity
from weather.tables import Table
from weather.units import Units, conversion, unit_key, units

from .telemetry import WaterForm, form_of_volumes

#: The spellings of each unit, with its size in m3. A depth is a volume on each m2 of mesh: 1 mm is 1 L/m2.
_VOLUMES = {
    "m3": 1.0,
    "L,litre,litres,liter,liters,litros,lt,lts,ltr": 1e-3,
    "mL,cm3,cc": 1e-6,
    "gal,gallons": 3.785411784e-3,
}
_DEPTHS = {"L/m2,L m-2,litres/m2,liters/m2,litros/m2,kg/m2,mm": 1e-3, "mL/m2,mL m-2,g/m2": 1e-6}
#: How many of each period there are in an hour.
_PERIODS = {
    "h,hr,hour": 1.0,
    "min,minute": 60.0,
    "s,sec,second": 3600.0,
    "d,day,dia": 1 / 24,
    "week,semana": 1 / 168,
    "month,mes": 1 / 730.5,
}
#: A unit's key has no slash, so these plurals would be taken for a flow in each second.
_PLURAL = re.compile(r"(?i)(litre|liter|lt|ltr|gal|cc|mm)s\.?")
#: A count of tips is read as if each were a millilitre, and then multiplied by the bucket's size.
_TIPS = units(("tips,tip,count,counts,pulses", 1e-6))


def _rates(amounts: dict[str, float]) -> Units:
    """Every spelling of these amounts over a period, with its factor and offset to m3/h."""
    rates = {}
    for (spellings, m3), (periods, per_h) in product(amounts.items(), _PERIODS.items()):
        for amount, period in product(spellings.split(","), periods.split(",")):
            rates[unit_key(f"{amount}/{period}")] = (m3 * per_h, 0.0)
    return rates


_PER_M2 = units(*_DEPTHS.items()) | _rates(_DEPTHS)
_RATES = units(("lph", 1e-3), ("lpm", 0.06), ("gpm", 0.22712470704)) | _rates(_VOLUMES | _DEPTHS)
_METERS = "meter water_meter meter_reading total water_total total_water total_volume cumulative cumulative_water"
_CATCHES = "catch fog_catch fog_water fog_yield fog_drip tips bucket_tips fog_tips tip_count"

WATER = Quantity(
    _PER_M2 | _TIPS | units(*_VOLUMES.items()) | _RATES,
    -1e9,
    1e12,
    aliases=f"water flow flow_rate water_flow water_rate yield volume water_volume {_METERS} water_cumulative",
    last_resort=_CATCHES,
    choices="L/h L/min m3/h L m3 mL L/m2 mm tips",
)
WHICH_UNIT = Question("unit", "telemetry.units.water", tuple(WATER.choices.split()), examples=("L/h",), is_open=True)
_WHICH_TIP = Question("unit", "telemetry.tip_ml", examples=("5",), is_open=True)


class WaterColumn(NamedTuple):
    """The water of each row of a table."""

    #: In m3/h for a rate, and otherwise in m3.
    values: Array
    water_is: WaterForm
    #: Whether `water_is` rests on the column's name alone.
    is_guessed: bool = False
    #: Whether the values are for each m2 of mesh.
    is_per_m2: bool = False


def read_water(table: Table, water_is: WaterForm | None, tip_ml: float | None) -> WaterColumn:
    """Read the water in its own unit. Unless `water_is` says so, its unit, values and name tell what it holds."""
    values = table.numbers("water", np.inf)
    name = table.name("water")
    if not unit_key(table.units["water"]) and (tip_ml or re.search(r"(?i)(?<![a-z])tips?(?![a-z])", name)):
        table.units["water"] = "tips"
    unit = table.units["water"] = _in_singular(table)
    has_unit = bool(unit_key(unit))
    is_rate = bool(conversion(unit, _RATES))
    is_per_m2 = bool(conversion(unit, _PER_M2))
    if has_unit:
        values = table.converted("water", values, WATER) * _tip_factor(table, tip_ml)
    else:
        table.warnings.insert(
            0,
            f"{name} in {table.file} has no unit, so its numbers are taken as they are, and a fitted efficiency means "
            + Message("nothing. If you know the unit, give it with ", WHICH_UNIT, "."),
        )
    if has_unit and water_is and is_rate != (water_is == "rate"):
        raise WeatherError(f"telemetry.water_is is {water_is}, but {name} is in {unit}. Change one.")
    if water_is or is_rate:
        return WaterColumn(values, water_is or "rate", False, is_per_m2)
    shown = form_of_volumes(values[np.argsort(table.time, kind="stable")])
    water_is = shown or ("meter" if re.search("(?i)meter|total|cumul", name) else "volume")
    if has_unit or water_is == "meter":
        return WaterColumn(values, water_is, not shown, is_per_m2)
    return WaterColumn(values, "rate")


def _in_singular(table: Table) -> str:
    """The water's unit, with `litres` as `litre`."""
    unit = table.units["water"].strip()
    if unit.lower() == "mls":
        which = replace(WHICH_UNIT, choices=("mL", "mL/s"), examples=("mL",))
        raise WeatherError(
            f"{table.name('water')} in {table.file} may be in mL or in mL/s. Say which, with ", which, "."
        )
    plural = _PLURAL.fullmatch(unit)
    return plural[1] if plural else unit


def _tip_factor(table: Table, tip_ml: float | None) -> float:
    """The bucket's size in mL, for a column that counts its tips; otherwise 1."""
    label = f"{table.name('water')} in {table.file}"
    if not conversion(table.units["water"], _TIPS):
        if tip_ml:
            table.warnings.append(f"telemetry.tip_ml is not used, since {label} is in {table.units['water']}.")
        return 1.0
    if not tip_ml:
        raise WeatherError(f"{label} counts the tips of a bucket. Give the mL of one tip, with ", _WHICH_TIP, ".")
    return tip_ml
