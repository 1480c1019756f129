"""Every row and column of a table is accounted for, and every hint leads on."""

import re
import shlex

import pytest

HEADER = "time,wind_speed_m_s,lwc_g_m3\n"


def rows(cells="{wind},0.2", hours=range(48), stamp="2023-03-{day} {hour:02}:00"):
    return "".join(f"{stamp},{cells}\n".format(day=14 + at // 24, hour=at % 24, wind=4 + at % 3, at=at) for at in hours)


@pytest.fixture
def inspect(airhes, tmp_path):
    def inspect(text, *flags, height=10):
        (tmp_path / "mast.csv").write_text(text, "utf-8")
        return airhes("weather", "inspect", "mast.csv", "--height", height, "--json", *flags)

    return inspect


def test_the_rows_add_up_and_each_loss_has_its_line(inspect):
    odd = {
        "repeated": rows(hours=[0]),
        "conflicting": rows("9,0.2", [1]),
        "damaged": "2023-03-14 02:00,5,0.2023-03-14 03:00,5,0.2\n2023-03-1\0\0\0\0\n",
        "no_time": ",5,0.2\n",
        "stray_time": "2999-01-01 00:00,5,0.2\n",
        "text": HEADER,
    }
    text = HEADER + rows(hours=range(10)) + "".join(odd.values()) + rows(hours=range(10, 72)) + "2023-03-17 00:00,5"
    found = inspect(text, "--set", "weather.end=2023-03-15").json
    assert found["rows_left_out"] == {name: each.count("\n") for name, each in odd.items()} | {
        "cut_off": 1,
        "outside_period": 24,
    }
    assert found["samples"] == found["rows_read"] == len(text.splitlines()) - 1 - sum(found["rows_left_out"].values())
    assert sorted(int(re.search(r"line (\d+)", each)[1]) for each in found["warnings"]) == [13, 14, 16, 17, 81]
    assert found["mean_wind_m_s"] == pytest.approx(5)


def test_each_column_is_shown_and_one_that_looks_like_a_quantity_is_a_warning(inspect):
    found = inspect("time,WS (kt),lwc,T_mast (°C),Battery\n" + rows("{wind},0.2,-3,12")).json
    assert [tuple(each.values()) for each in found["columns"]] == [
        ("time", "time", None),
        ("WS (kt)", "wind", "kt"),
        ("lwc", "lwc", "g/m3"),
        ("T_mast (°C)", None, None),
        ("Battery", None, None),
    ]
    assert len(found["warnings"]) == 1 and "weather.names.temperature='T_mast (°C)'" in found["warnings"][0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEADER + rows(stamp="2023-03-{day}"), "32 of the 48 rows"),
        (HEADER + rows() + HEADER.replace("m_s", "km_h") + rows(hours=range(48, 50)), "line 50 .* another header"),
        (
            "time,wind,lwc\nTS,m/s,g/m3\n" + rows() + "time,wind,lwc\nTS,kt,g/m3\n" + rows(hours=[50]),
            "line 52 .* another header",
        ),
        (HEADER + rows("5{wind},0.2"), "a mean of 55 m/s.*km/h"),
        ("time,wind_m_s,visibility (m)\n" + rows("5,{wind}"), "highest value of 6 m.*km, mi"),
        (HEADER + rows("5,{wind}.999"), "lwc"),
        ("time,wind (m/s),lwc\n" + rows() + rows("12 kt,0.2", [50]), "mixes the units m/s, kt, as on line 50"),
        (
            "time,height (m),pressure (hPa),wind_m_s\n"
            + "".join(rows(f"{z},{p},5") for z, p in ((300, 1000), (5000, 850))),
            "fit ft",
        ),
    ],
)
def test_what_would_mislead_is_refused(text, words, inspect):
    refusal = inspect(text)
    assert refusal.code == 2 and re.search(words, refusal.err), refusal.err


