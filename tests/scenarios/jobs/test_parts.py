"""The parts sheet, the margin that `design` and `run` lead with, and a plan for a budget."""

import numpy as np
import openpyxl
import pytest
from pytest import approx

import scenarios
from tests.helpers import QUICK, even_weather
from tests.scenarios.jobs.test_plan import ALONE, BRIEF, deck

#: No stop and no leak, so that the plant operates all year with full gas.
STEADY = {
    "outages": {"maintenance_interval_days": 0, "mtbf_h": 0, "top_up_interval_days": 0, "gas_loss_pct_per_day": 0},
    "risk": {"uptime": 1, "mishaps_per_year": 0, "flashes_per_km2_year": 0, "squalls_per_year": 0},
}
A_YEAR = {"weather.years": 1, "weather.step_h": 6}
A_YEAR_FLAGS = ["--set=weather.years=1", "--set=weather.step_h=6"]
YEAR_H = np.arange(0, 366 * 24, 6)


def by_name(summary):
    return {part["name"]: part for part in summary["parts"]}


def sheet_of(changes=(), weather=None, **arguments):
    return scenarios.parts(scenarios.load("practical-pilot", A_YEAR | dict(changes)), weather, **arguments)


@pytest.fixture(scope="module")
def in_a_steady_wind():
    """A year of 6 m/s, with cloud in every fourth sample."""
    record = even_weather(np.full(len(YEAR_H), 6.0), 0.3 * (YEAR_H % 24 == 0), hours=YEAR_H, density=1.11)
    record["cloud_fraction"] = (record["lwc_g_m3"] > 0).astype(float)
    return scenarios.parts(scenarios.load("practical-pilot", STEADY), record).summary


def test_loads_are_those_of_a_sum_by_hand(in_a_steady_wind):
    parts = by_name(in_a_steady_wind)
    pressure_pa = 0.5 * 1.11 * 6**2
    mesh_drag_m2 = 160 * 0.66 * (0.556 + 0.00159 * 44) / 0.699
    mesh_m2 = np.array([mesh_drag_m2, 0.4 * mesh_drag_m2 / np.tan(np.radians(44))])
    hull_m2 = 495 ** (2 / 3) * np.array([0.12, 0.3])
    all_m2 = mesh_m2 + hull_m2 + 30 * np.array([0.045, 0.377])
    free_lift_n = np.array([0, 9.8 * (465.3 - 213.35)])
    sigma_m_s = 0.12 * (0.75 * 6 + 5.6) * (900 / 150) ** -0.2
    hourly, yearly = (1.2 * (1 + sigma_m_s * np.sqrt(2 * np.log(0.05 * s)) / 6) ** 2 for s in (3600, 8760 * 3600))

    working_n = np.hypot(*(pressure_pa * all_m2 + free_lift_n))
    assert parts["tether"]["working_load_n"] == approx(working_n, rel=0.01)
    assert parts["anchor"]["working_load_n"] == approx(working_n - 900 * 9.8 * 0.1818, rel=0.01)
    assert parts["tether"]["peaks"]["simulated_n"] == approx(
        np.hypot(*(hourly * pressure_pa * all_m2 + free_lift_n)), rel=0.01
    )
    peak_n = np.hypot(*(yearly * pressure_pa * all_m2 + free_lift_n))
    assert [parts[name]["peak_load_n"] for name in ("tether", "anchor", "winch")] == approx([peak_n] * 3, rel=0.02)
    assert parts["tether"]["margin"] == approx(0.72 * 50_000 / peak_n, rel=0.02)
    assert parts["envelope"]["peak_load_n"] == approx(yearly * pressure_pa * np.hypot(*hull_m2), rel=0.01)
    assert parts["envelope"]["strength_n"] == approx(1.2 * 0.5 * 1.11 * 32**2 * np.hypot(*hull_m2))
    on_mesh_n = yearly * pressure_pa * mesh_m2 - [0, 9.8 * 72]
    assert parts["mesh_rigging"]["peak_load_n"] == approx(np.hypot(*on_mesh_n), rel=0.01)
    assert sum(in_a_steady_wind["mass_kg"].values()) == approx(213.35 + 121.5 + 133.0, abs=0.1)
    assert in_a_steady_wind["gas"]["margin"] == approx(465.3 / (213.35 + 900 * 0.1818), rel=1e-3)


def test_the_strength_to_ask_for_has_the_margin_and_the_anchor_outlasts_the_tether(in_a_steady_wind):
    parts = by_name(in_a_steady_wind)
    for name in ("winch", "mesh_rigging", "kite_bridle"):
        assert parts[name]["is_to_ask_for"] and 1.5 <= parts[name]["margin"] <= 1.5 * 1.1
    assert parts["mesh_rigging"]["strength_n"] == approx(0.72 * parts["mesh_rigging"]["new_strength_n"])
    assert parts["anchor"]["strength_n"] == 50_000


