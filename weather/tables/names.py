"""What the name of a column says: its quantity, unit and height, or its part of the time."""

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


def match(
    names: Row, below: list[Row], quantities: Mapping[str, Quantity], mapped: Mapping[str, str], layout: Layout
) -> dict[str, list[Match]]:
    """For each role, its columns, best first. The user's names come before the layout's, and those before the usual."""
    ranked: dict[str, list[tuple[int, int, Match]]] = {}
    stated = [[row[index] for row in below if index < len(row) and row[index]] for index in range(len(names))]
    chosen = [
        [role for role, wanted in mapped.items() if _is_called(name, at, wanted)] for at, name in enumerate(names)
    ]
    known: dict[int, Field] = {}
    for field in layout.fields:
        columns = [at for at, name in enumerate(names) if re.fullmatch(field.name, name, re.IGNORECASE)]
        known |= dict.fromkeys(columns, field)
        role = field.role
        if role not in quantities or role is None or (role in ranked and role not in mapped):
            continue
        decode = field.decoder(sorted(names[at] for at in columns))
        group = tuple(sorted(columns, key=names.__getitem__)) if decode else ()
        for at in (at for at in columns[: 1 if decode else None] if chosen[at] == [role] * (role in mapped)):
            found = _as(quantities[role], names[at], at, stated[at], None) or Match(at)
            unit = (
                found.unit
                if found.unit and conversion(found.unit, quantities[role].units)
                else field.unit or found.unit
            )
            ranked.setdefault(role, []).append((0, at, found._replace(unit=unit, decode=decode, columns=group)))
    settled = set(ranked)
    for at, name in enumerate(names):
        for role, quantity in quantities.items():
            if role not in settled and (role in chosen[at] or not (role in mapped or chosen[at] or at in known)):
                aliases = None if role in chosen[at] else f"{quantity.aliases} {quantity.in_tables}"
                usual = _as(quantity, name, at, stated[at], aliases)
                if usual:
                    ranked.setdefault(role, []).append((_rank(name, aliases), at, usual))
        zone = zone_in(" ".join([name, *stated[at]]))
        word = squashed(folded(without_zone(_BRACKETS.sub(" ", name)))) or ("time" if zone else "")
        word = "minute" if word == "mm" and {"month", "hour"} <= ranked.keys() else word
        for part, words in TIME_PARTS.items():
            is_named = known[at].role == part if at in known else word in words.split()
            if (part == "time" and "time" in chosen[at]) or ("time" not in mapped and not chosen[at] and is_named):
                order = at if "time" in chosen[at] else zone != "UTC"
                ranked.setdefault(part, []).append((order, at, Match(at, "" if at in known else zone)))
    return {role: [found for *_, found in sorted(each, key=lambda it: it[:2])] for role, each in ranked.items()}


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
    return (
        "".join(
            each
            for each in unicodedata.normalize("NFKD", name.replace("\u00ba", "\u00b0"))
            if not unicodedata.combining(each)
        )
        .casefold()
        .strip()
    )


def words_of(name: str) -> str:
    """`ObsTime_UTC` as `obs time utc`."""
    return re.sub(r"[\W_]+", " ", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).strip()


def squashed(name: str) -> str:
    return re.sub(r"[\W_]", "", name)


def _is_called(name: str, column: int, wanted: str) -> bool:
    """Several are joined by `+`, and `#3` is the third column."""
    own = {squashed(text := folded(name)), squashed(_BRACKETS.sub(" ", text))} - {""}
    return any(
        part == f"#{column + 1}" or ((part[:1] != "#" or not part[1:].isdigit()) and squashed(folded(part)) in own)
        for part in [wanted, *wanted.split("+")]
    )


def _as(quantity: Quantity, name: str, column: int, stated: list[str], aliases: str | None) -> Match | None:
    """The column as this quantity, if its name is one of the aliases and perhaps a unit. With none, it must be."""
    text, level = _taken_apart(name)
    brackets = [_BEFORE_A_SCALE.sub("", each) for each in _BRACKETS.findall(text) if each.strip()]
    tail = next((tail for _, tail in _readings(text, aliases) if not tail or conversion(tail, quantity.units)), None)
    others = " ".join(each for each in brackets if not conversion(each, quantity.units))
    if aliases is not None and (tail is None or re.search(r"\b(max|min|std|sd|dev|dir\w*|flag)\b", others)):
        return None
    given = [each for each in (tail or "", *brackets, *stated) if _FILLER.sub("", folded(each)).strip(" -")]
    last_word = re.findall(r"(?<=[\W_])[a-z]{3,}$", text)
    known = [each for each in given if conversion(each, quantity.units)]
    known = known or [each for each in last_word if conversion(each, quantity.units)]
    is_mixed = len({conversion(each, quantity.units) for each in known}) > 1
    if not known and (scaled := _scaled(quantity, name, column)):
        return scaled
    return Match(column, " and ".join(known) if is_mixed else next(iter(known or given), ""), *level)


def _scaled(quantity: Quantity, name: str, column: int) -> Match | None:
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
    is_marked = any(each != found[0] == _BEFORE_A_SCALE.sub("", each) for each in brackets)
    # Of the lengths, only visibility is measured at a height. Where a ceilometer stands does not matter.
    is_at_a_height = "visibility" in quantity.aliases.split()
    if is_marked or (is_bracketed and not is_at_a_height):
        return Match(column, unit)
    return Match(column, scale_or_height=unit) if re.fullmatch("10+|30", found[1]) else None


@lru_cache(4096)
def _taken_apart(name: str) -> tuple[str, tuple[float | None, float | None]]:
    """The name without its height or pressure level, and those two."""
    text = folded(name).lstrip("#")[:200]
    found = next((each for each in _LEVEL.finditer(text) if float(each[1]) >= 1), None)
    if not found or squashed(text) in ("t2m", "u10m", "v10m", "d2m") or text.startswith("sfc_wind"):
        return text, (None, None)
    rest = f"{text[: found.start()]} {text[found.end() :]}"
    size = float(found[1])
    return rest, (None, size) if found[2] in ("hpa", "mb") else (size * (0.3048 if found[2] == "ft" else 1), None)


def _rank(name: str, aliases: str | None) -> int:
    return min((rank for rank, _ in _readings(_taken_apart(name)[0], aliases)), default=0)


@lru_cache(2**14)
def _readings(text: str, aliases: str | None) -> list[tuple[int, str]]:
    """The ways to read a name as one of the aliases (or as anything) followed by a tail, as (rank, tail)."""
    name = _FILLER.sub(" ", _BRACKETS.sub(" ", text))
    cuts = [each.start() for each in re.finditer(r"[^a-z\d]+", name)]
    if aliases is None:
        return [(0, name[cut:].strip(" _,")) for cut in [*cuts, len(name)] if cut]
    known = _squashed_words(aliases)
    return [
        (known.index(word), name[cut:].strip(" _,.:"))
        for cut in [len(name), *reversed(cuts)]
        if (word := squashed(name[:cut])) in known and "%" not in name[:cut]
    ]


@lru_cache(256)
def _squashed_words(aliases: str) -> list[str]:
    return [squashed(alias) for alias in aliases.split()]
