"""Matches the names of columns to quantities and to parts of the time, and reads their units and heights."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

from ..quantities import Quantity
from ..units import conversion
from .layout import Field, Layout
from .rows import Row
from .zone_names import without_zone, zone_in

#: The parts of a time stamp, with the names that they go by.
TIME_PARTS = {
    "time": "time timestamp datetime validtime zeit zeitstempel uhrzeit heure hora timeofday stamp valid tmstamp "
    "datumzeit dateandtime fechahora fechayhora datahora dataehora epoch unixtime hhmm hrmn hourminute",
    "date": "date datum fecha data",
    "year": "year yr yyyy yy ano anio",
    "month": "month mo mon mm mes",
    "day": "day dy dd dia",
    "day_of_year": "doy dayofyear jday julianday jd yday",
    "hour": "hour hr hh",
    "minute": "minute min mn mi minuto",
}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
#: A sensor's height, or a pressure level. `10 m/s` is neither.
_LEVEL = re.compile(
    r"(?:(?<![a-z])at.|@ ?)?(?<![\d.])(\d+(?:\.\d+)?) ?(meters?|m|ft|hpa|mb)(?:[nsew]{1,2}\b)?"
    r"(?![a-z\d/]|[ _]?s(?:-1|\*))"
)
#: As in `(x10 m)` and `(in units of 0.1 m/s)`.
_BEFORE_A_SCALE = re.compile(r"^ *(?:[x*\u00d7]|(?:in )?(?:units?|steps?) of|units?:|in|en) *(?=\d)")
#: Words that do not change what a column holds.
_FILLER = re.compile(
    r"(?<![a-z\d])(?:avg|ave|mean|average|smp|hourly|horaria|media|promedio|out(?:side|door)?|d(?:el?|[oa])|la|agl|"
    r"(?<=.)in(?=[ _]))(?![a-z\d])"
)
#: What a column holds instead, though it has the word or the unit of a quantity.
_SOMETHING_ELSE = re.compile(
    r"\b(max\w*|min\w*|hi|high|low|std\w*|sd|dev|dir\w*|wdir|run|flag|f|qc|code|dew\w*|d[ew]+p\w*|rocio|orvalho|wet|"
    r"chill|index|apparent|feels|soil|ground|sea|sst|water|wtmp|p?temp_?c|panel|batt\w*|cpu|in|inside|indoor|pot\w*|"
    r"tht\w|specific|absolute|abs|ti|uncertainty|monthly|daily|member\d+)\b"
)


class Match(NamedTuple):
    """A column that may hold a quantity or a part of the time. For the latter, the unit is its zone."""

    column: int
    unit: str = ""
    height_m: float | None = None
    level_hpa: float | None = None
    #: Where a layout makes the value from the cells of several columns.
    decode: Callable[..., str] | None = None
    columns: tuple[int, ...] = ()
    #: What in its name may be the unit or else the sensor's height, as in `visibility_10m`.
    scale_or_height: str = ""


class _Column(NamedTuple):
    at: int
    name: str
    #: What the rows under its name say.
    stated: list[str]
    #: The roles for which the user has named it.
    given_roles: list[str]


#: For each role, its matches with their rank. The lowest is the best.
_Ranked = dict[str, list[tuple[int, Match]]]


def match_columns(
    names: Row, below: list[Row], quantities: Mapping[str, Quantity], mapped: Mapping[str, str], layout: Layout
) -> dict[str, list[Match]]:
    """For each quantity and each part of the time, the columns that may hold it, best first.

    The names that the user has `mapped` count first, then those of the `layout`, and then the usual ones. `below` are
    the rows under the names, which may state units.
    """
    columns = []
    for at, name in enumerate(names):
        stated = [row[at] for row in below if at < len(row) and row[at]]
        given_roles = [role for role, wanted in mapped.items() if _is_called(name, at, wanted)]
        columns.append(_Column(at, name, stated, given_roles))
    ranked, known = _by_layout(columns, quantities, mapped, layout)
    open_roles = [role for role in quantities if role not in ranked]
    for column in columns:
        is_spoken_for = bool(column.given_roles) or column.at in known
        for role in open_roles:
            quantity = quantities[role]
            if role in column.given_roles:
                aliases = None
            elif role in mapped or is_spoken_for:
                continue
            else:
                aliases = f"{quantity.aliases} {quantity.in_tables} {quantity.last_resort}"
            found = _match_quantity(quantity, column, aliases)
            if found:
                ranked.setdefault(role, []).append((_alias_rank(column.name, aliases), found))
        _add_time_parts(ranked, column, known.get(column.at), is_time_mapped="time" in mapped)
    for role in ranked.keys() & quantities.keys():
        usual_count = len(f"{quantities[role].aliases} {quantities[role].in_tables}".split())
        ranked[role] = [pair for pair in ranked[role] if pair[0] < usual_count] or ranked[role]
    return {
        role: [found for _, found in sorted(candidates, key=lambda pair: (pair[0], pair[1].column))]
        for role, candidates in ranked.items()
    }


def _by_layout(
    columns: list[_Column], quantities: Mapping[str, Quantity], mapped: Mapping[str, str], layout: Layout
) -> tuple[_Ranked, dict[int, Field]]:
    """The matches that the layout makes, and the field of each column that it knows."""
    ranked: _Ranked = {}
    known: dict[int, Field] = {}
    for field in layout.fields:
        own = [column for column in columns if re.fullmatch(field.name, column.name, re.IGNORECASE)]
        known |= {column.at: field for column in own}
        role = field.role
        if role is None or role not in quantities or (role in ranked and role not in mapped):
            continue
        by_name = sorted(own, key=lambda column: column.name)
        decode = field.decoder([column.name for column in by_name])
        group = tuple(column.at for column in by_name) if decode else ()
        agreeing_roles = [role] if role in mapped else []
        for column in own[:1] if decode else own:
            if column.given_roles != agreeing_roles:  # The user has said otherwise.
                continue
            found = _match_quantity(quantities[role], column, None) or Match(column.at)
            has_own_unit = found.unit and conversion(found.unit, quantities[role].units)
            unit = found.unit if has_own_unit else field.unit or found.unit
            ranked.setdefault(role, []).append((0, found._replace(unit=unit, decode=decode, columns=group)))
    return ranked, known


def _add_time_parts(ranked: _Ranked, column: _Column, field: Field | None, is_time_mapped: bool) -> None:
    """Add the column to each part of the time that it is named as. One in UTC ranks before one in local time."""
    zone = zone_in(" ".join([column.name, *column.stated]))
    word = squashed(folded(without_zone(_BRACKETS.sub(" ", column.name))))
    if zone and not word:
        word = "time"
    if word == "mm" and {"month", "hour"} <= ranked.keys():
        word = "minute"
    found = Match(column.at, "" if field else zone)
    if "time" in column.given_roles:
        ranked.setdefault("time", []).append((column.at, found))
    elif not is_time_mapped and not column.given_roles:
        for part, words in TIME_PARTS.items():
            is_named = field.role == part if field else word in words.split()
            if is_named:
                ranked.setdefault(part, []).append((0 if zone == "UTC" else 1, found))


def looks_like(name: str, stated: list[str], quantity: Quantity, has_own_units: bool) -> bool:
    """Whether a column that was not recognised may hold this quantity all the same."""
    text = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    words = re.sub(r"[\W_]+", " ", _BRACKETS.sub(" ", text))
    units = [*_BRACKETS.findall(text), *stated]
    has_unit = any(conversion(unit, quantity.units) for unit in units)
    if not quantity.looks_like or _SOMETHING_ELSE.search(words if not has_unit else words.removesuffix(" f")):
        return False
    return bool(re.search(quantity.looks_like, words)) or (has_own_units and has_unit)


def folded(name: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFKD", name.replace("\u00ba", "\u00b0"))
    return "".join(each for each in letters if not unicodedata.combining(each)).casefold().strip()


def words_of(name: str) -> str:
    """`ObsTime_UTC` as `obs time utc`."""
    return re.sub(r"[\W_]+", " ", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).strip()


def squashed(name: str) -> str:
    """With only its letters and digits."""
    return re.sub(r"[\W_]", "", name)


def _is_called(name: str, column: int, wanted: str) -> bool:
    """Whether the user's `wanted` means this column. Several names are joined by `+`, and `#3` is the third column."""
    text = folded(name)
    spellings = {squashed(text), squashed(_BRACKETS.sub(" ", text))} - {""}
    for part in [wanted, *wanted.split("+")]:
        is_position = part.startswith("#") and part[1:].isdigit()
        if part == f"#{column + 1}" or (not is_position and squashed(folded(part)) in spellings):
            return True
    return False


