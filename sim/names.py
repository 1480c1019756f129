"""What the name of a figure or a key says: its label and its unit."""

#: By the end of a name: the unit as people write it, and as the CF conventions do.
_UNITS = {
    "_l_m2_day": ("L/m2 a day", "L m-2 day-1"),
    "_m3_per_h": ("m3/h", "m3 h-1"),
    "_m3_per_day": ("m3 a day", "m3 day-1"),
    "_usd_per_year": ("$ a year", "USD year-1"),
    "_per_year": ("a year", "year-1"),
    "_usd_kwh": ("$/kWh", "USD kW-1 h-1"),
    "_usd_m3": ("$/m3", "USD m-3"),
    "_usd_m2": ("$/m2", "USD m-2"),
    "_usd_kg": ("$/kg", "USD kg-1"),
    "_usd_kw": ("$/kW", "USD kW-1"),
    "_n_m2": ("N/m2", "N m-2"),
    "_kg_m2": ("kg/m2", "kg m-2"),
    "_kg_m3": ("kg/m3", "kg m-3"),
    "_g_m3": ("g/m3", "g m-3"),
    "_kw_m2": ("kW/m2", "kW m-2"),
    "_w_m2": ("W/m2", "W m-2"),
    "_m_s": ("m/s", "m s-1"),
    "_kg_s": ("kg/s", "kg s-1"),
    "_n_m": ("N/m", "N m-1"),
    "_per_m": ("per m", "m-1"),
    "_usd": ("$", "USD"),
    "_pct": ("%", "%"),
    "_deg": ("degrees", "degree"),
    "_c": ("C", "degC"),
    "_years": ("years", "year"),
    "_days": ("days", "day"),
    "_hours": ("h", "h"),
    "_kwh": ("kWh", "kW h"),
} | {f"_{unit.lower()}": (unit, unit) for unit in ("Pa", "ohm", "K", "kW", "mm", "m3", "m2", "kg", "m", "N", "h")}
_WORDS = {
    "roi": "return over the life",
    " vr": " cut-in (Vr)",
    "losses": "crashes",
    "levelised": "levelised cost",
    "00k": "00 K",
    "717k": "717 K",
    "nak ": "NaK ",
    "lwc": "cloud water",
    "reynolds": "Reynolds number",
    "paper ": "In the paper: ",
}


def label_and_unit(name: str) -> tuple[str, str]:
    """Of a `table.key`, only the key counts."""
    name = name.rpartition(".")[2]
    suffix = _suffix(name)
    words = name.removesuffix(suffix).replace("_", " ")
    for short, full in _WORDS.items():
        words = words.replace(short, full)
    return words[:1].upper() + words[1:], _UNITS[suffix][0] if suffix else ""


def attributes_of(name: str) -> dict[str, str]:
    """The CF attributes of a variable."""
    suffix = _suffix("_" + name.rpartition(".")[2])
    return {"long_name": label_and_unit(name)[0], "units": _UNITS[suffix][1] if suffix else "1"}


def _suffix(name: str) -> str:
    return next((suffix for suffix in _UNITS if name.endswith(suffix)), "")
