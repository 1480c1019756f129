"""What a column's name says of its time zone."""

import re
import unicodedata

from .dates import ABBREVIATIONS

_FULL_NAME = re.compile(r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Etc)/[\w/+-]+")
_HOURS = r"([+-]) *(\d\d?(?:[.,]\d+|:?[0-5]\d)?) ?(?:h|hrs?|hours?)?\b"
_OFFSET = re.compile(rf"(?i)\b(?:utc|gmt|ut) *{_HOURS}")
_BARE_OFFSET = re.compile(rf"(?<=[(\[]){_HOURS}(?=[)\]])|(?<= )([+-])(\d\d:\d\d)\b")
_WORDS = re.compile(
    r"(?i)\b(?:utc|gmt|zulu|local(?: standard)?|locale|lokal(?:e|zeit)?|ortszeit|lst|lt|iso ?8601|[abcijknsw]st|[an]dt|"
    rf"[cew]es?t|mes?z|msk|ae[sd]t|nz[sd]t|cls?t|brt|{'|'.join(ABBREVIATIONS)}|"
    r"(?:pacific|mountain|central|eastern|standard|daylight|summer|solar)(?= time\b|[)\]]))\b"
)
#: What is written in brackets as zones are, such as (SAST), (Berlin time) or (hora de Chile).
_UNLISTED = re.compile(
    r"(?<=[(\[])(?!UT\b|(?:Unix|Epoch|Universal|Start|End|Date|Excel) )"
    r"(?:[A-Z]{1,4}T|[A-Z][a-z]+(?: [A-Z][a-z]+)? [Tt]ime|(?:[Hh]ora|[Hh]or\u00e1rio|[Hh]eure) de [A-Z]\w+)(?=[)\]])"
)
_UNSIGNED = re.compile(r"(?i)\b(?:utc|gmt) ?([1-9]|0[1-9]|1[0-4])\b")
_UNIVERSAL = re.compile(r"[(\[](?:Z|UT)[)\]]")
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-") | {"\u00b1": "+", "_": " "})


def zone_in(name: str) -> str:
    """A zone's full name or `UTC+2`, where the name is that exact. Else its words for a zone, such as `local`."""
    full_name = _FULL_NAME.search(name)
    if full_name:
        return full_name[0]
    text = _spaced(name)
    offset = _OFFSET.search(text) or _BARE_OFFSET.search(text)
    if offset:
        sign, hours = filter(None, offset.groups())
        return f"UTC{sign}{hours.replace(',', '.')}"
    unsigned = _UNSIGNED.search(text)
    if unsigned:
        return f"{unsigned[1]} h from UTC"
    words = _WORDS.findall(text) or _UNLISTED.findall(text)
    words = ["UTC" if word.lower() in ("utc", "gmt", "zulu") else word for word in words]
    return " ".join(dict.fromkeys(words)) or ("UTC" if _UNIVERSAL.search(text) else "")


def without_zone(name: str) -> str:
    text = _spaced(_FULL_NAME.sub(" ", name))
    for pattern in (_OFFSET, _BARE_OFFSET, _WORDS):
        text = pattern.sub(" ", text)
    return text


def _spaced(name: str) -> str:
    """`ObsTimeUTC_minus_5` as `Obs Time UTC - 5`."""
    text = unicodedata.normalize("NFKC", name).translate(_DASHES)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z])", " ", text)
    text = re.sub(r"(?i)(?<=time|date)(?=utc|gmt|local)|(?:(?<=local)|(?<=utc|gmt))(?=time|date)", " ", text)
    text = re.sub(r"(?i)(?<=utc|gmt) ?(?:plus|p)(?= ?\d)", "+", text)
    return re.sub(r"(?i)(?<=utc|gmt) ?(?:minus|m)(?= ?\d)", "-", text)
