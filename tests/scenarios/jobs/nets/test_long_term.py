"""The long term from a season: on a made-up site, and on real hills."""

import numpy as np
import pandas as pd
import pytest

import scenarios
from tests.helpers import ROOT
from weather.reading.hygrometer_drift import saturation_reading

from . import scores
from .made_up import SEASON, catch_l_m2, season, site, true_mean


def nets(tmp_path, reference, log):
    reference.to_csv(tmp_path / "reference.csv")
    return scenarios.nets(scenarios.load("fog-net", {"weather.files": tmp_path / "reference.csv"}), measured=log)


@pytest.mark.parametrize("factor", [2, 0.3])
def test_an_unusual_season_is_corrected(tmp_path, factor):
    rows = site(factor)
    noisy = season(rows) * np.random.default_rng(2).lognormal(-0.045, 0.3, len(season()))
    summary = nets(tmp_path, rows, noisy.to_frame()).summary
    found = summary["yield_l_m2_day"]
    assert found["median"] == pytest.approx(true_mean(rows), rel=0.1)
    assert found["low"] < true_mean(rows) < found["high"] < 1.6 * found["low"]
    assert summary["facing_deg"] == pytest.approx(300, abs=5)


def test_a_perfect_reference_says_exactly_how_usual_the_season_was(tmp_path):
    rows = site(2)
    summary = nets(tmp_path, rows, season(rows).to_frame()).summary
    assert summary["reference"]["season_over_usual"] == pytest.approx(8 * season(rows).mean() / true_mean(rows))
    assert summary["yield_l_m2_day"]["median"] == pytest.approx(true_mean(rows))


def test_a_dense_season_is_corrected_for_a_mesh_that_catches_more_of_dense_fog(tmp_path):
    site(2).to_csv(tmp_path / "site.csv")
    series = scenarios.load("standard-collector", {"weather.files": tmp_path / "site.csv"}).simulate().series
    litres_per_h = 1000 * series["water_m3_per_h"].to_series().rename("water (L/h)")
    found = nets(tmp_path, site(2), litres_per_h[SEASON].to_frame()).summary["yield_l_m2_day"]
    assert found["median"] == pytest.approx(24 * litres_per_h.mean(), rel=0.05)


def test_a_reference_that_does_not_follow_the_readings_is_not_used(tmp_path):
    other_days = catch_l_m2(site())["2019-06-01":"2019-08-29"].set_axis(season().index).rename("catch (L/m2)")
    study = nets(tmp_path, site(3), other_days.to_frame())
    assert not study.summary["reference"]["is_used"]
    assert study.summary["yield_l_m2_day"]["median"] == pytest.approx(8 * other_days.mean(), rel=0.02)
    assert "of no use" in study.answer


def test_readings_alone_name_the_months_that_they_cannot_speak_for():
    study = scenarios.nets(measured=season().to_frame())
    assert study.summary["missing_months"] == [1, 2, 3, 4, 5, 9, 10, 11, 12]
    assert study.summary["reference"] is study.summary["facing_deg"] is None
    assert any("cannot speak for January" in note for note in study.cautions)


def test_a_drifting_hygrometer_with_no_wind_is_a_reference(tmp_path):
    rows = site()
    humidity = np.where(rows["lwc_g_m3"] > 0, 100, 60 + 4 * rows["wind_speed_m_s"])
    drift = np.interp(np.arange(len(rows)), [0, len(rows) / 2, len(rows)], [1.03, 0.93, 1.03])
    reference = pd.DataFrame({"rh (%)": (humidity * drift).round(1)}, rows.index)
    catch = pd.Series(np.where(humidity == 100, 2.0, 0), rows.index, name="catch (L/m2)")
    found = nets(tmp_path, reference, catch[SEASON].to_frame()).summary["yield_l_m2_day"]
    assert found["median"] == pytest.approx(8 * catch.mean(), rel=0.1)


@pytest.mark.parametrize("threshold_pct", [90, 97])
def test_a_season_twice_as_foggy_is_corrected_where_fog_sets_in_sharply(tmp_path, threshold_pct):
    rows = site()
    spells = np.convolve(np.random.default_rng(1).standard_normal(len(rows)), np.ones(4) / 2, "same")
    dampness = pd.Series(spells - 1, rows.index)
    dampness[SEASON] += 0.6
    humidity = np.minimum(threshold_pct + 5 * dampness, 100)
    catch = (rows["wind_speed_m_s"] * (dampness > 0)).rename("catch (L/m2)")
    assert catch[SEASON].mean() > 1.8 * catch.mean()
    reference = pd.DataFrame({"rh (%)": humidity.round(1), "wind_speed_m_s": rows["wind_speed_m_s"]})
    found = nets(tmp_path, reference, catch[SEASON].to_frame()).summary["yield_l_m2_day"]
    assert found["median"] == pytest.approx(8 * catch.mean(), rel=0.1)


def test_humid_air_that_is_never_saturated_is_not_taken_for_drift():
    time = site().index.to_numpy()
    humidity = np.random.default_rng(3).normal(0.7, 0.1, len(time)).clip(0, 1)
    assert np.median(saturation_reading(time, humidity)) == 1


@pytest.mark.parametrize("name", scores.SITES)
def test_a_season_on_a_real_hill(name):
    score = scores.score(name, "The hill's humidity")
    assert score.error <= score.own_error
    assert score.coverage >= 0.7
    assert np.median(score.widths) <= 4


def test_each_half_year_at_boutmezguida_holds_the_records_mean():
    real = scores.record_mean("Boutmezguida")
    assert all(each.low <= real <= each.high for each in scores.half_years("The hill's humidity"))


def test_the_manual_has_the_scores():
    page = (ROOT / "docs/explanation/validation-nets.md").read_text("utf-8")
    assert scores.campaigns_table() in page
    assert scores.half_years_table() in page
