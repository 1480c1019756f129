"""What the rows above a table's header say of its place and its clock."""

import re
from itertools import pairwise

from .names import folded, squashed
from .rows import Row

#: By what a title calls them, best first.
_FACTS = {
    "latitude": "latitude lat latitud",
    "longitude": "longitude lon long longitud",
    "ground": "elevation elev altitude altitud",
    "offset_s": "utcoffsetseconds",
    "zone": "datatimezone timezone tz utcoffset",
}
_VALUE = r"[-+]?\d+(?:[.,]\d+)?"
_IN_A_SENTENCE = (
    r"(?i)\b(latitude|longitude|elevation)\b(?: \([^)]*\)| from [^=]*=)?[\s:=]*"
    rf"({_VALUE}(?: ?\u00b0? ?[NSEW]\b| ?f(?:ee)?t)?)"
)


def title_facts(title: list[Row], station: str | None) -> dict[str, str]:
    """From `key, value` in a row, a row of keys over one of values, or a sentence. A `station` picks a row of many."""
    said: dict[str, str] = {}
    for index, row in enumerate(title):
        pairs = [*re.findall(_IN_A_SENTENCE, " ".join(row)), *(cell.split(":", 1) for cell in row if ": " in cell)]
        pairs += re.findall(r"(?i)(time ?zone) +-> +(\S+)", " ".join(row))
        under = [each for each in title[index + 1 :] if len(each) >= len(row) > 2]
        if under and not any(re.fullmatch(_VALUE, cell) for cell in row):
            pairs += zip(row, next((each for each in under if each[0] == station), under[0]), strict=False)
        else:
            pairs += pairwise(row)
        for key, value in pairs:
            if re.search(r"[\d/]|UTC|GMT", value):
                feet = " ft" * bool(re.search(r"(?i)\(f(ee)?t\)", key))
                said.setdefault(squashed(re.sub(r"\(.*\)", "", folded(key))), value.strip() + feet)
    return {fact: said[key] for fact, keys in _FACTS.items() for key in reversed(keys.split()) if key in said}


def number_in(fact: str | None) -> float | None:
    """Such as `-15,5`, `33.6 S` or `1200 ft`, which gives metres."""
    found = re.fullmatch(rf"({_VALUE}) ?\u00b0? ?([NSEW]|m\w*|f(?:ee)?t)?( ft)?", fact or "")
    if not found:
        return None
    factor = -1 if found[2] in ("S", "W") else 0.3048 if found[3] or (found[2] or "").startswith("f") else 1
    return factor * float(found[1].replace(",", "."))
