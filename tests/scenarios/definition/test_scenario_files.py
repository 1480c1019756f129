import pytest
from hypothesis import given, settings, strategies as st

import scenarios
from scenarios.errors import explain
from tests.helpers import QUICK

TEXT = (
    'base = "pilot-3"\ndescription = "Caf\u00e9"\n\n[plant]\narea_m2 = 200.5\n\n[control]\nvd_m_s = 18\n\n'
    "[weather]\nyears = 0.02\n"
)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("plant.aera_m2=5", ["plant.aera_m2", "plant.area_m2"]),
        ("plant.area=5", ["plant.area_m2"]),
        ("plant.vd_m_s=5", ["control.vd_m_s"]),
        ("area_m2=5", ["plant.area_m2"]),
        ("plants.area_m2=5", ["Did you mean plant?"]),
        ("plant=5", ["is a table"]),
        ("plant.area_m2", ["table.key=value"]),
        ("plant.area_m2=nan", ["plant.area_m2", "finite"]),
        ("plant.area_m2=inf", ["plant.area_m2"]),
        ("plant.area_m2=-5", ["plant.area_m2", "above 0"]),
        ("plant.area_m2=1,5", ["decimal point"]),
        ("plant.area_m2=true", ["plant.area_m2"]),
        ("plant.collector=rashel", ["raschel-"]),
        ("plant.collector=kite-fabric", ["up to 30"]),
        ("plant.collector={angle_deg=[0,90]}", ["lacks drag_coefficient"]),
        ("plant.tether_length_m=200000", ["too long to carry itself", "Shorten"]),
        ("control.vr_m_s=25", ["wrong order"]),
        ("control.vs_m_s=25", ["wrong order"]),
        ("control.vm_m_s=25", ["wrong order"]),
        ("control.angle=regulated", ["needs vm_m_s"]),
        ("control.angle=loose", ["free-hanging"]),
        ("control.height_m=3000", ["tether's length"]),
        ("control.relaunch_margin_m_s=20", ["no wind"]),
        ("control.policy=cloud-follow", ["cloud-following"]),
        ("control.policy=absent.py:Mine", ["does not exist"]),
        ("control.policy=json:Mine", ["has no class"]),
        ("weather.years=1e6", ["at most 1000"]),
        ("weather.cloud_seasonal_pct=45", ["cannot swing"]),
        ("weather.files=absent.nc", ["no file", "absent.nc"]),
        ('outages.no_fly=[["soon","later"]]', ["no_fly"]),
    ],
)
def test_a_mistake_exits_with_2_and_names_the_cause(airhes, setting, words):
    outcome = airhes("run", "pilot-3", "--set", setting)
    assert outcome.refuses(*words), outcome.err
    assert outcome.out == ""


def test_an_unknown_preset_suggests_the_nearest(airhes):
    assert airhes("design", "pilot3").refuses("pilot-3")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_as_editors_save_it(tmp_path, encoding, newline):
    (tmp_path / "s.toml").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    scenario = scenarios.load(tmp_path / "s.toml")
    assert (scenario.plant.area_m2, scenario.control.vd_m_s, scenario.description) == (200.5, 18, "Caf\u00e9")


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(
            st.integers(0, len(TEXT)),
            st.integers(0, 6),
            st.binary(max_size=2) | st.sampled_from([b"-", b"e9", b"0", b".", b"[", b"\n"]),
        ),
        min_size=1,
        max_size=3,
    )
)
def test_a_damaged_file_gives_a_result_or_a_message(tmp_path_factory, damage):
    raw, path = TEXT.encode(), tmp_path_factory.mktemp("damaged") / "s.toml"
    for at, length, junk in damage:
        raw = raw[:at] + junk + raw[at + length :]
    path.write_bytes(raw)
    try:
        assert scenarios.load(path).changed({"weather.years": 0.01}).simulate().summary["hours"] > 0
    except ValueError as error:
        assert explain(error), repr(error)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format_version = 2", ["Upgrade"]),
        ('base = "s.toml"', ["own base"]),
        ("", ["no keys"]),
        ("#" * 2**21, ["1 MiB"]),
    ],
    ids=range(4),
)
def test_a_file_that_cannot_be_a_scenario(airhes, tmp_path, text, words):
    (tmp_path / "s.toml").write_text(text)
    assert airhes("run", "s.toml").refuses(*words)


@pytest.mark.parametrize("base", ["coastal-desert", "kite-1", "fog-3"])
def test_init_writes_a_file_that_equals_its_preset_with_or_without_its_comments(airhes, tmp_path, base):
    assert airhes("init", "mine.toml", "--base", base).code == 0
    lines = (tmp_path / "mine.toml").read_text().splitlines()
    (tmp_path / "all.toml").write_text("\n".join(line.removeprefix("# ") for line in lines[2:]))
    waters = {
        airhes("run", name, *QUICK, "--set", "weather.years=0.1").json["water_m3"]
        for name in (base, "mine.toml", "all.toml")
    }
    assert len(waters) == 1


def test_vm_and_the_angle_mode_follow_each_other():
    assert scenarios.load("pilot-3", {"control.vm_m_s": 9}).control.angle == "regulated"
    assert scenarios.load("pilot-10", {"control.angle": "fixed"}).control.vm_m_s is None
    assert scenarios.load("pilot-10", {"control.vm_m_s": None}).control.angle == "fixed"


def test_simulated_weather_is_the_design_climate_unless_said_otherwise():
    scenario = scenarios.load("pilot-3", {"design.mean_wind_m_s": 7, "weather.lwc_g_m3": 0.1, "control.height_m": 1000})
    assert (scenario.weather.mean_wind_m_s, scenario.weather.lwc_g_m3, scenario.weather.cloud_base_m) == (7, 0.1, 1300)
    assert scenarios.load("fog-2").weather.cloud_base_m == 0


def test_presets_lists_the_published_designs_and_the_illustrative_sites(airhes):
    listed = airhes("presets", "--json").json["presets"]
    assert sum(preset["name"].split("-")[1].isdigit() for preset in listed) == 27
    assert sum("Illustrative" in preset["description"] for preset in listed) == 3
    lines = airhes("presets").out.splitlines()[3:]
    assert len({line.index(each["description"]) for line, each in zip(lines, listed, strict=True)}) == 1