def _match_quantity(quantity: Quantity, column: _Column, aliases: str | None) -> Match | None:
    """The column as this quantity, if its name is one of the aliases, perhaps followed by a unit.

    With no aliases the column is known to hold the quantity, and only its unit and height are looked for.
    """

    def is_unit(text: str) -> bool:
        return bool(conversion(text, quantity.units))

    text, level = _split_level(column.name)
    brackets = [_BEFORE_A_SCALE.sub("", each) for each in _BRACKETS.findall(text) if each.strip()]
    tail = next((tail for _, tail in _alias_splits(text, aliases) if not tail or is_unit(tail)), None)
    remarks = " ".join(each for each in brackets if not is_unit(each))
    if aliases is not None and (tail is None or re.search(r"\b(max|min|std|sd|dev|dir\w*|flag)\b", remarks)):
        return None
    written = [each for each in (tail or "", *brackets, *column.stated) if _FILLER.sub("", folded(each)).strip(" -")]
    last_word = re.findall(r"(?<=[\W_])[a-z]{3,}$", text)
    units = [*filter(is_unit, written)] or [*filter(is_unit, last_word)]
    if not units:
        unknown_unit = written[0] if written else ""
        return _match_scaled_unit(quantity, column.name, column.at) or Match(column.at, unknown_unit, *level)
    is_mixed = len({conversion(each, quantity.units) for each in units}) > 1
    return Match(column.at, " and ".join(units) if is_mixed else units[0], *level)


