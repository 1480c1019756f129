"""Every unit's factor, against SciPy's constants."""

import numpy as np
import pytest
from scipy import constants as si

from weather import WeatherError, units
from weather.quantities import QUANTITIES
from weather.unit_checks import convert

#: By quantity: spellings, and how much 7 of them are in the quantity's own unit.
SEVEN = {
    "wind": {
        "m/s,mps,m/sec,m/seg,meters per sec,meter/second,meters/second,metres/second": 7,
        "km/h,kph,km/hr,kmph": 7 * si.kmh,
        "kt,kts,kn,knot,knots,nudos": 7 * si.knot,
        "mph,mp/h,mi/h,miles/hour": 7 * si.mph,
        "cm/s": 7 * si.centi,
        "ft/s": 7 * si.foot,
    },
    "altitude": {
        "m,metros,meter,meters,metre,metres,gpm,m agl,m asl,m amsl": 7,
        "km": 7 * si.kilo,
        "dam,decameters,decametres": 7 * si.deka,
        "ft,feet": 7 * si.foot,
        "nmi": 7 * si.nautical_mile,
        "mi,mile,miles,sm": 7 * si.mile,
        "m2/s2,J/kg": 7 / si.g,
    },
    "temperature": {
        "C,Celsius,oC": 7,
        "K,Kelvin": si.convert_temperature(7, "K", "C"),
        "F,Fahrenheit": si.convert_temperature(7, "F", "C"),
    },
    "pressure": {
        "Pa,pascal,pascals": 7,
        "hPa,mb,mbar,millibar,millibars": 7 * si.milli * si.bar,
        "kPa": 7 * si.kilo,
        "inHg": 7 * si.mmHg * si.inch / si.milli,
        "mmHg": 7 * si.mmHg,
        "atm": 7 * si.atm,
    },
    "humidity": {
        "1,(0 - 1),fraction,-": 7,
        "%,percent,percents,%RH": 7 / 100,
        "tenths": 7 / 10,
        "okta,oktas,octas,octants,eighths": 7 / 8,
    },
    "lwc": {"g/m3": 7, "kg/m3": 7 * si.kilo, "mg/m3": 7 * si.milli},
    "mixing_ratio": {"kg/kg,1,g/g": 7, "g/kg": 7 * si.milli, "mg/kg": 7 * si.micro},
    "density": {"kg/m3": 7, "g/m3": 7 * si.gram},
    "dni": {"W/m2": 7, "kW/m2": 7 * si.kilo},
    "direct_sum": {"J/m2": 7 / si.hour},
}


@pytest.mark.parametrize("role", SEVEN)
def test_every_unit_has_its_factor(role):
    known = QUANTITIES[role].units
    expected = {spelling: value for spellings, value in SEVEN[role].items() for spelling in spellings.split(",")}
    for spelling, value in expected.items():
        factor, offset = units.conversion(spelling, known)
        assert 7 * factor + offset == pytest.approx(value, rel=1e-5), spelling
    # A further spelling needs no row here, but a further factor does.
    assert set(known.values()) == {units.conversion(spelling, known) for spelling in expected}


@pytest.mark.parametrize(
    ("role", "values", "offered"),
    [("wind", [69, 72, 35], "0.1m/s"), ("temperature", [54, 58, -20], "0.1C"), ("cloud_base", [60, 250, 12], "10m")],
)
def test_whole_numbers_may_be_in_steps_of_a_unit(role, values, offered):
    with pytest.raises(WeatherError, match=f"fit .*{offered}"):
        convert(np.array(values), "", QUANTITIES[role], "x", "key")
