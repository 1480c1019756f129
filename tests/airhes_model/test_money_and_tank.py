import numpy as np
import pytest

from airhes_model import Prices
from airhes_model.money import Finance, appraise, capital_recovery_factor, single_life_outlay
from airhes_model.tank import Supply, assess_supply, delivered_m3, levels_m3


def test_the_tank_by_hand():
    water_m3, hours = np.array([5.0, 0, 0, 0, 0, 1, 3, 0]), np.full(8, 24)
    found = assess_supply(water_m3, hours, Supply(demand_m3_per_day=1, tank_m3=2, reliability_pct=100))
    assert (found.share_of_days_served, found.longest_dry_spell_days, found.longest_shortage_days) == (6 / 8, 4, 2)
    assert found.tank_needed_m3 == pytest.approx(4, rel=0.002)
    assert assess_supply(water_m3, hours, Supply(demand_m3_per_day=2)).tank_needed_m3 is None


def test_a_dry_season_at_the_start_is_served_from_the_wet_one_at_the_end():
    water_m3, hours = np.array([0, 0, 0, 0, 5.0, 5]), np.full(6, 24)
    assert assess_supply(water_m3, hours, Supply(demand_m3_per_day=1.5)).tank_needed_m3 == pytest.approx(6, rel=0.002)
    too_much = assess_supply(water_m3, hours, Supply(demand_m3_per_day=2, reliability_pct=100))
    assert (too_much.tank_needed_m3, too_much.most_demand_m3_per_day) == (None, pytest.approx(10 / 6))
    assert delivered_m3(water_m3, hours, Supply(demand_m3_per_day=1, tank_m3=1.5)) == 3.5


@pytest.mark.parametrize("seed", range(20))
def test_the_levels_are_those_that_a_record_settles_to_when_it_repeats(seed):
    rng = np.random.default_rng(seed)
    surplus_m3, tank_m3, level_m3 = rng.normal(0, 1, 12), rng.uniform(0, 15), 0.0
    for surplus in np.tile(surplus_m3, 3000):
        level_m3 = min(max(level_m3 + surplus, 0), tank_m3)
    assert levels_m3(surplus_m3, tank_m3)[[0, -1]] == pytest.approx([level_m3] * 2)


def test_levelised_cost_is_discounted_cost_over_discounted_water():
    cost = 2400
    money = appraise(
        single_life_outlay(cost, Prices(), Finance(), 200, 100),
        Prices(),
        4380,
        water_m3=1e3,
        delivered_m3=1e3,
        energy_kwh=0,
    )
    running, discount = 0.03 * cost + 100 + 10, 1.07 ** -np.arange(1, 11)
    assert money.water_cost_usd_m3 == pytest.approx(
        (cost + running * discount.sum()) / (1000 * discount.sum()), rel=1e-4
    )
    assert (money.payback_years, money.scaled_from_days) == pytest.approx((cost / (1000 - running), 182.5), rel=1e-4)
    assert capital_recovery_factor(0, 10) == 0.1
