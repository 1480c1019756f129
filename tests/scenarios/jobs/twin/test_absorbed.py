"""A fit replaces the ranges that it has absorbed, and no others."""

import tomllib

import numpy as np
import pandas as pd
import pytest
import tomli_w

import scenarios
import weather
from scenarios.compute.checkpoint import fingerprint
from scenarios.definition.default_ranges import hardware_ranges, weather_ranges
from scenarios.definition.scenario import Scenario
from scenarios.jobs.plan.sampling import ranges_of
from scenarios.jobs.plan.site import Site
from scenarios.views.calibration_notes import fit_warnings

from .logs import WATER, band_hits

EFFICIENCY = "plant.efficiency_factor"
CATCH = {f"mesh.{name}" for name in ("screen_share", "droplets_per_cm3", "tilt_gain", "gutter_share", "blow_off_m_s")}
WIND = {"estimate.shear_exponent", "estimate.shear_top_m"}
CLOUD = {"estimate.cloud_thickness_m", "estimate.adiabatic_fraction"}
STEADY = {"control.height_m": 400, "effects": dict.fromkeys(("outages", "uptime", "losses"), False)}


def station(path, latitude_deg=41.0, seed=1):
    """Twelve days of made-up reports, from which both wind and cloud aloft must be estimated."""
    rng = np.random.default_rng(seed)
    columns = {"wind_m_s": rng.uniform(2, 6, 288), "cloud_base_m": rng.uniform(100, 500, 288), "temperature_c": 12.0}
    table = pd.DataFrame(columns, pd.date_range("2020-06", periods=288, freq="h", name="time"))
    table.assign(latitude=latitude_deg, longitude=-124.0).to_csv(path)
    return {"weather.files": [path], "weather.table_height_m": 10}


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    return scenarios.load("practical-pilot", STEADY | station(tmp_path_factory.mktemp("site") / "station.csv"))


@pytest.fixture(scope="module")
def log(start):
    series = start.changed({EFFICIENCY: 0.6}).simulate().series
    log = series[["mode", "height_m", WATER]].to_dataframe()
    log[WATER] *= np.random.default_rng(1).normal(1, 0.05, len(log))
    return log


@pytest.fixture(scope="module")
def fitted(start, log):
    return scenarios.calibrate(start, log).scenario


def drawn(scenario):
    return set(hardware_ranges(scenario) | weather_ranges(scenario, scenario.load_weather(), True))


def reloaded(data, folder):
    (folder / "saved.toml").write_text(tomli_w.dumps(data), "utf-8")
    return scenarios.load(folder / "saved.toml")


def as_released(scenario):
    data = tomllib.loads(scenario.to_toml())
    del data["uncertainty"]["fit"]
    return data


def test_the_band_holds_a_planted_truth_in_about_eight_trials_of_ten(start):
    inside, median_over_truth = band_hits(start.changed({"effects.uptime": True}), trials=10, members=15)
    assert inside.sum() >= 5  # Fewer has a chance of 2 %, with the coarse band of so few members.
    assert np.median(median_over_truth) == pytest.approx(1, abs=0.15)


def test_the_median_is_the_water_that_was_logged(start, log, fitted, tmp_path):
    assert drawn(start) >= CATCH | WIND | CLOUD
    study = scenarios.ensemble(reloaded(tomllib.loads(fitted.to_toml()), tmp_path), 7)
    assert study.summary[WATER]["p50"] == pytest.approx(log[WATER].mean(), rel=0.05)
    assert set(study.dataset).isdisjoint(CATCH | WIND | CLOUD)
    assert {"mesh.rigging_kg_m2", "plant.drag_factor", "costs.crew_usd_per_year", EFFICIENCY} <= set(study.dataset)
    assert any("has absorbed" in note for note in study.summary["assumptions"])


def test_a_plan_draws_the_fit_in_their_place(fitted):
    ranges = ranges_of(fitted, Site(fitted, None), fitted)
    assert set(ranges).isdisjoint(CATCH | WIND | CLOUD) and ranges[EFFICIENCY].spread.high < 0.7


@pytest.mark.parametrize("edit", ["none", "renamed", "rounded"])
def test_a_file_that_a_release_calibrated_is_recognised(fitted, edit, tmp_path):
    data = as_released(fitted)
    if edit == "renamed":
        data |= {"name": "planned", "description": "Another"}
    if edit == "rounded":
        data["plant"]["efficiency_factor"] = 0.6
    old = reloaded(data, tmp_path)
    assert drawn(old) == drawn(fitted)
    assert fingerprint(old) == fingerprint(Scenario({key: data[key] for key in data if key != "format_version"}))
    assert drawn(old.changed(station(tmp_path / "other.csv", 33.0))) >= WIND | CLOUD