def test_hours_and_heights_of_the_airspace(in_a_steady_wind):
    airspace = in_a_steady_wind["airspace"]
    assert airspace["hours_in_cloud_per_year"] == approx(8760 / 4, rel=0.01)
    assert airspace["hours_at_night_per_year"] == approx(8760 / 2, rel=0.01)
    assert 900 + 10 < airspace["highest_m"] < 900 + 50
    assert airspace["ceiling_m"] == approx(airspace["highest_m"] + 500, abs=1)
    assert airspace["fall_radius_m"] > 1400 > airspace["reach_m"]
    verdicts = {rule["section"]: rule["verdict"] for rule in airspace["us_rules"]}
    assert verdicts["101.13(a)(1)"] == verdicts["101.13(a)(2)"] == "not met"


def test_a_low_plant_in_a_clear_polar_winter_meets_the_us_limits_and_flies_only_at_night():
    record = even_weather(np.full(40, 6.0), 0.0, hours=np.arange(40) * 6)
    record["cloud_fraction"] = 0 * record["lwc_g_m3"]
    low = {
        "control.height_m": 100,
        "plant.tether_length_m": 150,
        "weather.latitude_deg": 80,
        "weather.longitude_deg": 0,
    }
    summary = sheet_of(low, record).summary
    airspace = summary["airspace"]
    assert [rule["verdict"] for rule in airspace["us_rules"][:2]] == ["met", "met"]
    assert airspace["hours_at_night_per_year"] == approx(airspace["hours_aloft_per_year"])
    # Ten days have none of the site's storms, so the peak is that of the cut-out.
    assert {part["peak_from"] for part in summary["parts"]} == {"design_gust"}
    assert any("may lack the site's storms" in note for note in summary["warnings"])


def test_design_run_and_parts_say_first_that_a_margin_is_too_small(airhes):
    weak = ("practical-pilot", "--set=plant.tether_strength_n=36000", *A_YEAR_FLAGS)
    run = airhes("run", *weak, *QUICK).json
    peak_n = max(run["peak_tension_n"], run["risk"]["yearly_peak_tension_n"])
    assert run["lowest_safety_factor"] == approx(36_000 / run["peak_tension_n"])
    for tether in (
        run["tether"],
        airhes("design", *weak, "--json").json["tether"],
        airhes("parts", *weak, "--json").json["parts"][0],
    ):
        assert (tether["peak_load_n"], tether["margin"]) == approx((peak_n, 0.72 * 36_000 / peak_n))
    for command in (["design"], ["run", *QUICK[1:]], ["parts"]):
        words = " ".join(airhes(*command, *weak).out.split())
        assert "The tether's margin is too small" in words[:90]
    cure = words.partition("--set ")[2].split()[0].rstrip(".")
    assert airhes("parts", *weak, "--set", cure, "--json").json["too_weak"] == []


def test_a_peak_from_one_wild_reading_is_traced_to_it_and_can_be_left_out(airhes, tmp_path):
    rows = [f"2020-03-{1 + hour // 24:02d} {hour % 24:02d}:00,{45 if hour == 60 else 6},0.3,10" for hour in range(120)]
    (tmp_path / "site.csv").write_text("\n".join(["time,wind (m/s),lwc (g/m3),temperature (C)", *rows]))
    command = ["parts", "--weather", "site.csv", "--set=risk.uptime=1"]
    words = " ".join(airhes(*command).out.split())
    assert "2020-03-03 12:00 UTC" in words and "Try --set" not in words
    assert "--set risk.simulated_peak=false" in words
    assert airhes(*command, "--set=risk.simulated_peak=false", "--json").json["too_weak"] == []


def test_a_weak_anchor_or_envelope_leads_the_sheet():
    study = sheet_of({"parts.anchor_strength_n": 10_000, "risk.envelope_limit_m_s": 26})
    assert study.summary["too_weak"] == ["anchor", "envelope"]
    assert study.answer.startswith("The anchor's margin is too small")


def test_a_tether_that_breaks_at_once_hides_neither_the_other_loads_nor_the_hours_aloft():
    weak = sheet_of({"plant.tether_strength_n": 8000}).summary
    sound = sheet_of().summary
    for name in ("envelope", "mesh_rigging", "kite_bridle"):
        assert by_name(weak)[name]["peak_load_n"] == approx(by_name(sound)[name]["peak_load_n"], rel=0.1)
    assert weak["airspace"]["hours_in_cloud_per_year"] == approx(sound["airspace"]["hours_in_cloud_per_year"], rel=0.2)


