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
    """The text of each of `_FACTS` that the title has.

    A fact may be a key beside its value, a row of keys over a row of values, or a sentence. Of several rows of values,
    that of the `station` counts.
    """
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
                unit = " ft" if re.search(r"(?i)\(f(ee)?t\)", key) else ""
                bare_key = squashed(re.sub(r"\(.*\)", "", folded(key)))
                said.setdefault(bare_key, value.strip() + unit)
    return {fact: said[key] for fact, keys in _FACTS.items() for key in reversed(keys.split()) if key in said}


def number_in(fact: str | None) -> float | None:
    """The number in a fact such as `-15,5`, `33.6 S` or `1200 ft`. South and west are negative; feet become metres."""
    found = re.fullmatch(rf"({_VALUE}) ?\u00b0? ?([NSEW]|m\w*|f(?:ee)?t)?( ft)?", fact or "")
    if not found:
        return None
    value = float(found[1].replace(",", "."))
    suffix = found[2] or ""
    if suffix in ("S", "W"):
        return -value
    is_feet = found[3] or suffix.startswith("f")
    return 0.3048 * value if is_feet else value
