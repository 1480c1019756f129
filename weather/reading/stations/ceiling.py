"""The ceiling and its cover, from the ways in which stations report the sky.

A ceiling is the lowest layer that covers over half of the sky. Heights are in the unit of the file's own column.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from . import report_codes

Row = Mapping[str, str]


class Ceiling(NamedTuple):
    """Its base and its cover, as cells that a table could hold. The cover is a share of the sky; empty is unknown."""

    base: str
    cover: str = ""


Reader = Callable[[Row], Ceiling]
UNKNOWN = Ceiling("")
CLEAR = Ceiling("none")
FOOT_M = 0.3048
#: The names of a column that holds the whole report, as it was sent.
RAW_REPORT = "metar|rem|remarks"
#: The columns that help to decode a quantity, but do not hold it.
HELPERS = {
    "cloud_base": rf"{RAW_REPORT}|skyc\d|sky_cover_(layer_|summation_)?\d|Nh?",
    "cloud_fraction": rf"{RAW_REPORT}|.*baseht.*|ceiling_height",
}
#: The amounts that make a ceiling, and the share of the sky that each covers.
_CEILINGS = {"BKN": "0.75", "OVC": "1", "VV": "1", "X": "1"}
_NO_CEILING = re.compile(r"\b(CAVOK|CLR|SKC|NSC|NCD|FEW|SCT)(?![A-Z])")
_LAYER = re.compile(r"\b(FEW|SCT|BKN|OVC|VV) ?(\d{3}|///)(?!\d)")
#: What follows these words in a report is a forecast or a remark.
_TREND = re.compile(r"\b(RMK|TEMPO|BECMG|NOSIG|INTER|PROB\d\d|FM\d{4})\b")
#: The top class of a synoptic report's cloud base, which also stands for no cloud.
_SYNOP_TOP_M = 2500
_NO_CLOUDS = re.compile(
    "(?i)no (significant )?clouds|\u043d\u0435\u0442|sin nub|no hay nub|despejado|keine|pas de nuage|sem nuve"
)


def base(read: Reader) -> Callable[[Row], str]:
    return lambda row: read(row).base


def cover(read: Reader) -> Callable[[Row], str]:
    return lambda row: read(row).cover


def has_layers(cell: str) -> bool:
    """Whether a cell has a layer of an airport's report, such as `OVC008`."""
    return bool(_LAYER.search(cell))


def metar(report: str, unit_m: float = FOOT_M) -> Ceiling:
    """From a report, or its sky groups alone. A visibility of 9999 with no sky group at all is a clear sky."""
    observed = _TREND.split(report)[0]
    layers = [
        (amount, f"{int(height) * 100 * FOOT_M / unit_m:e}" if height.isdecimal() else "")
        for amount, height in _LAYER.findall(observed)
    ]
    sky = _lowest_ceiling(layers)
    if sky != UNKNOWN:
        return sky
    is_bare = re.search(r"(KT|MPS)( \d{3}V\d{3})? 9999 M?\d\d/", observed) and "AUTO" not in observed
    return CLEAR if is_bare or _NO_CEILING.search(observed) else UNKNOWN


def asos(row: Row) -> Ceiling:
    """The Mesonet leaves the layers empty under CAVOK, so only the raw report tells of it."""
    amounts = sorted(name for name in row if name.startswith("skyc"))
    layers = [(row[name], row.get(name.replace("skyc", "skyl"), "")) for name in amounts]
    return _or_from_raw_report(_lowest_ceiling(layers), row, FOOT_M)


def lcd(unit_m: float) -> Reader:
    """From layers such as `SCT:04 7 OVC:08 25`. A bare number is a height of no stated amount."""

    def read(row: Row) -> Ceiling:
        layers = re.findall(r"([A-Z]+):\d\ds?(?: +([\d.]+))?", row.get("hourlyskyconditions", ""))
        return _or_from_raw_report(_lowest_ceiling(layers), row, unit_m)

    return read


def ghcnh(row: Row) -> Ceiling:
    """From amounts such as `OVC:08`, each with a column for its base. Newer files have two such sets, and a ceiling."""
    for family in ("sky_cover_summation", "sky_cover_layer", "sky_cover"):
        layers = [(_amount(row.get(f"{family}_{at}", "")), row.get(f"{family}_baseht_{at}", "")) for at in "1234"]
        sky = _lowest_ceiling(layers)
        if sky != UNKNOWN:
            return sky
    return _or_from_raw_report(Ceiling(row.get("ceiling_height", "")), row, 1.0)


def isd(row: Row) -> Ceiling:
    ceiling = row.get("cig", "")
    if ceiling.endswith("Y") and not report_codes.isd(0)(ceiling):  # Y is for CAVOK.
        return CLEAR
    return _or_from_raw_report(Ceiling(report_codes.isd(0)(ceiling)), row, 1.0)


def rp5_synop(row: Row) -> Ceiling:
    """From the class of the lowest base, such as `300-600`, and the amounts of low cloud and of all cloud."""
    heights = [int(each) for each in re.findall(r"\d+", row.get("h", ""))]
    low_cover = rp5_share(row.get("nh", ""))
    if not heights:
        return CLEAR if "0" in (low_cover, rp5_share(row.get("n", ""))) else Ceiling("", low_cover)
    if heights[0] >= _SYNOP_TOP_M:
        return CLEAR
    if len(heights) == 1 and not row["h"].isdecimal():  # The lowest class is "less than 50".
        heights.append(0)
    return Ceiling(f"{sum(heights) / len(heights):g}", low_cover)


def rp5_metar(row: Row) -> Ceiling:
    """From layers such as `Broken (60-90%) 300 m`. A height with no amount is a vertical visibility."""
    layers = re.findall(r"(\([^)]*%\))?[^\d(]*?(\d+) ?[m\u043c]\b", row["c"])
    for amount, height in layers:
        share = rp5_share(amount) or "1"
        if float(share) > 0.5:
            return Ceiling(height, share)
    return CLEAR if layers or _NO_CLOUDS.search(row["c"]) else UNKNOWN


def rp5_share(cell: str) -> str:
    """The middle of an amount in words, such as `70 - 80%.` or `90 or more, but not 100%`."""
    percents = [int(each) for each in re.findall(r"\d+", cell)]
    if percents:
        return f"{sum(percents) / len(percents) / 100:g}"
    return "0" if _NO_CLOUDS.search(cell) else ""


def _lowest_ceiling(layers: Iterable[tuple[str, str]]) -> Ceiling:
    """Of layers as (amount, height), from the ground up."""
    sky = UNKNOWN
    for amount, height in layers:
        if amount in _CEILINGS and (height or amount != "X"):
            return Ceiling(height, _CEILINGS[amount])
        if _NO_CEILING.fullmatch(amount):
            sky = CLEAR
    return sky


def _amount(cell: str) -> str:
    """The word in `BKN:07`, or else the word for its oktas."""
    word = re.search("[A-Z]+", cell)
    if word:
        return word[0]
    oktas = re.search(r"\d+", cell)
    if not oktas or int(oktas[0]) > 9:
        return ""
    if int(oktas[0]) < 5:
        return "SCT"
    return "BKN" if int(oktas[0]) < 8 else "OVC"


def _or_from_raw_report(sky: Ceiling, row: Row, unit_m: float) -> Ceiling:
    """The raw report fills in where the columns say nothing."""
    if sky != UNKNOWN:
        return sky
    return metar(" ".join(row.get(name, "") for name in RAW_REPORT.split("|")), unit_m)