def test_a_range_written_by_hand_is_no_fit(start, tmp_path):
    ends = {"low": 0.5, "high": 2.0, "distribution": "lognormal"}
    data = tomllib.loads(start.to_toml()) | {"uncertainty": {"ranges": {EFFICIENCY: ends}}}
    assert drawn(reloaded(data, tmp_path)) == drawn(start)


def test_estimates_are_absorbed_at_that_site_alone(fitted, tmp_path):
    later = fitted.changed(station(tmp_path / "later.csv", seed=2))
    assert drawn(later) == drawn(fitted) and not fit_warnings(later, later.load_weather(), [])
    elsewhere = fitted.changed(station(tmp_path / "elsewhere.csv", 33.0))
    assert drawn(elsewhere) >= WIND | CLOUD and drawn(elsewhere).isdisjoint(CATCH)
    assert "fitted on other weather" in fit_warnings(elsewhere, elsewhere.load_weather(), [])[0]
    higher = fitted.changed({"control.height_m": 800})
    assert "fitted at 400 m" in fit_warnings(higher, higher.load_weather(), [])[0]


def test_what_the_log_measured_absorbs_no_estimate(start, log, fitted):
    record = start.load_weather()
    wind, water = (weather.at_height(record, name, 400) for name in ("wind_speed_m_s", "lwc_g_m3"))
    assert drawn(scenarios.calibrate(start, log.assign(wind_m_s=wind)).scenario) & (WIND | CLOUD) == WIND
    measured = scenarios.calibrate(start, log.assign(wind_m_s=wind, lwc_g_m3=water)).scenario
    assert drawn(measured) & (WIND | CLOUD | CATCH) == WIND | CLOUD
    # On a Dataset the keys cannot be changed, so the efficiency takes the estimate's range of 0.2 to 11 times.
    spread = ranges_of(measured, Site(measured, record), None)[EFFICIENCY].spread
    assert (spread.low, spread.high) == pytest.approx((0.6 * 0.2, 0.6 * 11), rel=0.1)
    assert ranges_of(fitted, Site(fitted, record), None)[EFFICIENCY].spread.high < 0.7


def test_only_a_fit_of_the_catch_absorbs(start, log, fitted):
    assert drawn(scenarios.calibrate(start, log, "plant.drag_factor").scenario) == drawn(start)
    assert drawn(scenarios.calibrate(start, log, "mesh.gutter_share").scenario).isdisjoint(CATCH | CLOUD)
    assert drawn(fitted.changed({EFFICIENCY: None})) == drawn(start)


def test_a_forecast_does_not_draw_an_own_range_that_the_fit_absorbed(start, log):
    ranges = {"mesh.gutter_share": [0.3, 0.9], "plant.drag_factor": [0.9, 1.1]}
    refitted = scenarios.calibrate(start.changed({"uncertainty": {"ranges": ranges}}), log).scenario
    assert set(refitted.uncertainty.ranges) == {"plant.drag_factor", EFFICIENCY}
    told = scenarios.forecast(refitted, start.load_weather(), days=2, runs=2)
    assert "gutter_share" not in str(told.summary["assumptions"]) and EFFICIENCY in str(told.summary["assumptions"])


@pytest.mark.parametrize(
    ("times", "key", "cause"),
    [
        (24, EFFICIENCY, "per day was read as per hour"),
        (1 / 1000, EFFICIENCY, "m3 were read as litres"),
        (1 / 40, EFFICIENCY, "for one m2"),
        (1 / 10.76, "mesh.gutter_share", "square feet"),
        (0.6, EFFICIENCY, None),
    ],
)
def test_an_unlikely_fit_names_the_mix_up(times, key, cause):
    keys = {"plant": {"hardware": "practical", "area_m2": 40}, "weather": {"years": 0.03, "cloud_base_m": 0}}
    net = scenarios.load("fog-2", keys | STEADY)
    log = times * net.simulate().series[[WATER]]
    study = scenarios.calibrate(net, log, key, net.load_weather())
    notes = [note for note in study.summary["warnings"] if "plant.area_m2" in note]
    assert len(notes) == bool(cause) and all(cause in note for note in notes)
    assert ("may be wrong" in str(study)) == bool(cause)


@pytest.mark.parametrize(("thickness_m", "fraction"), [(190, 0.45), (220, 0.3), (250, 0.4), (190, 0.17)])
def test_a_fit_keeps_the_logs_total_where_the_cloud_is_thinner_than_estimated(start, thickness_m, fraction):
    thin = {"estimate.cloud_thickness_m": thickness_m, "estimate.adiabatic_fraction": fraction, EFFICIENCY: 0.6}
    log = start.changed(thin).simulate().series[["mode", "height_m", WATER]]
    cells = scenarios.calibrate(start, log).dataset
    totals = cells.where(cells["held_out"] == 0).sum()
    assert float(totals[f"expected_{WATER}"]) == pytest.approx(float(totals[WATER]), rel=0.05)
