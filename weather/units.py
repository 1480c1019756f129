"""Units as files spell them."""

import math
import re
import unicodedata

from .atmosphere import GRAVITY_M_S2

#: A unit's factor and offset to the quantity's own unit.
Units = dict[str, tuple[float, float]]


def unit_key(text: str) -> str:
    """One spelling for `m s**-1`, `m/s`, `m_s` and `m·s⁻¹`."""
    text = unicodedata.normalize("NFKC", text).lower().replace("\u2212", "-").replace("%", "pct").strip()
    text = re.sub(r"degrees?|deg|\u00b0|\u00ba|\ufffd", "", text) or text
    return re.sub(r"-1|per(?!cent)|[\s*^+/._()\[\]\u00b7-]", "", text)


def units(*rows: tuple[str, float] | tuple[str, float, float]) -> Units:
    """A table of units. Each row has a unit's spellings, parted by commas; its factor; and perhaps its offset."""
    table = {}
    for spellings, factor, *offset in rows:
        for spelling in spellings.split(","):
            table[unit_key(spelling)] = factor, offset[0] if offset else 0.0
    return table


SPEED = units(
    ("m/s,mps,m/sec,m/seg,meters per sec,meter/second,meters/second,metres/second", 1),
    ("km/h,kph,km/hr,kmph", 1 / 3.6),
    ("kt,kts,kn,knot,knots,nudos", 1852 / 3600),
    ("mph,mp/h,mi/h,miles/hour", 0.44704),
    ("cm/s", 0.01),
    ("ft/s", 0.3048),
)
LENGTH = units(
    ("m,metros,meter,meters,metre,metres,gpm,m agl,m asl,m amsl", 1),
    ("km", 1000),
    ("ft,feet", 0.3048),
    ("dam,decameters,decametres", 10),
    ("nmi", 1852),
    ("mi,mile,miles,sm", 1609.344),
)
ALTITUDE = LENGTH | units(("m2/s2,J/kg", 1 / GRAVITY_M_S2))
TEMPERATURE = units(("C,Celsius,oC", 1), ("K,Kelvin", 1, -273.15), ("F,Fahrenheit", 5 / 9, -160 / 9))
PRESSURE = units(
    ("Pa,pascal,pascals", 1),
    ("hPa,mb,mbar,millibar,millibars", 100),
    ("kPa", 1000),
    ("inHg", 3386.39),
    ("mmHg", 133.322),
    ("atm", 101325),
)
FRACTION = units(
    ("1,(0 - 1),fraction,-", 1),
    ("%,percent,percents,%RH", 0.01),
    ("tenths", 0.1),
    ("okta,oktas,octas,octants,eighths", 0.125),
)
ANGLE = units(
    ("deg,degree,degrees,\u00b0,\u00ba,degrees true,deg N,degrees north,gr,grados,graus,Grad", 1),
    ("rad,radian,radians", math.degrees(1)),
)
CONCENTRATION = units(("g/m3", 1), ("kg/m3", 1000), ("mg/m3", 0.001))
MIXING_RATIO = units(("kg/kg,1,g/g", 1), ("g/kg", 0.001), ("mg/kg", 1e-6))


#: Of a word in front of a unit, as in `tenths of m/s`.
_SCALES = {"tenth": 0.1, "hundredth": 0.01, "ten": 10, "hundred": 100, "thousand": 1000}
#: A fraction's whole span, as in `0-100` or `0 to 8`.
_SPAN = re.compile(r"0 ?(?:-|\u2013|to|\.\.+) ?(?P<full>1|8|10|100) ?%?")
#: A number or a word, and then a unit: `0.1 m/s`, `1/10 m/s`, `100s of feet` or `tenths of a knot`.
_SCALED_UNIT = re.compile(
    r"(?:(?P<inverse>1/)?(?P<number>\d*[.,]?\d+(?:e-?\d+)?)s?|(?P<word>[a-z]+?)s of)"
    r"[ *x]*(?:of )?(?:an? )?(?P<unit>\D.*)"
)


def conversion(unit: str, known: Units) -> tuple[float, float] | None:
    """The factor and offset of a unit, also a scaled one such as `0.1 m/s`, `hundreds of feet` or `0-100`."""
    text = unicodedata.normalize("NFKC", unit).lower().strip(" ()[]")
    span = _SPAN.fullmatch(text)
    if span:
        return (1 / int(span["full"]), 0.0) if known is FRACTION else None
    scaled = _SCALED_UNIT.fullmatch(text)
    if not scaled or unit_key(scaled["unit"]) not in known:
        return known.get(unit_key(unit))
    size = float(scaled["number"].replace(",", ".")) if scaled["number"] else _SCALES.get(scaled["word"], 0)
    if not 1e-9 < size < 1e9:
        return None
    factor, offset = known[unit_key(scaled["unit"])]
    return factor / size if scaled["inverse"] else factor * size, offset
