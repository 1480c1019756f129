"""What a variable with an unknown name holds, by the words of its names and by its unit.

Stations add a statistic, an interval or a height to a usual name, as in `wspd_arith_mean` or `rh_2m_avg`. Without those
it is known. A variable that only resembles a quantity is never used, but is named to the user.
"""

import re

import xarray as xr

from ...quantities import QUANTITIES
from ...units import MIXING_RATIO, conversion

_SPELLINGS = {"hectopascal(hpa)": "hPa", "hectopascal": "hPa", "hectopascals": "hPa", "dimensionless": "1"}
_INTERVAL = r"(?:\d+|one|ten)_?(?:s|sec|second|mn|min|minute|h|hr|hour)s?"
_HEIGHT = r"(?:at_)?\d+(?:\.\d+)?_?(?:m|metres?|meters?)(?:_above_ground|_agl)?"
#: Words that do not change what a variable holds.
_QUALIFIER_WORDS = (
    "mean|avg|ave|average|averaged|arith|arithmetic|scalar|horizontal|hourly|daily|instantaneous|inst|obs|observed"
    "|measured|corrected|ambient|outdoor|atmos|atmospheric|barometric|near_surface|of|the"
)
_QUALIFIERS = re.compile(rf"(?<![a-z0-9])(?:{_INTERVAL}|{_QUALIFIER_WORDS})(?![a-z0-9])|{_HEIGHT}(?![a-z0-9])")
#: Words that make a variable something else than the quantity that it resembles.
_ANOTHER_THING = re.compile(
    r"dew|soil|skin|water_temp|lake|snow|surface_temp|potential|virtual|wet|bright|tendency|advect|flux|path|column"
    r"|max|std|deviation|error|uncert|flag|qc|quality|panel|logger|tempo|chill|vertical|direction|gust|vec|friction"
    r"|specific|absolute|vapou?r|(?<![a-z])(?:sea|ice|min|minimum|sd)(?![a-z])"
)
#: Those of them that are a quantity's own.
_OWN_WORDS = {"dew_point": "dew", "gust": "gust|max", "specific_humidity": "specific", "lwc": "specific"}
#: For each quantity that is named when it is missing, the words that suggest it.
LOOKS_LIKE = {
    "wind": r"wind|wspd|(^|_)(ws|ff)|speed|anem|veloc",
    "gust": r"gust",
    "temperature": r"temp|(^|_)(t_?air|air_?t|tdry|ta?\d*(_|$))|dry_?bulb",
    "lwc": r"lwc|liquid_water|cloud_water|fog_water",
    "cloud_base": r"cloud_?base|ceil|cbh|cloud_height",
    "visibility": r"(^|_)(vis(?!ible)|vsby|mor(_|$))|optical_range",
    "humidity": r"humid|(^|_)(rh|relh)",
    "dew_point": r"dew|dwpt|(^|_)td",
}
#: These words with a fitting unit can be nothing else, whatever instrument is named beside them.
_UNMISTAKABLE = {
    "visibility": r"visibility|optical_range",
    "humidity": r"relative_humidity$",
    "dew_point": r"dew_?point_temp",
}
#: The quantities that are known by a usual name with qualifiers around it.
BY_WORDS = (*LOOKS_LIKE, "u", "v", "pressure", "specific_humidity")


def slug(text: object) -> str:
    """In lower case, with underscores between its words."""
    return re.sub(r"[^a-z0-9.]+", "_", str(text).lower()).strip("_")


def unit_of(variable: xr.Variable) -> str:
    unit = str(variable.attrs.get("units", "")).strip()
    return _SPELLINGS.get(unit.lower(), unit)


def holds_by_words(role: str, aliases: list[str], name: str, variable: xr.Variable) -> bool:
    """Whether its unit fits, and one of its names is a usual one but for qualifiers."""
    if not variable.ndim or not _unit_fits(role, variable):
        return False
    names = _names(name, variable)
    is_unmistakable = role in _UNMISTAKABLE and any(re.search(_UNMISTAKABLE[role], each) for each in names)
    is_usual = not {*aliases, *QUANTITIES[role].in_tables.split()}.isdisjoint(names)
    methods = slug(variable.attrs.get("cell_methods", ""))
    return (is_unmistakable or is_usual) and not is_another_thing(role, "_".join([*names, methods]))


def resembles(role: str, name: str, variable: xr.Variable) -> bool:
    """Whether its words suggest the quantity, and its unit is missing or fits."""
    if not variable.ndim or "GRIB_paramId" in variable.attrs or (unit_of(variable) and not _unit_fits(role, variable)):
        return False
    words = "_".join(_names(name, variable))
    if role == "wind":  # The speed of the mean vector is better than none, but the user must choose it.
        words = words.replace("vec", "")
    return bool(re.search(LOOKS_LIKE[role], words)) and not is_another_thing(role, words)


def is_another_thing(role: str, words: str) -> bool:
    """Whether these words make a variable something else than the quantity, as `soil` does a temperature."""
    words = words.replace("near_surface", "")
    return bool(_ANOTHER_THING.search(re.sub(_OWN_WORDS[role], "", words) if role in _OWN_WORDS else words))


def _names(name: str, variable: xr.Variable) -> list[str]:
    """Its name, long name and standard name, without qualifiers."""
    given = (name, variable.attrs.get("long_name", ""), variable.attrs.get("standard_name", ""))
    return [slug(_QUALIFIERS.sub("", slug(each))) for each in given]


def _unit_fits(role: str, variable: xr.Variable) -> bool:
    tables = [QUANTITIES[role].units, MIXING_RATIO] if role == "lwc" else [QUANTITIES[role].units]
    return bool(unit_of(variable)) and any(conversion(unit_of(variable), each) for each in tables)
