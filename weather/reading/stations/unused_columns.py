"""Columns that were not used, and may hold a quantity that the record lacks."""

import re
from collections.abc import Collection

from ...quantities import QUANTITIES
from ...questions import unused_column_warning
from ...tables import Table
from ...tables.names import folded, looks_like
from ...units import conversion
from .ceiling import has_layers
from .legend import described

#: The symbols of synoptic reports, and words that tell a quantity whatever else a name has.
_SIGNS = {
    "wind": r"^(f|f[fhm]|ff ?\d+)$",
    "gust": r"^(fx[xi]?|ffx)\b|\bboe|windstoot|rafale|peak wind$|^(wind|ws).* max$|^max wind",
    "temperature": r"^(tt+|tl)\b",
    "dew_point": r"\bdew|rocio|orvalho|taupunkt|dauwpunt|rosee|^td\b",
    "humidity": r"^(uu?|hr|rf)\b(?! ?(\d|wind|comp))|feuchte|vochtig",
    "visibility": r"^(v )?vv\b|sicht|zicht|optical range|\bmor\b",
    "cloud_base": r"^(h|hh|cb|cbh ?\d)$|\b(cloud|cld|nub\w*|nuv\w*|nuage\w*|wolken)\w* ?(base|height|he?g?t|hohe|unter)"
    r"|\b(base|height|altura|hauteur)\b.*\b(cloud|nub|nuv|nuage)|plafond|\bceil|\bsky ?(cond|l\d)",
    "cloud_fraction": r"^nh?$|okta|octa|(cloud|cld|sky)\w* ?(\w+ )?(cover|amount|amt|frac)|nubos|nebulos|bewolk",
    "lwc": r"\b(liquid|cloud|fog) ?water|agua liquida|\blwc",
}
#: Words in the name of a column that only speaks of a quantity.
_ABOUT = re.compile(r"\b(flag|qc|quality|code|source|std\w*|sd|type|id|dir\w*|path|collected|indicator)\b")
_SAMPLE_ROWS = 100


def warn_of_unused(table: Table, used: Collection[str], lacking: Collection[str]) -> None:
    """Name the columns that may hold one of the `lacking` quantities, by their name, unit, legend or cells."""
    known = "|".join(f"(?:{each.name})" for each in table.layout.fields)
    unused = {
        at: name
        for at, name in enumerate(table.header.names)
        if name and name not in used and not re.fullmatch(known, name, re.IGNORECASE)
    }
    for role in sorted(lacking):
        alike = [name for at, name in unused.items() if _may_hold(table, at, role)]
        if alike:
            table.warnings.append(unused_column_warning(table.file, "weather", role, alike))


def _may_hold(table: Table, column: int, role: str) -> bool:
    quantity = QUANTITIES[role]
    name = table.header.names[column]
    stated = table.header.stated(column)
    is_another = any(found[0].column == column for key, found in table.matches.items() if key in table.units)
    if is_another:  # It was read as something else, and has a warning of its own.
        return False
    for text in filter(None, (name, described(table, name))):
        if looks_like(text, stated, quantity, role in ("wind", "temperature")):
            return True
        spaced = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
        words = re.sub(r"[\W_]+", " ", re.sub(r"[(\[].*?[)\]]", " ", spaced)).strip()
        if re.search(_SIGNS[role], words) and not _ABOUT.search(words):
            return True
    if role == "lwc":
        units = [*re.findall(r"[(\[](.*?)[)\]]", name), *stated]
        is_vapour = re.search(r"(?i)abs|vap|hum|h2o", name)
        return not is_vapour and any(conversion(unit, quantity.units) == (1, 0) for unit in units)
    if role == "cloud_base":
        rows = table.header.rows.head(table.header.depth + _SAMPLE_ROWS)[table.header.depth :]
        return any(has_layers(row[column]) for row in rows if column < len(row))
    return False