def _match_scaled_unit(quantity: Quantity, name: str, column: int) -> Match | None:
    """A column with no other unit than what reads as a sensor's height, such as `Cloud base (10 m)`."""
    text = folded(name)
    found = _LEVEL.search(text)
    if not found or found[0].startswith(("at", "@")):
        return None
    unit = f"{found[1]} {found[2]}"
    if found[2] in ("hpa", "mb") or not conversion(unit, quantity.units):
        return None
    brackets = [each.strip() for each in _BRACKETS.findall(text)]
    is_bracketed = found[0] in brackets
    is_marked = any(each != found[0] and _BEFORE_A_SCALE.sub("", each) == found[0] for each in brackets)
    # Of the lengths, only visibility is measured at a height. Where a ceilometer stands does not matter.
    is_at_a_height = "visibility" in quantity.aliases.split()
    if is_marked or (is_bracketed and not is_at_a_height):
        return Match(column, unit)
    return Match(column, scale_or_height=unit) if re.fullmatch("10+|30", found[1]) else None


@lru_cache(4096)
def _split_level(name: str) -> tuple[str, tuple[float | None, float | None]]:
    """The name without its height or pressure level, and those two."""
    text = folded(name).lstrip("#")[:200]
    found = next((each for each in _LEVEL.finditer(text) if float(each[1]) >= 1), None)
    if not found or squashed(text) in ("t2m", "u10m", "v10m", "d2m") or text.startswith("sfc_wind"):
        return text, (None, None)
    rest = f"{text[: found.start()]} {text[found.end() :]}"
    size = float(found[1])
    if found[2] in ("hpa", "mb"):
        return rest, (None, size)
    height_m = size * 0.3048 if found[2] == "ft" else size
    return rest, (height_m, None)


def _alias_rank(name: str, aliases: str | None) -> int:
    """How early in the list of aliases the name stands."""
    return min((rank for rank, _ in _alias_splits(_split_level(name)[0], aliases)), default=0)


@lru_cache(2**14)
def _alias_splits(text: str, aliases: str | None) -> list[tuple[int, str]]:
    """The ways to read a name as one of the aliases (or as anything) followed by a tail, as (rank, tail)."""
    name = _FILLER.sub(" ", _BRACKETS.sub(" ", text))
    cuts = [each.start() for each in re.finditer(r"[^a-z\d]+", name)]
    if aliases is None:
        return [(0, name[cut:].strip(" _,")) for cut in [*cuts, len(name)] if cut]
    known = _squashed_words(aliases)
    splits = []
    for cut in [len(name), *reversed(cuts)]:
        word = squashed(name[:cut])
        if word in known and "%" not in name[:cut]:
            splits.append((known.index(word), name[cut:].strip(" _,.:")))
    return splits


@lru_cache(256)
def _squashed_words(aliases: str) -> list[str]:
    return [squashed(alias) for alias in aliases.split()]