def test_a_value_that_cannot_be_is_missing(inspect, airhes, tmp_path):
    assert inspect(HEADER + rows() + rows("5,9.999", [48])).json["missing_samples"] == 1
    found = inspect("time,wind_m_s,lwc,Latitude,Longitude\n" + rows("5,0.2,2815.0,1630.0")).json
    assert found["latitude_deg"] is None and "2815" in found["warnings"][0]
    found = inspect("time,wind_m_s,visibility (km)\n" + rows("{wind},MM")).json
    assert found["mean_wind_m_s"] == pytest.approx(5) and "visibility (km)" in found["warnings"][0]
    tensions = []
    for name in ("gust_m_s", "other"):
        (tmp_path / "mast.csv").write_text(f"time,wind_m_s,lwc,{name}\n" + rows("{wind},0.2,0"))
        tensions.append(
            airhes("run", "pilot-3", "--weather", "mast.csv", "--no-findings", "--json").json["peak_tension_n"]
        )
    assert tensions[0] == tensions[1]


@pytest.mark.parametrize(
    ("column", "word", "number"),
    [
        ("wind (m/s),lwc", "Calm,0.2", "0,0.2"),
        ("wind_m_s,vis (mi)", "5,M1/4", "5,0.25"),
        ("wind_m_s,vis (mi)", "5,1/8SM", "5,0.125"),
        ("wind_m_s,vis (mi)", "5,1 1/2", "5,1.5"),
        ("wind_m_s,vis (km)", "5,10.0 and more", "5,10"),
        ("wind_m_s,vis (km)", "5,less than 0.1", "5,0.1"),
        ("wind_m_s,vis (km)", "5,CAVOK", "5,10"),
        ("wind_m_s,RH (0-100)", "5,>95", "5,95"),
    ],
)
def test_a_word_has_its_value(column, word, number, inspect):
    one, other = (inspect(f"time,{column}\n" + rows(each, range(3))).json for each in (word, number))
    assert one == other and one["missing_samples"] == 0


def test_the_users_unit_beats_a_suffix(inspect):
    text = "time,wind,lwc\n" + rows("10,0.2") + rows("10s,0.2", [48]) + rows("10 kt,0.2", [49])
    assert inspect(text, "--set", "weather.units.wind=mph").json["mean_wind_m_s"] == pytest.approx(4.4704)


def test_stations_are_never_spliced(inspect, airhes, tmp_path):
    parts = [
        rows(f"{name},{wind},0.2", stamp=f"2023-03-{{day}} {{hour:02}}:{wind}0") for name, wind in (("A", 2), ("B", 5))
    ]
    header = "time,station,wind_m_s,lwc\n"
    for name, part in zip("ab", parts, strict=True):
        (tmp_path / f"{name}.csv").write_text(header + part)
    assert airhes("weather", "inspect", "?.csv").refuses("weather.station=A or B")
    assert airhes("weather", "inspect", "?.csv", "--set", "weather.station=B", "--json").json["mean_wind_m_s"] == 5
    found = inspect(header + "".join(parts), "--set", "weather.station=A").json
    assert (found["mean_wind_m_s"], found["rows_left_out"]) == (2, {"other_station": 48})
    assert inspect(header + "".join(parts), "--set", "weather.station=C").refuses("A or B")


def test_a_damaged_line_in_a_log_is_skipped(airhes, tmp_path):
    (tmp_path / "mast.csv").write_text(HEADER + rows())
    (tmp_path / "log.csv").write_text(
        "time,water_m3_per_h\n" + rows("0.05", range(5)).replace("0.05\n", "0.0", 1) + rows("0.05", range(5, 9))
    )
    found = airhes("twin", "monitor", "fog-1", "--weather", "mast.csv", "--telemetry", "log.csv", "--json").json
    assert found["hours"] == 7 and "line 2" in found["warnings"][0]


