"""Practical hardware, against the check values of an independent prototype."""

import numpy as np
import pytest
from pytest import approx

import scenarios
from airhes_model.practical import (
    WEAVES,
    AnnualOperation,
    GustLoading,
    Mesh,
    Risk,
    cost_items,
    hazard,
    mesh,
    retained_water_m3,
)
from airhes_model.practical.inputs import Weave

PILOT = {"control.vd_m_s": 24, "plant.tether_strength_n": 34_177}


def built(**changes):
    return scenarios.load("practical-pilot", {key.replace("__", "."): value for key, value in changes.items()}).built


def efficiency(name, wind_m_s, angle_deg):
    weave = WEAVES[name]
    table = mesh.rigged_collector(weave, scenarios.load().plant.material, Mesh(), angle_deg)
    met = np.interp(angle_deg, table.angle_deg, table.efficiency_pct) / 100
    return met * mesh.deposited_share(wind_m_s, 0.3, weave.fibre_mm, 150) * mesh.drained_share(wind_m_s, Mesh(), weave)


@pytest.mark.parametrize(
    ("name", "met", "deposited", "upright", "tilted", "drag"),
    [
        ("raschel-double", 0.290, 0.842, 0.199, 0.227, 0.66),
        ("raschel-single", 0.245, 0.842, 0.168, 0.192, 0.37),
        ("wire", 0.292, 0.967, 0.183, 0.210, 0.56),
        ("harp", 0.368, 0.974, 0.291, 0.332, 0.50),
    ],
)
def test_each_mesh_has_its_efficiency_and_drag(name, met, deposited, upright, tilted, drag):
    assert mesh.through_flow(WEAVES[name], 0.5) == (approx(met, abs=6e-4), approx(drag, abs=6e-3))
    assert mesh.deposited_share(6.5, 0.3, WEAVES[name].fibre_mm, 150) == approx(deposited, abs=6e-4)
    assert [efficiency(name, 6.5, 90), efficiency(name, 6.5, 44)] == approx([upright, tilted], abs=6e-4)


def test_a_mesh_is_best_in_a_moderate_wind():
    assert efficiency("raschel-double", np.array([2, 6.5, 10, 15]), 44) == approx(
        [0.183, 0.227, 0.199, 0.112], abs=6e-4
    )


def test_the_least_flow_gives_riveras_optimum():
    shades = np.linspace(0.05, 0.9, 171)
    met = [mesh.through_flow(Weave(shade, 1, 1, 1), 0)[0] for shade in shades]
    assert (max(met), shades[np.argmax(met)]) == (approx(0.232, abs=6e-4), approx(0.56, abs=0.011))


def test_the_mesh_fills_before_it_drips_and_dries_out_of_cloud():
    assert retained_water_m3(np.array([1.0, 1, 5, 0, 1, 0, 0, 9]), 3, 0.5).tolist() == [1.5, 2.5, 3, 0, 1, 0, 0, 3]


def test_the_pilots_balloon_and_hose_have_their_lift_and_mass():
    design = scenarios.load("practical-pilot", PILOT).built.design
    assert design.gas_lift_kg == approx(449, rel=0.005)
    assert built(balloon__gas="helium").design.gas_lift_kg == approx(416, rel=0.005)
    assert (design.balloon_skin_m2, design.mass_aloft_kg) == approx((501, 213), rel=0.005)
    assert design.free_lift_n == approx(2312, rel=0.01)
    assert (design.hose_kg / 1.4, design.hose_outer_diameter_mm) == approx((78, 15.3), rel=0.007)


def test_the_pilot_breaks_in_its_gusts():
    plant, wind = scenarios.load("practical-pilot", PILOT).built, np.array([9.0, 20.0])
    drag, lift = (1.2 * force / wind**2 for force in plant.practical.wind_forces_n(wind, 1.11, 495))
    loading = GustLoading(wind, hazard.turbulence_m_s(wind, 900, 0.12), drag, lift, plant.design.free_lift_n)
    gust = hazard.breaking_gust_m_s(loading, 34_177, Risk())
    assert gust == approx([16.7, 26.9], rel=0.01)
    assert loading.tension_n(gust) == approx(0.72 * 34_177)
    assert hazard.hourly_gust_m_s(np.array([6.5, 20]), 900, 0.12) / [6.5, 20] == approx([1.44, 1.28], abs=0.006)


def test_one_flash_a_km2_means_more_than_a_loss_a_year():
    assert hazard.lightning_crashes_per_year(838, Risk(flashes_per_km2_year=1)) == approx(1.4, abs=0.05)


def bill(plant, tank_m3=7 * 1.463):
    return cost_items(plant.practical, plant.design, AnnualOperation(1.463 * 365, tank_m3, 495 * 0.005 * 365, 0, 0.14))


@pytest.mark.parametrize(
    ("item", "capital_usd", "yearly_usd"),
    [
        ("envelope", 30_036, 8868),
        ("mesh", 3800, 2102),
        ("hose", 10_360, 3948),
        ("controls", 7976, 1480),
        ("winch", 32_748, 3596),
        ("mooring", 14_900, 1636),
        ("tank", 4048, 444),
        ("gas", 742, 2098),
        ("permit", 20_000, 4196),
        ("crew", 0, 11_964),
        ("liability", 0, 2991),
        ("upkeep", 0, 3262),
        ("losses", 0, 7466),
    ],
)
def test_each_item_costs_what_it_should(item, capital_usd, yearly_usd):
    found = bill(built())[item]
    assert (found.capital_usd, found.yearly_usd(0.07)) == approx((capital_usd, yearly_usd), rel=0.012)


def test_a_quote_replaces_its_item_and_what_a_loss_costs():
    before, after = bill(built()), bill(built(quotes__envelope_usd=10_000, quotes__crew_usd_per_year=0))
    assert after["envelope"].capital_usd == 10_000 and "crew" not in after
    saved_usd = before["envelope"].capital_usd - 10_000
    assert before["losses"].running_usd - after["losses"].running_usd == approx(0.14 * saved_usd)


def test_storage_beyond_100_m3_is_a_basin():
    assert bill(built(), 1100)["tank"].capital_usd == 100 * 200 + 1000 * 30 + 2000


def test_a_tether_that_is_not_given_is_sized_for_its_risk():
    strengths = [
        built(plant__tether_strength_n=None, constants__tension_safety_factor=1, risk__design_breaks_per_year=rate)
        for rate in (0.2, 0.002)
    ]
    assert strengths[0].design.tether_strength_n < strengths[1].design.tether_strength_n
    gap = strengths[0].design.losses_per_year - strengths[1].design.losses_per_year
    assert gap == approx(0.85 * 0.198, rel=0.15)
