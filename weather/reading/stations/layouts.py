"""The kinds of table whose names, units and zone are known, and those that are recognised but not read.

The first whose signature is found in a file counts. To support another export, add a `Layout` to `LAYOUTS`.
"""

from dataclasses import replace

from ...tables.layout import Field, Layout, naming
from . import report_codes, text_formats
from .airports import AIRPORTS, NOT_READ

_METEOSTAT = Layout(
    "Meteostat",
    naming("temp|wspd_source", "rhum|wspd_source", "wspd"),
    (
        Field("wspd", "wind", "km/h"),
        Field("wdir", "direction", "deg"),
        Field("wpgt", "gust", "km/h"),
        Field("temp", "temperature", "C"),
        Field("dwpt", "dew_point", "C"),
        Field("rhum", "humidity", "%"),
        Field("pres|.*_source", None),  # Its pressure is at sea level.
    ),
    height_m=10,
    zone="UTC",
)
_POWER = Layout(
    "NASA POWER",
    r"-BEGIN HEADER-[\s\S]*?POWER",
    (
        Field(r"WS\d+M", "wind", "m/s"),
        Field(r"WD\d+M", "direction", "deg"),
        Field("T2M", "temperature", "C"),
        Field("T2MDEW", "dew_point", "C"),
        Field("RH2M", "humidity", "%"),
        Field("PS", "pressure", "kPa"),
        Field(r"[UV]\d+M|T2M.+|TS", None),
    ),
    zone="solar",
    missing="-999",
    is_model=True,
)
_SOLAR = Layout(
    "SAM's solar resource",
    r"\A.*\bLatitude~.*\bTime Zone\b.*\n.*\n\W?Year~Month~Day~Hour\b",
    (
        Field("Wspd|Wind Speed", "wind", "m/s"),
        Field("Wdir|Wind Direction", "direction", "deg"),
        Field("Tdry|Temperature", "temperature", "C"),
        Field("Tdew|Dew Point", "dew_point", "C"),
        Field("RH|Relative Humidity", "humidity", "%"),
        Field("Pres(sure)?", "pressure", "hPa"),
        Field("DNI|Beam", "dni", "W/m2"),
        Field("GHI", "ghi", "W/m2"),
        Field("Cloud Type|Twet", None),
    ),
    height_m=10,
    may_be_typical=True,
)
_SOUNDING = (
    Field(r"HGHT.*|height|geopotential height_m", "altitude", "m"),
    Field(r"PRES\b.*|pressure(_hPa)?", "pressure", "hPa"),
    Field(r"TEMP\b.*|temperature(_C)?", "temperature", "C"),
    Field(r"DWPT.*|dewpoint", "dew_point", "C"),
    Field(r"DRCT.*|direction|wind direction.*", "direction", "deg"),
    Field(r"SKNT.*", "wind", "kt"),
    Field(r"SPED.*", "wind", "m/s"),
    Field(r"[uv]_wind|ice.point.*|humidity.wrt.*", None),
)

LAYOUTS = (
    *AIRPORTS,
    Layout(
        "Open-Meteo's JSON",
        r'\A\s*\[?\s*\{[\s\S]*"(utc_offset_seconds|hourly|minutely_15)"',
        rewrite=text_formats.open_meteo_json,
        is_model=True,
    ),
    Layout(
        "Open-Meteo's CSV",
        r"\blatitude~longitude~elevation~utc_offset_seconds",
        rewrite=text_formats.open_meteo_csv,
        is_model=True,
    ),
    replace(_POWER, signature=r"-BEGIN HEADER-[\s\S]*?POWER[\s\S]* in UTC", zone="UTC"),
    _POWER,
    _METEOSTAT,
    replace(_METEOSTAT, signature=r"\A\d{4}-\d\d-\d\d,\d\d?(,[-\d.]*){11}$", rewrite=text_formats.meteostat_bulk),
    Layout(
        "NDBC's standard meteorological data",
        r"^\W?YY(YY)?~MM~DD~hh\b.*\bWSPD\b",
        (
            Field("WSPD", "wind", "m/s", report_codes.unless("99.0")),
            Field("WDIR|WD", "direction", "deg", report_codes.unless("999.0")),
            Field("GST", "gust", "m/s", report_codes.unless("99.0")),
            Field("ATMP", "temperature", "C", report_codes.unless("999.0")),
            Field("DEWP", "dew_point", "C", report_codes.unless("999.0")),
            Field("PRES|BAR", "pressure", "hPa", report_codes.unless("9999.0")),
            Field("VIS", "visibility", "nmi", report_codes.unless("99.0")),
            Field("WTMP", None),
        ),
        height_m=10,
        zone="UTC",
    ),
    Layout(
        "Campbell's TOA5",
        r"\A\W?TOA5\b",
        (
            Field(r"WS_\w+_S_WVT", "wind"),
            Field(r"WS_\w+_Max", "gust"),
            Field(r"W(ind)?Dir\w*_D[1U]_WVT", "direction", "deg"),
            Field(r"PTemp.*|.*_TM[xn]", None),
        ),
        missing="-7999 7999",
    ),
    Layout(
        "the WIND Toolkit",
        r"\A\W?SiteID~",
        (Field("density.*|.*temperature at 0m.*", None),),
        may_be_typical=True,
        is_model=True,
    ),
    replace(_SOLAR, name="the NSRDB", signature=r"\A\W?Source~.*\n\W?NSRDB~", height_m=2, is_model=True),
    _SOLAR,
    Layout(
        "SAM's wind resource",
        r"\A.*\n.*\n.*\bSpeed\b.*\n.*\bm/s\b.*\n\d+,",
        zone="local",
        rewrite=text_formats.sam_wind,
        is_model=True,
    ),
    Layout(
        "PVGIS",
        naming(r"time(\(UTC\))?", "WS10m"),
        (
            Field("WS10m", "wind", "m/s"),
            Field("WD10m", "direction", "deg"),
            Field("T2m", "temperature", "C"),
            Field("RH", "humidity", "%"),
            Field("SP", "pressure", "Pa"),
            Field(r"Gb\(n\)", "dni", "W/m2"),
            Field(r"G\(h\)", "ghi", "W/m2"),
        ),
        zone="UTC",
        may_be_typical=True,
        is_model=True,
    ),
    Layout("a Wyoming sounding", r"^\W*PRES\b.*\bHGHT\b", _SOUNDING, zone="UTC", rewrite=text_formats.wyoming),
    Layout(
        "a Wyoming sounding",
        r"pressure_hPa~geopotential height_m|\bpressure~height~temperature~dewpoint",
        _SOUNDING,
        zone="UTC",
    ),
    Layout(
        "INMET",
        r"\A\W?REGI.{1,2}O:",
        (Field("TEMPERATURA DO PONTO.*|.* NA HORA ANT.*", None), Field("PRESS.* DA ESTACAO.*", "pressure", "hPa")),
        height_m=10,
        missing="-9999",
    ),
    Layout(
        "Davis WeatherLink",
        r"^ +Temp .*\n *Date +Time ",
        (Field("Bar|.*In .*|Heat.*|Cool.*", None),),
        rewrite=text_formats.stacked_names,
    ),
    *NOT_READ,
    Layout(
        "a sounding of IGRA",
        r"\A#[A-Z]{2}\w{9} \d{4} \d\d \d\d \d\d ",
        instead="Get the same station's soundings from the University of Wyoming, as a list or as CSV.",
    ),
    Layout("JSON, but no weather from Open-Meteo", r'\A\s*\[?\s*\{\s*"', instead="Get the data as CSV."),
)
