"""A plan on a station's record, whose air is lifted to the hills above it."""

import pandas as pd
import pytest
from pytest import approx

import scenarios
from scenarios.jobs.plan.site import Site

from .test_plan import ALONE, options_of
from .test_plan_heights import start


@pytest.fixture(scope="module")
def coast(tmp_path_factory):
    """A station that is never in fog. Its air condenses at 500 m, and the hill is under the inversion."""
    path = tmp_path_factory.mktemp("coast") / "coast.csv"
    columns = {"wind_speed_10m (m/s)": 4.0, "temperature_c": 20.0, "dew_point_c": 16.0, "hill_temperature_c": 12.0}
    pd.DataFrame({"time": pd.date_range("2024-06-01", periods=60, freq="6h")} | columns).to_csv(path, index=False)
    return start(weather__files=[str(path)])


@pytest.fixture(scope="module")
def on_a_hill(coast):
    return scenarios.plan(coast, hill=800, compute=ALONE)


def test_the_scan_finds_fog_above_a_clear_station(coast):
    yields = Site(coast, None).hill_yields
    assert not any(water for hill_m, water in yields.items() if hill_m < 500)
    assert 600 <= max(yields, key=yields.get) <= 900
    assert "little skill" in scenarios.plan(coast, compute=ALONE).answer


def test_the_winning_nets_are_shown_in_full_and_run_as_planned(on_a_hill, tmp_path):
    summary = on_a_hill.summary
    nets = options_of(summary)["ground-net"]
    assert summary["best"] == "ground-net" and "fog_from_lifting" in summary["estimate_codes"]
    assert not any("only with --hill" in each for each in summary["warnings"])
    swings = {each["key"]: each for each in summary["nets_sensitivity"]}
    at_low, at_high = swings["estimate.hill_water_factor"]["at_its_ends"]
    assert at_low > nets["delivered_cost_usd_m3"]["at_defaults"] > at_high

    page = (on_a_hill.save(tmp_path) / "report.html").read_text()
    assert page.index("m2 of nets") < page.index("Plot: drawing") < page.index("The nets: sizes")
    planned = scenarios.load(tmp_path / "nets.toml")
    run = scenarios.assess(planned.changed({"report.bridge": False, "report.findings": False})).summary
    assert (planned.weather.hill_m, planned.working_height_m) == (800, 4)
    assert run["money"]["total_cost_usd"] == approx(nets["capital_usd"])
    assert 24 * run["water_m3_per_h"] == approx(nets["water_m3_per_day"])


def test_the_nets_of_an_earlier_plan_are_removed_unless_they_were_edited(coast, on_a_hill, tmp_path):
    nets = on_a_hill.save(tmp_path) / "nets.toml"
    without_nets = scenarios.plan(coast.changed({"alternatives.ground_net": False}), compute=ALONE)
    assert (
        f"{without_nets.summary['best'].capitalize()}: the cheapest option"
        in (without_nets.save(tmp_path) / "report.html").read_text()
    )
    assert not nets.exists()
    on_a_hill.save(tmp_path)
    nets.write_text(nets.read_text() + "# Mine.\n")
    with pytest.raises(scenarios.ScenarioError, match="edited"):
        without_nets.save(tmp_path)
