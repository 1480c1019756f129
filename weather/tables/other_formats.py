"""Kinds of text that are no table, so that a file which cannot be read is called by its name."""

import re

_AS_CSV = "Get the same reports as CSV, from the Iowa Environmental Mesonet or as NOAA's GHCNh."
#: A pattern, the kind's name, and what to get instead. The first that is found counts.
_KINDS = (
    (r"\bTAF( AMD| COR)?\s+[A-Z]\w{3} \d{6}Z ", "a raw airport forecast (TAF)", _AS_CSV),
    (r"\b[A-Z]\w{3} \d{6}Z? (AUTO |COR |NIL|(\d{3}|VRB|///)[\d/]{2,3}(G\d+)?(KT|MPS|KMH))", "raw METAR", _AS_CSV),
    (r"\b(AAXX|BBXX)\s+\w{4,}\s", "raw SYNOP", _AS_CSV),
    (
        r"\bTT(AA|BB)\s+[\d/]{5}\s",
        "a raw sounding (TEMP)",
        "Get the same station's soundings from the University of Wyoming, as a list or as CSV.",
    ),
    (r"^[A-Z]{4}\d\d [A-Z]{4} \d{6}\b", "a WMO bulletin", _AS_CSV),
    (r"\A\s*<[?\w]", "XML", "Get the data as CSV."),
)


def foreign_kind(top: str) -> tuple[str, str] | None:
    """The name of the kind that a file's top is of, and what to get instead."""
    return next(((name, instead) for pattern, name, instead in _KINDS if re.search(pattern, top, re.MULTILINE)), None)
