"""The known exports of airport and synoptic reports: ASOS, GHCNh, ISD, LCD, KNMI and rp5."""

import csv
import io
import re
from dataclasses import replace
from statistics import median

from ...tables.layout import Field, Layout, naming
from . import ceiling, report_codes
from .compass import in_degrees
from .report_codes import isd, unflagged

#: No pressure in inches of mercury is this high, and none in hPa is this low.
_INCHES_OR_HPA = 100
#: No air has been this warm in degrees Celsius.
_HOTTEST_C = 57


def _ceiling_fields(names: str, unit: str, read: ceiling.Reader) -> tuple[Field, Field]:
    return (
        Field(names, "cloud_base", unit, decode_row=ceiling.base(read)),
        Field(names, "cloud_fraction", "1", decode_row=ceiling.cover(read)),
    )


def _lcd_fields(speed: str, temperature: str, distance: str, pressure: str, height: str) -> tuple[Field, ...]:
    return (
        Field("HourlyWindSpeed", "wind", speed, unflagged),
        Field("HourlyWindDirection", "direction", "deg", lambda cell: in_degrees(unflagged(cell))),
        Field("HourlyWindGustSpeed", "gust", speed, unflagged),
        Field("HourlyDryBulbTemperature", "temperature", temperature, unflagged),
        Field("HourlyDewPointTemperature", "dew_point", temperature, unflagged),
        Field("HourlyRelativeHumidity", "humidity", "%", unflagged),
        Field("HourlyVisibility", "visibility", distance, unflagged),
        Field("HourlyStationPressure", "pressure", pressure, unflagged),
        *_ceiling_fields(
            "HourlySkyConditions|REM", height, ceiling.lcd(100 * ceiling.FOOT_M if height == "100 ft" else 100)
        ),
        Field("(Daily|Monthly|Backup|Short|Normals).*|AWND|Wind.*Date", None),
    )


class _MetricLcd(Layout):
    """Version 2 has the names of version 1 in other units, so only its values tell it."""

    def fits(self, top: str) -> bool:
        header = re.search(r"(?im)^.*\bHourlyWindSpeed\b", top)
        if not header:
            return False
        text = top[header.start() :]
        separator = max(",;\t|", key=text.partition("\n")[0].count)
        rows = [*csv.reader(io.StringIO(text.replace("\0", ""), newline=""), delimiter=separator)]
        if not top.endswith("\n") and len(rows) > 2:
            rows.pop()

        def cells(pattern: str) -> list[str]:
            columns = [at for at, name in enumerate(rows[0]) if re.fullmatch(pattern, name.strip(), re.IGNORECASE)]
            return [row[at].strip() for row in rows[1:] for at in columns if at < len(row)]

        def numbers(pattern: str) -> list[float]:
            found = (re.match(r"-?\d+(\.\d+)?", cell.replace(",", ".")) for cell in cells(pattern))
            return [float(each[0]) for each in found if each]

        pressures = numbers("Hourly(StationPressure|SeaLevelPressure|AltimeterSetting)")
        temperatures = numbers("Hourly(DryBulb|DewPoint|WetBulb)Temperature")
        if pressures:
            return median(pressures) > _INCHES_OR_HPA
        if temperatures and median(temperatures) > _HOTTEST_C:
            return False
        has_tenths = any(each % 1 for each in temperatures)  # Version 1 gives whole degrees.
        has_ten_miles_in_km = any(16.09 <= each <= 16.1 for each in numbers("HourlyVisibility"))
        has_new_station_id = any(re.fullmatch(r"[A-Z]{2}\w{9}", each) for each in cells("STATION"))
        return has_tenths or has_ten_miles_in_km or has_new_station_id


