import numpy as np
import pytest

import scenarios

from .logs import FAULT, WATER, alerts_of, collecting_hours_to_find_a_loss, false_alerts, logged

SCENARIO = scenarios.load("pilot-sized", {"weather.years": 0.18})
WEATHER, SOUND = logged(SCENARIO, seed=3)
DAY = np.timedelta64(24, "h")


def spoilt(column, change, until="2100", log=SOUND):
    during = (log.index >= FAULT) & (log.index < until)
    return log.assign(**{column: np.where(during, change(log[column]), log[column])})


def the_alert(log, scenario=SCENARIO, weather=WEATHER):
    (alert,) = alerts_of(scenario, log, weather)
    assert abs(alert["start"] - FAULT) < 2 * DAY
    return alert


def test_stops_that_the_log_does_not_declare_are_named_as_a_shortfall():
    plant = scenarios.load("practical-pilot", {"weather.years": 0.6, "outages.seed": 7})
    log = plant.simulate().series[[WATER]]
    watched = scenarios.monitor(plant, log)
    assert "Check the plant's outages" in watched.headline
    assert watched.summary["alerts"] == [] and "log the mode" in watched.answer
    fitted = scenarios.calibrate(plant, log)
    assert fitted.answer.startswith("The mesh catches 100") and any("not declare" in each for each in fitted.cautions)


def test_a_sound_plant_raises_nothing():
    assert alerts_of(SCENARIO, SOUND, WEATHER) == []


@pytest.mark.parametrize("columns", [[WATER], ["mode", "height_m", "tension_n", WATER]])
def test_a_sound_year_gives_at_most_one_alert_on_average(columns):
    assert np.mean(false_alerts("coastal-desert", range(5), columns)) <= 1


def test_a_torn_mesh_is_sized_and_its_water_counted():
    log = logged(SCENARIO, 3, {"plant.efficiency_factor": 0.6})[1]
    alert = the_alert(log)
    assert (alert["kind"], alert["cause"], alert["end"]) == ("yield_loss", "a torn mesh", None)
    assert alert["size"] == pytest.approx(0.4, abs=0.04)
    assert alert["water_lost_m3"] == pytest.approx(SOUND[WATER].sum() - log[WATER].sum(), rel=0.1)


def test_a_loss_of_30_percent_is_found_within_three_collecting_days():
    assert collecting_hours_to_find_a_loss(range(8)).max() <= 3 * 16  # The design climate has 16 hours of cloud a day.


def test_a_blocked_hose_is_told_from_a_torn_mesh():
    alert = the_alert(logged(SCENARIO, 3, {"plant.hose_friction_factor": 10})[1])
    assert (alert["kind"], alert["cause"]) == ("capped_flow", "a blocked hose")
    assert the_alert(spoilt(WATER, lambda water: water.clip(upper=0.12)))["size"] == pytest.approx(0.12, rel=0.03)


def test_an_alert_ends_with_the_repair_and_a_second_fault_has_its_own():
    mended = the_alert(spoilt(WATER, lambda water: 0.5 * water, until="2001-02-25"))
    assert abs(mended["end"] - np.datetime64("2001-02-25")) < DAY
    scenario = SCENARIO.changed({"weather.years": 0.3})
    weather, log = logged(scenario, 3, {"plant.efficiency_factor": 0.7})
    log.loc["2001-04-01":, WATER] = log[WATER].clip(upper=0.06)
    assert [alert["kind"] for alert in alerts_of(scenario, log, weather)] == ["yield_loss", "capped_flow"]


@pytest.mark.parametrize("sensor", ["tension_n", "height_m"])
def test_a_gas_leak_shows_in_either_sensor(sensor):
    log = logged(SCENARIO, 3, {"outages.gas_loss_pct_per_day": 8, "outages.top_up_interval_days": 0})[1]
    (alert,) = alerts_of(SCENARIO, log[["mode", sensor, WATER]][:"2001-02-27"], WEATHER)[:1]
    assert (alert["kind"], alert["cause"]) == ("lift_loss", "a gas leak") and alert["start"] > FAULT - DAY


def test_lift_that_is_lost_in_frost_is_put_down_to_ice():
    cold = SCENARIO.changed({"weather.temperature_c": -3, "effects.icing": False})
    weather, log = logged(cold, 3)
    alert = the_alert(spoilt("tension_n", lambda tension: tension - 1500, log=log), cold, weather)
    assert (alert["kind"], alert["cause"]) == ("lift_loss", "ice")


def test_an_overload_is_told_at_once():
    strength_n = SCENARIO.built.rig.strength_n
    alert = the_alert(spoilt("tension_n", lambda _: 0.9 * strength_n, until="2001-02-15 01:00"))
    assert (alert["kind"], alert["start"], alert["size"]) == ("overload", FAULT, pytest.approx(0.9 * strength_n))


def test_overloads_that_the_model_has_too_are_the_designs():
    scenario = scenarios.load("pilot-3", {"weather.years": 0.3})
    summary = scenarios.monitor(scenario, scenario.simulate().series, scenario.load_weather()).summary
    assert summary["alerts"] == [] and "model expects that too" in " ".join(summary["warnings"])


@pytest.mark.parametrize(
    ("column", "value", "cause"), [(WATER, 0.05, "water"), (WATER, 0.4, "water"), ("tension_n", 4000, "tension")]
)
def test_a_stuck_sensor_is_not_taken_for_a_fault_of_the_plant(column, value, cause):
    alert = the_alert(spoilt(column, lambda _: value))
    assert (alert["kind"], alert["cause"], alert["start"]) == ("stuck_sensor", f"a stuck {cause} sensor", FAULT)


@pytest.mark.parametrize("columns", [[WATER], ["mode", WATER]])
def test_a_meter_that_stands_still_is_no_flow(columns):
    alert = the_alert(spoilt(WATER, lambda _: 0.0)[columns])
    assert alert["kind"] == "no_flow" and "stuck sensor" in alert["cause"]


def test_the_model_follows_the_logged_mode_and_height():
    site = scenarios.load("coastal-desert", {"weather.years": 0.2})
    flown = site.changed({"control.height_m": 700, "outages.no_fly": [["2001-01-10", "2001-01-25"]]}).simulate()
    followed = scenarios.monitor(site, flown.series[["operating_share", "height_m", WATER]]).summary
    assert followed["alerts"] == []
    assert followed["expected_water_m3"] == pytest.approx(flown.summary["water_m3"], rel=0.01)
    assert scenarios.monitor(site, flown.series[[WATER]]).summary["alerts"]


def test_an_offset_a_coarse_meter_and_a_wild_reading_are_no_faults():
    coarse = SOUND[["mode"]].assign(meter_m3=np.floor(SOUND[WATER].cumsum().shift(fill_value=0)))
    wild = spoilt(WATER, lambda _: 65535.0, until="2001-02-15 01:00")
    for log in (SOUND.assign(**{WATER: SOUND[WATER] + 0.002}), coarse, wild):
        summary = scenarios.monitor(SCENARIO, log, WEATHER).summary
        assert summary["alerts"] == [] and summary["water_m3"] == pytest.approx(SOUND[WATER].sum(), rel=0.02)