#: Each draws one kind of hint. What a user would put for NAME or UNIT follows it.
HINTS = {
    "no unit": ("time,wind,lwc\n" + rows(), "kt"),
    "an unknown unit": ("time,wind (bft),lwc\n" + rows(), "kt"),
    "one unit fits": ("time,wind_m_s,visibility\n" + rows("5,{wind}0000"), "ft"),
    "values out of range": ("time,wind_m_s,lwc (g/m3)\n" + rows("5,{wind}00"), "mg/m3"),
    "no sense": ("time,wind_m_s,visibility (m)\n" + rows("5,{wind}"), "mi"),
    "no unit fits": ("time,wind_m_s,lwc\n" + rows("{wind}000,0.2"), "0.001 m/s"),
    "an optional unit": ("time,wind_m_s,lwc,temp\n" + rows("5,0.2,{wind}"), "C"),
    "no wind": ("time,Ch1_40.00m_Avg_m/s,lwc\n" + rows(), "Ch1_40.00m_Avg_m/s"),
    "a lookalike": ("time,wind_m_s,lwc,T_mast (C)\n" + rows("5,0.2,{wind}"), ""),
    "rivals": ("time,wind (m/s),WS (m/s),lwc\n" + rows("5,6,0.2"), ""),
    "namesakes": ("time,speed (m/s),speed (m/s),lwc\n" + rows("5,6,0.2"), ""),
    "text": ("time,wind (m/s),Ch2 (m/s),lwc\n" + rows("strong,6,0.2"), "Ch2"),
    "no time": ("id,when,wind_m_s,lwc\n" + rows(stamp="x,202303{day}T{hour:02}00"), "when"),
    "order": (HEADER + rows(hours=range(5), stamp="01/02/2023 {hour}:00"), ""),
    "zone": ("Local time,wind_m_s,lwc\n" + rows(), ""),
    "mark": ("time;wind_m_s;vis_m\n2020-01-01 00:00;5;1,200\n", ""),
    "stations": ("time,station,wind_m_s,lwc\n" + rows("A,4,0.2") + rows("Two words,5,0.2"), ""),
    "heights": ("time,height (m),pressure (hPa),wind_m_s\n" + rows("300,1000,5") + rows("5000,850,5"), ""),
    "sea level": ("time,height (m),pressure (hPa),wind_m_s\n" + rows("1000,900,5") + rows("2000,800,5"), ""),
}


@pytest.mark.parametrize("kind", HINTS)
def test_each_flag_that_a_message_suggests_leads_on(kind, inspect):
    text, filled_in = HINTS[kind]
    hint = re.search(
        r"--set (weather[\w.]+=)((?:'[^']*'|\S+)(?: or (?:'[^']*'|\S+))*?)(?:[.,] |\.?\n)", inspect(text).err
    )
    for choice in re.sub("NAME|UNIT", shlex.quote(filled_in), hint[2]).split(" or "):
        after = inspect(text, "--set", hint[1] + shlex.split(choice)[0])
        assert after.code == 0 and "--set" not in after.err, after.err


@pytest.mark.parametrize(
    ("foot", "reason"), [("Total,144,696,552,240,9.6", "no_time"), ("2023,3,16,100,5,0.2", "damaged")]
)
def test_one_odd_cell_does_not_turn_hours_into_minutes(inspect, foot, reason):
    found = inspect(
        "year,month,day,hour,wind_speed_m_s,lwc_g_m3\n" + rows(stamp="2023,3,{day},{hour}") + foot + "\n"
    ).json
    assert (found["hours"], found["rows_left_out"]) == (48, {reason: 1})


def test_an_empty_wind_is_called_empty(inspect):
    assert inspect(HEADER + rows(",0.2")).refuses("no wind", "wind_speed_m_s of mast.csv has no values")


def test_columns_on_levels_share_a_row_and_ground_fog_beside_them_is_a_warning(inspect, airhes):
    names = [
        f"{name}_{level}hPa ({unit})"
        for name, unit in (("wind_speed", "m/s"), ("cloud_cover", "%"))
        for level in (1000, 900)
    ]
    found = inspect(f"time,{','.join(names)},lwc_g_m3\n" + rows("5,6,50,50,0.2")).json
    assert any("on the ground is not used" in note for note in found["warnings"])
    shown = " ".join(airhes("weather", "inspect", "mast.csv").out.split())
    assert "cloud_cover_*hPa (%), on 2 levels cloud fraction" in shown
