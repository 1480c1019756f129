"""Fog on a hill: the physics, the scores on real hills, and each way to give the weather."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import scenarios
import weather
from tests.helpers import QUICK, ROOT, even_weather
from tests.weather import field_scores
from weather import Estimate, Source, WeatherError
from weather.estimation import METHODS, fog_on_hill
from weather.fetching import live_forecast
from weather.note_codes import NoteCode
from weather.record_estimates import estimate_codes, estimate_keys
from weather.record_notes import find_notes

UNDILUTED = Estimate(dilution_depth_m=100_000)
TIME = pd.date_range("2024-06-01", periods=4, freq="h")


def station(folder, name="coast.csv", **columns):
    """Air whose base is at 500 m. Lifted to 800 m it is at about 13.7 C."""
    usual = {"time": TIME, "wind_speed_m_s": 4.0, "temperature_c": 20.0, "dew_point_c": 16.0}
    pd.DataFrame({key: each for key, each in (usual | columns).items() if each is not None}).to_csv(
        folder / name, index=False
    )
    return folder / name


def read(path, hill_m=800, estimate=None, height_m=2, **source):
    return weather.read(Source(files=path, hill_m=hill_m, **source), estimate, height_m=height_m)


def water(record):
    return weather.at_height(record, "lwc_g_m3", 2)


@pytest.mark.parametrize(("temperature_c", "k_per_km"), [(0, 6.5), (10, 5.3), (20, 4.3)])
def test_the_moist_lapse_rate_at_1000_hpa_is_the_textbooks(temperature_c, k_per_km):
    assert 1000 * fog_on_hill.moist_lapse_k_per_m(temperature_c, 1e5) == approx(k_per_km, abs=0.1)


def test_undiluted_air_condenses_the_vapour_that_it_can_no_longer_hold():
    def saturated_g_kg(temperature_c, pressure_pa):  # Bolton's formula.
        vapour_pa = 611.2 * np.exp(17.67 * temperature_c / (temperature_c + 243.5))
        return 622 * vapour_pa / (pressure_pa - vapour_pa)

    lifted = fog_on_hill.lifted_air(np.array([15.0]), np.array([15.0]), 1e5, np.array([200.0]), UNDILUTED)
    top_pa = 1e5 - 1.19 * 9.81 * 200
    lost_g_kg = saturated_g_kg(15, 1e5) - saturated_g_kg(lifted.temperature_c.item(), top_pa)
    assert lifted.lwc_g_m3.item() == approx(1.19 * lost_g_kg, rel=0.05)


def test_the_gate_closes_as_the_hill_warms(tmp_path):
    record = read(station(tmp_path, hill_temperature_c=[10, 13, 15.2, 17]))
    assert water(record) / water(record)[0] == approx([1, 1, 0.5, 0], abs=0.05)
    assert water(record)[0] == approx(2.3e-3 * 300 * 400 / 700, rel=0.05)
    assert weather.at_height(record, "temperature_c", 2) == approx([10, 13, 15.2, 17])
    assert weather.at_height(record, "wind_speed_m_s", 10) == approx(4 * 60 ** (1 / 7))
    assert (record.attrs["hill_m"], record.attrs["elevation_m"], weather.warnings(record)) == (800, 800, [])


def test_a_hill_under_the_base_is_dry(tmp_path):
    assert not water(read(station(tmp_path, hill_temperature_c=10), 450)).any()


def test_with_no_temperature_at_the_hill_there_is_little_skill(tmp_path):
    record = read(station(tmp_path))
    assert [note.code for note in find_notes(record, *NoteCode) if note in weather.warnings(record)] == [
        "hill_little_skill"
    ]
    assert "little skill" in record.attrs["estimate"] and "fog_from_humidity" not in estimate_codes(record)
    assert water(record) == approx(np.exp(-302 / 400) * water(read(station(tmp_path, hill_temperature_c=0))))


def test_a_ceiling_counts_only_while_the_hill_has_no_temperature(tmp_path):
    sky = {"ceiling_m": [600, 600, 3000, 3000], "low_cloud_cover (%)": 100}
    lifted = water(read(station(tmp_path)))
    under_ceiling = weather.at_height(read(station(tmp_path, **sky), None, height_m=802), "lwc_g_m3", 802)
    assert water(read(station(tmp_path, **sky))) == approx((lifted + under_ceiling) / 2, rel=1e-3)
    assert np.ptp(water(read(station(tmp_path, **sky, hill_temperature_c=10)))) == 0


def test_a_logger_on_the_hill_may_be_a_second_file_with_gaps(tmp_path):
    pd.DataFrame({"time": TIME[:2], "hill_temperature_c": [10, 25]}).to_csv(tmp_path / "logger.csv", index=False)
    record = read([station(tmp_path), tmp_path / "logger.csv"])
    (note,) = find_notes(record, NoteCode.HILL_LITTLE_SKILL)
    assert note.data == {"samples": 2} and water(record)[0] > water(record)[2] > water(record)[1] == 0


def test_a_missing_dew_point_is_missing_and_not_dry(tmp_path):
    record = read(station(tmp_path, dew_point_c=[16, None, 16, 16], hill_temperature_c=10))
    assert np.isnan(water(record)).tolist() == [False, True, False, False]


@pytest.mark.parametrize(("hill_c", "height_m"), [(14.5, 2), (14.5, 200), (None, 2)])
def test_the_keys_that_are_named_are_those_that_change_a_hills_weather(tmp_path, hill_c, height_m):
    path = station(tmp_path, hill_temperature_c=hill_c)
    usual = read(path, height_m=height_m)
    acting = []
    for name, (low, _, _) in field_scores.RANGES.items():
        changed = read(path, estimate=Estimate(**{name: low}), height_m=height_m)
        if not np.allclose(
            changed[["lwc_g_m3", "wind_speed_m_s"]].to_array(),
            usual[["lwc_g_m3", "wind_speed_m_s"]].to_array(),
            rtol=0.1 if name == "cloud_thickness_m" else 1e-4,
        ):
            acting.append(name)
    assert acting == estimate_keys(usual)


def test_mistakes_are_named(tmp_path):
    with pytest.raises(WeatherError, match="dew point"):
        read(station(tmp_path, dew_point_c=None, lwc_g_m3=0.2))
    with pytest.raises(WeatherError, match="not above the sea"):
        weather.on_hill(even_weather([5.0] * 3, heights=(10, 500)), 1225)
    with pytest.raises(WeatherError, match="already"):
        weather.on_hill(read(station(tmp_path)), 300)
    assert find_notes(read(station(tmp_path, hill_temperature_c=9), None), NoteCode.UNUSED_HILL_TEMPERATURE)
    assert find_notes(read(station(tmp_path, dew_point_c=20)), NoteCode.HILL_FOGGY_FOOT)
    assert "--hill" in weather.warnings(read(station(tmp_path, elevation=74), None, elevation_m=1225))[0]


def test_a_prepared_site_keeps_its_hill_and_can_take_another(tmp_path):
    path = station(tmp_path, hill_temperature_c=10, wind_direction_deg=310)
    weather.save_site(read(path), tmp_path / "site.nc")
    assert read(tmp_path / "site.nc", None).equals(read(path))
    assert read(tmp_path / "site.nc", 600).equals(read(path, 600))
    assert read(tmp_path / "site.nc", 0).equals(read(path, None))


def test_a_run_is_the_same_by_the_flag_and_on_a_record_of_the_foot(airhes, tmp_path):
    path = station(tmp_path, hill_temperature_c=10)
    summary = airhes("run", "fog-4", "--weather", path, "--hill", "800", *QUICK).json
    passed_in = scenarios.load("fog-4", {"weather.hill_m": 800}).simulate(weather.read(path))
    assert summary["water_m3"] == approx(passed_in.figures.water_m3, rel=1e-5) and summary["water_m3"] > 0


def test_under_a_models_levels_the_range_spans_lifting_and_the_models_cloud(feed):
    feed.now = lambda: datetime(2022, 1, 6, tzinfo=UTC)
    usual = feed.value
    feed.value = lambda name, *rest: 90 if name == "relative_humidity_2m" else usual(name, *rest)
    source = Source(place="-20.3,-70.1", start="2022", hill_m=800)
    own, mixed, lifted = (weather.read(source, Estimate(lifted_share=each), height_m=2) for each in (0, 0.5, 1))
    assert water(own) == approx(0.16 * feed.cloud(own["time"].values, 840) / 100)
    assert water(lifted).min() > 0.2 and water(mixed) == approx((water(own) + water(lifted)) / 2)
    assert "lifted_share" in estimate_keys(mixed) and field_scores.RANGES["lifted_share"][:2] == (0, 1)
    assert not find_notes(mixed, NoteCode.HILL_LITTLE_SKILL)
    assert weather.at_height(mixed, "wind_direction_deg", 2) == approx(320 + 840 / 20 - 360, abs=0.1)
    assert {member.attrs["hill_m"] for member in live_forecast(source, height_m=2, days=1)} == {800}


def test_the_daily_correlation_on_two_real_hills():
    boutmezguida, sauces, _ = field_scores.HILLS
    assert field_scores.daily_correlation(boutmezguida, field_scores.station(boutmezguida, is_on_hill=True)) >= 0.52
    assert field_scores.daily_correlation(sauces, field_scores.station(sauces, is_on_hill=True)) >= 0.68


@pytest.mark.parametrize("table", field_scores.TABLES)
def test_the_manual_has_the_field_scores(table):
    assert table() in (ROOT / "docs/explanation/validation-estimates.md").read_text("utf-8")


def test_the_ranges_cover_the_field_scores():
    ranges = field_scores.RANGES
    for label, (*_, key, _) in field_scores.PATHS.items():
        _, ratio, needed = field_scores.path_score(label)
        low, high, _ = ranges[key or "hill_water_factor"]
        assert low <= (needed or 1 / ratio) <= high, label
    low, high = METHODS["fog_from_lifting"].water_range
    assert low <= field_scores.PUBLISHED_L_M2_DAY / field_scores.boutmezguida_l_m2_day() <= high
    low, median, high = field_scores.drawn_ceiling_ratios()
    assert low < 1 < high and median == approx(1, abs=0.2)
    low, high, _ = field_scores.Mesh.__dataclass_fields__["blow_off_m_s"].metadata["uncertainty"]
    assert low < field_scores.blow_off_m_s(False) < field_scores.blow_off_m_s(True) < high


def test_a_cloud_ends_at_its_top_where_the_record_has_one(tmp_path):
    columns = {"ceiling_m": 500, "low_cloud_cover (%)": 100, "cloud_top_m": [700, 1100, None, 9000]}
    record = read(station(tmp_path, **columns), None, height_m=600)
    tops_m = [record["height"].values[each > 0].max() for each in record["lwc_g_m3"].values]
    assert tops_m == [700, 1100, 900, 900]
    assert {"cloud_thickness_m", "dilution_depth_m"} <= {*estimate_keys(record)}
    all_known = read(station(tmp_path, **columns | {"cloud_top_m": 700}), None, height_m=600)
    assert "cloud_thickness_m" not in estimate_keys(all_known)