_LCD = Layout(
    "NOAA's Local Climatological Data",
    r"\bHourlyWindSpeed\b",
    _lcd_fields("mph", "F", "mi", "inHg", "100 ft"),
    height_m=10,
    zone="local",
    summaries=("REPORT_TYPE", r"\s*SO[DM]"),
)
_LCD_2 = replace(
    _MetricLcd(**vars(_LCD)), name=f"{_LCD.name}, version 2", fields=_lcd_fields("m/s", "C", "km", "hPa", "100 m")
)
_ASOS = Layout(
    "Iowa Mesonet's ASOS",
    naming("valid", "sknt|sped"),
    (
        Field("sknt", "wind", "kt"),
        Field("sped", "wind", "mph"),
        Field("gust", "gust", "kt"),
        Field("drct", "direction", "deg"),
        Field("tmpf", "temperature", "F"),
        Field("tmpc", "temperature", "C"),
        Field("dwpf", "dew_point", "F"),
        Field("dwpc", "dew_point", "C"),
        Field("relh", "humidity", "%"),
        Field(r"sky[cl]\d|metar", "cloud_base", "ft", decode_row=ceiling.base(ceiling.asos)),
        Field(r"skyc\d|metar", "cloud_fraction", "1", decode_row=ceiling.cover(ceiling.asos)),
        Field("vsby", "visibility", "mi"),
        Field("peak_wind.*|feel|ice.*", None),
    ),
    height_m=10,
)
_GHCNH = Layout(
    "NOAA's GHCNh",
    naming("wind_speed", r"wind_speed_(Measurement_Code|Report_Type|Source_Code)|sky_cover_\w*baseht_1")
    + r"|^(Station_ID|STATION)\|Station_name\|.*\bwind_speed\b",
    (
        Field("wind_speed", "wind", "m/s"),
        Field("wind_gust", "gust", "m/s"),
        Field("wind_direction", "direction", "deg", report_codes.unless("999.0")),
        Field("temperature", "temperature", "C"),
        Field("dew_point_temperature", "dew_point", "C"),
        Field("relative_humidity", "humidity", "%"),
        Field("visibility", "visibility", "km"),
        Field("station_level_pressure", "pressure", "hPa"),
        *_ceiling_fields(r"sky_cover_\w*[1-4]|ceiling_height|REM|remarks", "m", ceiling.ghcnh),
        Field(r".*_(Code|Report_Type|Source_Station_ID)|sky_condition.*|wet_bulb.*", None),
    ),
    height_m=10,
    zone="UTC",
)
_ISD = Layout(
    "NOAA's ISD global-hourly",
    naming("DATE", "WND"),
    (
        Field("WND", "wind", "0.1 m/s", isd(3)),
        Field("WND", "direction", "deg", isd(0)),
        Field("OC1", "gust", "0.1 m/s", isd(0)),
        Field("TMP", "temperature", "0.1 C", isd(0)),
        Field("DEW", "dew_point", "0.1 C", isd(0)),
        Field("VIS", "visibility", "m", isd(0)),
        Field("CIG|REM", "cloud_base", "m", decode_row=ceiling.base(ceiling.isd)),
        Field(r"GA\d", "cloud_fraction", "oktas", report_codes.isd_cover),
    ),
    height_m=10,
    zone="UTC",
    summaries=("REPORT_TYPE", r"\s*SO[DM]"),
)
_KNMI = Layout(
    "KNMI's hourly data",
    naming("STN|FH", "YYYYMMDD", "HH?"),
    (
        Field("YYYYMMDD", "date"),
        Field("HH?", "hour"),
        Field("FH", "wind", "0.1 m/s"),
        Field("FF", "wind", "0.1 m/s"),
        Field("DD", "direction", "deg", report_codes.knmi_direction),
        Field("FX", "gust", "0.1 m/s"),
        Field("T", "temperature", "0.1 C"),
        Field("TD", "dew_point", "0.1 C"),
        Field("U", "humidity", "%"),
        Field("VV", "visibility", "m", report_codes.synop_visibility_m),
        Field("RH|P|T10N?|[MRSOYQN]", None),  # RH is rain, and P is at sea level.
    ),
    height_m=10,
    zone="UTC",
)
_RP5 = Layout(
    "rp5",
    r"\bT~(.*~)?U~(.*~)?Ff\b",
    (
        Field("(Local time|\u041c\u0435\u0441\u0442\u043d\u043e\u0435|Hora local).*", "time"),
        Field("Ff", "wind", "m/s"),
        Field("DD", "direction", "deg"),
        Field("ff10", "gust", "m/s"),
        Field("T", "temperature", "C"),
        Field("Td", "dew_point", "C"),
        Field("U", "humidity", "%"),
        Field("VV", "visibility", "km", report_codes.limit),
        Field("P[o0]", "pressure", "mmHg"),
        *_ceiling_fields("c", "m", ceiling.rp5_metar),
        Field("Cl|T[nxg]|ff3|Nh?", None),
    ),
    height_m=10,
    zone="local",
)
_RP5_SYNOP = replace(
    _RP5,
    signature=_RP5.signature + r"~(.*~)?H\b",
    fields=(
        *_RP5.fields,
        Field("H|Nh?", "cloud_base", "m", decode_row=ceiling.base(ceiling.rp5_synop)),
        Field("Nh", "cloud_fraction", "1", ceiling.rp5_share),
        Field("N", "total_cover", "1", ceiling.rp5_share),
    ),
)

AIRPORTS = (_ASOS, _GHCNH, _ISD, _LCD_2, _LCD, _KNMI, _RP5_SYNOP, _RP5)
#: These leave the sky empty under CAVOK.
SILENT_ON_CAVOK = (_ASOS, _GHCNH, _LCD, _LCD_2)

_AS_CSV = "Get the same reports as a table, from the Iowa Environmental Mesonet or as NOAA's GHCNh."
#: What may stand before a report on its line: the time of its receipt, and its kind.
_BEFORE = r"^[\d/: TZ-]*(\w{4}(,\d+){5},)?((METAR|SPECI|COR) )*"
NOT_READ = (
    Layout("raw METAR", _BEFORE + r"[A-Z]\w{3} \d{6}Z [^,;\t|\n]*$", instead=_AS_CSV),
    Layout("a TAF, an airport's forecast in code", r"^\W*TAF\s+(\w{3} )?[A-Z]\w{3} \d{6}Z ", instead=_AS_CSV),
    Layout("raw SYNOP", r"^[\d, ]*AAXX \d{5}\b", instead=_AS_CSV),
    Layout("NOAA's ISD in fixed columns", r"\A\d{4}\w{11}\d{12}\w[+-]\d{5}[+-]\d{6}", instead=_AS_CSV),
    Layout("NOAA's ISD-Lite", r"\A\d{4} \d\d \d\d \d\d( *-?\d+){8} *$", instead=_AS_CSV),
    Layout("KNMI's daily data", naming("STN", "YYYYMMDD", "FG"), instead="Get the same station's hourly data."),
)
