"""A plan whose nets come from a collector's readings."""

from types import SimpleNamespace

import pandas as pd
import pytest

import scenarios
from scenarios.views.plan.text import missing_months_words

from .test_plan import ALONE, BRIEF, deck, options_of

LOG = pd.DataFrame(
    {"time": pd.date_range("2022-06-01", periods=90), "catch (L/m2)": [day % 5 * 3.0 for day in range(90)]}
)


@pytest.mark.parametrize("asked", [{"demand": 5}, {"budget": 150_000}], ids=["demand", "budget"])
def test_the_nets_are_those_that_nets_designs_for_the_plans_demand(asked):
    brief = BRIEF | {"plan.effort": 0.1, "plan.fix": [*BRIEF["plan.fix"], "control.height_m"], "control.height_m": 700}
    scenario = scenarios.load("practical-pilot", brief)
    study = scenarios.plan(scenario, deck(), measured=LOG, compute=ALONE, **asked)
    alone = scenarios.nets(scenario, deck(), measured=LOG, demand=study.summary["demand_m3_per_day"]).summary
    assert study.nets_scenario.plant.area_m2 == alone["nets"] * alone["net_area_m2"]
    assert options_of(study.summary)["ground-net"]["tank_m3"] == alone["tank_m3"]


@pytest.mark.parametrize(
    ("missing", "words"),
    [([6, 7], "The weather is missing for June and July"), ([1], "The readings are missing for January")],
)
def test_missing_months_are_put_down_to_the_data_that_lack_them(missing, words):
    nets = SimpleNamespace(resource=SimpleNamespace(basis="measured"), missing_months=[1])
    plan = SimpleNamespace(measured=nets, months=SimpleNamespace(missing=missing))
    assert missing_months_words(plan).startswith(words)