def test_the_range_of_the_cost_is_that_of_the_one_price_that_has_no_quote():
    rows = sheet_of().summary["costs"]
    quotes = {row["quote_key"]: 1000 for row in rows if row["item"] != "permit" or row["is_yearly"]}
    others_usd = 1000 * (sum(not row["is_yearly"] for row in rows) - 1)
    summary = sheet_of(quotes, budget=others_usd + 20_000).summary
    # The permit is triangular in the logarithm, from 5,000 over 20,000 to 100,000.
    width = np.log(20)
    low = 5000 * np.exp(np.sqrt(0.1 * width * np.log(4)))
    high = 100_000 * np.exp(-np.sqrt(0.1 * width * np.log(5)))
    capital = summary["capital_usd"]
    assert (capital["low"] - others_usd, capital["high"] - others_usd) == approx((low, high), rel=0.05)
    assert summary["budget"]["chance_over_to_build"] == approx(np.log(5) / width, abs=0.03)


def test_the_folder_has_the_sheet_and_a_workbook_in_which_text_stays_text(tmp_path):
    study = sheet_of({"name": "=1+1<b>", "fleet.plants": 3})
    assert "the fleet has 3" in study.answer
    assert study.summary["capital_usd"] == sheet_of().summary["capital_usd"]
    folder = study.save(tmp_path)
    page = (folder / "report.html").read_text("utf-8")
    assert "=1+1&lt;b&gt;" in page and "101.13(a)(2)" in page and "Plot: Airspace" in page
    book = openpyxl.load_workbook(folder / "parts.xlsx")
    assert (book["About"]["B1"].value, book["About"]["B1"].data_type) == ("=1+1<b>", "s")
    header, tether, *_ = book["Parts"].values
    assert dict(zip(header, tether, strict=True))["Margin"] == approx(study.summary["parts"][0]["margin"])
    assert "quotes.winch_usd" in [row[6] for row in book["Cost"].values]


def test_a_kite_has_no_envelope_and_no_gas():
    kite = {"plant.balloon_volume_m3": 0, "plant.kite_area_m2": 300, "control.vr_m_s": 6}
    summary = sheet_of(kite).summary
    assert "envelope" not in by_name(summary) and summary["gas"] is None
    assert summary["airspace"]["escape"]["float_m"] is None


@pytest.mark.parametrize(
    ("preset", "budget", "words"),
    [
        ("pilot-sized", None, "plant.hardware=practical"),
        ("fog-net", None, "net on the ground"),
        ("aerial-turbine", None, "aerial-turbine"),
        ("practical-pilot", -5, "above 0"),
    ],
)
def test_what_has_no_sheet_is_told_why(preset, budget, words):
    with pytest.raises(scenarios.ScenarioError, match=words):
        scenarios.parts(scenarios.load(preset), budget=budget)


def for_a_budget(usd, changes=()):
    brief = BRIEF | {"plan.fix": [*BRIEF["plan.fix"], "control.height_m"], "control.height_m": 700}
    scenario = scenarios.load("practical-pilot", brief | {"alternatives.ground_net": False} | dict(changes))
    return scenarios.plan(scenario, deck(), budget=usd, compute=ALONE)


def test_a_budget_is_spent_on_a_plant_that_has_the_margins_and_serves_its_demand():
    study = for_a_budget(150_000)
    run = scenarios.assess(study.scenario.changed({"report.bridge": False, "report.findings": False}), deck()).summary
    assert 0.98 * 150_000 <= run["money"]["total_cost_usd"] <= 150_000
    assert run["supply"]["demand_m3_per_day"] == study.summary["demand_m3_per_day"]
    assert run["supply"]["share_of_days_served"] >= 0.95
    assert scenarios.parts(study.scenario, deck()).summary["too_weak"] == []
    # The preset costs less, and has the margins too.
    pilot = scenarios.load("practical-pilot").simulate(deck()).summary
    assert run["water_m3_per_h"] > 150 / 124 * pilot["water_m3_per_h"]


def test_a_budgets_fleet_shares_its_teams():
    option = for_a_budget(600_000, {"plan.largest_mesh_m2": 300, "plan.effort": 0.1}).summary["options"][0]
    assert 1 <= option["teams"] < option["plants"]
    assert option["capital_usd"] <= 600_000


def test_a_budget_that_builds_nothing_says_what_would():
    study = for_a_budget(20_000)
    assert study.headline.startswith("$20,000 builds no balloon")
    assert "smallest balloon" in study.summary["options"][0]["reason"]
