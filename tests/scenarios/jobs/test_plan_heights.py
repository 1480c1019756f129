"""The heights that a plan and a search choose, whatever plant they start from."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import scenarios
from scenarios.compute.runner import Runner
from scenarios.jobs.plan.break_even import hills
from scenarios.jobs.plan.layouts import FLYING
from scenarios.jobs.plan.plan import plan
from scenarios.jobs.plan.search import first_point, promising_heights
from scenarios.jobs.plan.site import Site, with_fixed_weather
from scenarios.jobs.search.space import space_of
from scenarios.views import plan as view
from tests.helpers import even_weather

from .test_plan import ALONE, HEIGHTS, deck, options_of

BRIEF = {"plan.draws": 20, "plan.effort": 0.1, "supply.demand_m3_per_day": 5, "plant.hardware": "practical"}


def start(name="practical-pilot", **changes):
    return with_fixed_weather(
        scenarios.load(name, BRIEF | {key.replace("__", "."): value for key, value in changes.items()})
    )


def table(file, header, row):
    rows = [f"2024-06-{day:02} {hour:02}:00,{row}\n" for day in (1, 2, 3) for hour in (0, 6, 12, 18)]
    file.write_text("".join([f"time,{header}\n", *rows]))
    return [str(file)]


def test_a_limit_on_the_balloon_leaves_the_hills_as_they_are():
    found = []
    for highest_m in (152, 3000):
        site = Site(start(plan__highest_m=highest_m), deck())
        with Runner(ALONE, site.sample) as runner:
            found.append(hills(site.scenario, site, 10.0, runner, (0, 1)))
    assert found[0] == found[1]
    assert found[0].winning_m == 500  # The cloud's base.


def test_a_limit_between_two_levels_is_itself_a_height_to_fly():
    # The cloud's water grows from none at 300 m to all at 500 m. The only level under 152 m is the one at 10 m.
    site = Site(start(plan__highest_m=450), deck())
    assert promising_heights(site) == [450]
    assert site.flying_yields[450] == approx(0.75 * site.yields[500], rel=1e-3)
    assert [*Site(start(plan__highest_m=152), deck()).flying_yields] == [152]


def test_the_limit_holds_on_weather_of_one_height():
    assert [*Site(start(plan__highest_m=152), even_weather([6.0] * 48, heights=(900,))).flying_yields] == [152]


def test_weather_that_ends_under_the_starting_plant_will_do():
    assert [*Site(start(), even_weather([6.0] * 48, heights=(10, 200, 400))).flying_yields] == [200, 400]


@pytest.mark.parametrize("heights", [(2,), (2, 10, 40)])
def test_no_balloon_is_designed_on_the_weather_of_a_net(heights):
    fog = even_weather([6.0] * 48, heights=heights)
    options = options_of(scenarios.plan(start("fog-1", plant__mesh_height_m=2), fog, compute=ALONE).summary)
    assert "near the ground" in options["airhes"]["reason"]
    assert options["ground-net"]["feasible"]


def test_a_table_beside_a_net_is_taken_as_it_is(tmp_path):
    site = Site(start("fog-1", weather__files=table(tmp_path / "net.csv", "wind_speed_m_s,lwc_g_m3", "5,0.3")), None)
    assert site.yields == approx({4: 0.2 * 86.4 * 5 * 0.3})
    assert not site.flying_yields


@pytest.mark.parametrize(
    ("header", "row"),
    [("wind_speed_10m (m/s),temperature_c,dew_point_c", "5,12,10"), ("wind_speed_m_s,cloud_base_m", "5,300")],
)
def test_a_station_is_carried_upward_whatever_the_starting_plant(tmp_path, header, row):
    files = table(tmp_path / "station.csv", header, row)
    from_a_net, from_a_balloon = (Site(start(name, weather__files=files), None) for name in ("fog-1", "pilot-3"))
    assert from_a_net.flying_yields == from_a_balloon.flying_yields
    assert min(from_a_net.flying_yields) >= 100


@pytest.mark.parametrize("name", ["fog-1", "fog-3", "kite-1", "km2-1"])
def test_a_design_inherits_nothing_from_the_starting_plant(name):
    def design(scenario):
        point = first_point(scenario, FLYING, 700, 20, 1.2)
        return scenario.changed(FLYING.overrides(scenario, deck(), point))

    found, usual = design(start(name)), design(start())
    assert (found.plant, found.control, found.prices) == (usual.plant, usual.control, usual.prices)
    assert found.closed_form() == usual.closed_form()


def test_a_plant_that_follows_the_cloud_at_the_limit_has_tether_to_spare():
    scenario = start(plan__highest_m=500)
    point = first_point(scenario, FLYING, 500, 20, 1.2) | {"control.policy": "cloud-following"}
    keys = FLYING.overrides(scenario, deck(), point)
    assert keys["control.height_m"] < keys["plant.tether_length_m"] <= 500


def test_a_held_height_above_the_limit_is_refused():
    with pytest.raises(scenarios.ScenarioError, match=r"above plan\.highest_m"):
        scenarios.plan(start(plan__highest_m=500, plan__fix=["control.height_m"]), deck())


@pytest.mark.parametrize("name", ["pilot-3", "practical-pilot", "pilot-27kw"])
@pytest.mark.parametrize("bounds", [{}, {"control.height_m": [800, 1000]}])
def test_every_design_of_a_search_on_weather_has_more_tether_than_height(name, bounds):
    space = space_of(scenarios.load(name, {"optimize.bounds": bounds}), simulated=True)
    for shares in np.random.default_rng(1).uniform(-0.05, 1.05, (100, len(space.ranges))):
        keys = space.overrides(next(space.families()), shares)
        assert keys.get("plant.tether_length_m", space.scenario.plant.tether_length_m) > 1.04 * keys["control.height_m"]
        assert not bounds or 800 <= keys["control.height_m"] <= 1000


def test_the_winner_on_weather_flies_the_height_that_it_is_sent_to():
    scenario = scenarios.load("practical-pilot", {"optimize.generations": 1})
    winner = scenarios.optimize(scenario, deck(), simulate=True, compute=ALONE).scenario
    assert winner.simulate(deck()).figures.mean_height_m > 0.9 * winner.control.height_m


@pytest.fixture(scope="module")
def in_clear_air():
    return plan(start(supply__demand_m3_per_day=15), even_weather([5.0] * 48, 0, heights=HEIGHTS), compute=ALONE)


@pytest.mark.parametrize(
    ("chances", "toss_up"),
    [
        ({"desalination": 0.4, "ground-net": 0.5, "truck": 0.1}, ["desalination", "ground-net"]),
        ({"desalination": 0.35, "ground-net": 0.3, "truck": 0.35}, ["desalination", "truck", "ground-net"]),
        ({"desalination": 0.45, "airhes": 0.55, "truck": 0.0}, ["desalination", "airhes"]),
        ({"desalination": 0.6, "ground-net": 0.3, "truck": 0.1}, []),
    ],
)
def test_no_option_is_called_the_cheapest_beside_one_with_as_good_a_chance(in_clear_air, chances, toss_up):
    priced = in_clear_air.options["desalination"]
    options = {name: replace(priced, chance_cheapest=chance) for name, chance in chances.items()}
    found = replace(in_clear_air, options=in_clear_air.options | options, best="desalination")
    assert view.summary(found)["toss_up"] == toss_up
    assert ("toss-up" in view.headline(found)) == bool(toss_up)
    assert ("The cheapest is" in view.headline(found)) == (not toss_up)
    assert ("perhaps" in view.headline(found)) == ("airhes" in toss_up)
