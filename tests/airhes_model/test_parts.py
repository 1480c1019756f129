"""The parts of a practical plant: the hanging tether against MoorPy, and masses and loads against sums by hand."""

import numpy as np
import pytest
from pytest import approx

import scenarios
from airhes_model.practical import GustLoading, Parts, balance, escape, hanging_tether, masses_kg, yearly_load_n
from airhes_model.tether import reach_m

#: So stiff that the line stretches by less than a part in a million, in N.
STIFFNESS_N = 1e11
#: Level and upward pull on the top [N], length [m] and weight [N/m]: in a breeze, in a gale, and nearly slack.
LINES = [(2200, 3900, 1400, 1.78), (5500, 8300, 1400, 1.78), (900, 2600, 1400, 1.78)]


@pytest.fixture(scope="module")
def pilot():
    built = scenarios.load("practical-pilot").built
    return built.practical, built.design


@pytest.mark.parametrize(("level_n", "upward_n", "length_m", "weight_n_m"), LINES)
def test_in_still_air_moorpy_finds_the_same_forces_between_the_same_ends(level_n, upward_n, length_m, weight_n_m):
    from moorpy.Catenary import catenary

    ours = hanging_tether(level_n, upward_n, np.inf, length_m, weight_n_m, 0.0)
    foot_level_n, foot_upward_n, top_level_n, top_upward_n, _ = catenary(
        ours.downwind_m[-1], ours.height_m[-1], length_m, STIFFNESS_N, weight_n_m, CB=-1e4
    )
    assert (-top_level_n, -top_upward_n) == approx((level_n, upward_n), rel=1e-3)
    assert (foot_level_n, foot_upward_n) == approx((ours.foot_level_n, ours.foot_upward_n), abs=1e-3 * upward_n)
    assert reach_m(level_n, upward_n, length_m, weight_n_m) == approx(ours.height_m[-1], rel=1e-6)


def moored_in_a_current(level_n, upward_n, length_m, weight_n_m, diameter_m, wind_m_s, density_kg_m3, pieces=8):
    """MoorPy's equilibrium of a buoy on a line in a current. It spreads a line's drag evenly, so the line is cut up."""
    import moorpy

    depth_m = 2 * length_m
    system = moorpy.System(depth=depth_m, rho=density_kg_m3, g=9.8, current=np.array([wind_m_s, 0.0, 0.0]))
    line = {"m": weight_n_m / 9.8, "d_vol": diameter_m, "w": weight_n_m, "EA": 1e8, "Cd": 1.0, "CdAx": 0.0}
    system.lineTypes["hose"] = line | {"name": "hose"}
    direction = np.array([level_n, 0, upward_n]) / np.hypot(level_n, upward_n)
    foot = np.array([0, 0, -1.5 * length_m])
    system.addPoint(1, foot)
    for piece in range(1, pieces + 1):
        pull_n = [level_n, 0, upward_n] if piece == pieces else [0, 0, 0]
        system.addPoint(0, foot + direction * length_m * piece / pieces, fExt=np.array(pull_n, float), DOFs=[0, 2])
        system.addLine(length_m / pieces, "hose", nSegs=4, pointA=piece, pointB=piece + 1)
    system.initialize()
    for _ in range(3):  # Its drag is that of the shape before.
        system.solveEquilibrium(tol=0.01)
    downwind_m, _, height_m = system.pointList[-1].r - foot
    foot_level_n, _, foot_upward_n = system.lineList[0].fA
    return downwind_m, height_m, foot_level_n, foot_upward_n


def test_in_a_wind_moorpy_finds_the_same_place_and_the_same_pull_on_the_anchor():
    level_n, upward_n, length_m, weight_n_m = LINES[1]
    drag_n_m = 0.5 * 1.11 * 16**2 * 0.0158
    downwind_m, height_m, *on_anchor_n = moored_in_a_current(level_n, upward_n, length_m, weight_n_m, 0.0158, 16, 1.11)
    ours = hanging_tether(level_n, upward_n, np.inf, length_m, weight_n_m, drag_n_m)
    assert (ours.downwind_m[-1], ours.height_m[-1]) == approx((downwind_m, height_m), rel=3e-3)
    assert (ours.foot_level_n, ours.foot_upward_n) == approx(on_anchor_n, rel=5e-3)
    assert reach_m(level_n, upward_n, length_m, weight_n_m, drag_n_m) == approx(height_m, rel=5e-3)
    assert height_m < 0.95 * reach_m(level_n, upward_n, length_m, weight_n_m)  # The drag matters here.


def test_a_plant_lifts_no_more_tether_than_it_can_carry():
    assert hanging_tether(0, 1000, 900, 1400, 2.0, 0).height_m[-1] == approx(500, abs=0.01)
    assert hanging_tether(0, -10, 900, 1400, 2.0, 0).length_m == 0


def test_the_masses_are_those_of_a_sum_by_hand(pilot):
    skin_m2 = 8 * 495 ** (2 / 3)
    fibre_kg_m = (50_000 + 1000 * 9.80665 * 900 * np.pi * 0.011**2) / 1.9e6
    over_braid_mm = (13**2 + 4e6 / np.pi * fibre_kg_m / 700) ** 0.5
    plastic_kg_m = 950 * np.pi / 4e6 * (13**2 - 11**2 + (over_braid_mm + 1) ** 2 - over_braid_mm**2)
    assert masses_kg(*pilot) == approx(
        {
            "envelope": 0.2 * skin_m2,
            "water_on_envelope": 0.05 * skin_m2,
            "equipment": 15,
            "mesh": 160 * 0.10,
            "water_on_mesh": 160 * 0.15,
            "mesh_rigging": 160 * 0.2,
            "kite": 30 * 0.04,
            "hose": 1400 * (fibre_kg_m + plastic_kg_m),
            "water_in_hose": 1400 * 1000 * np.pi / 4 * 0.011**2,
        }
    )


@pytest.mark.parametrize(("is_wet", "aloft_kg", "hose_kg_m"), [(False, 164.32, 0.08678), (True, 213.35, 0.18181)])
def test_in_calm_air_the_winch_takes_the_lift_that_is_left(pilot, is_wet, aloft_kg, hose_kg_m):
    lift_kg = 495 * 1.11 * np.exp(-300 / 10_400) * 0.97 * 0.93 / 1.035 * 0.995**7
    calm = balance(*pilot, 0.0, 1.11, 900, is_wet=is_wet, leaked_days=7)
    assert calm.forces_n["gas"] == approx(9.8 * lift_kg)
    assert -calm.forces_n["winch"] == approx(9.8 * (lift_kg - aloft_kg - 900 * hose_kg_m), abs=0.2)


@pytest.mark.parametrize("wind_m_s", [0, 3, 9, 16])
@pytest.mark.parametrize("is_wet", [False, True])
def test_the_budget_balances_and_tension_falls_by_the_weight_of_the_height(pilot, wind_m_s, is_wet):
    budget = balance(*pilot, wind_m_s, 1.11, 900, is_wet=is_wet, leaked_days=7)
    forces_n = budget.forces_n
    tether = budget.tether
    assert sum(forces_n.values()) == approx(0, abs=0.01)
    level_n, lift_n = pilot[0].wind_forces_n(wind_m_s, 1.11, 495)
    top_n = np.hypot(level_n, lift_n + forces_n["gas"] - 9.8 * (213.35 if is_wet else 164.32))
    weight_n_m = 9.8 * (0.18181 if is_wet else 0.08678)
    foot_n = np.hypot(tether.foot_level_n, tether.foot_upward_n)
    assert foot_n == approx(top_n - weight_n_m * tether.height_m[-1], abs=0.3)


def test_the_yearly_load_in_one_wind_is_that_of_rices_formula():
    loading = GustLoading(np.array([10.0]), np.array([1.5]), np.array([3.0]), np.array([4.0]), 0.0)
    gust_m_s = 10 + 1.5 * np.sqrt(2 * np.log(0.05 * 3.6e6))
    assert yearly_load_n(loading, np.array([3.6e6])) == approx(5 * gust_m_s**2, rel=1e-5)
    assert yearly_load_n(loading, np.array([1.0])) == 0


def test_a_freed_balloon_by_hand(pilot):
    freed = escape(*pilot, Parts(), height_m=900, wind_m_s=16, density_kg_m3=1.11)
    cloth_m2 = 160 * 0.66 + 30
    hull_m2 = 500.6 / 4
    climb_m_s = np.sqrt(2 * 9.8 * (465.3 - 164.3) / 1.11 / (hull_m2 + 0.3 * cloth_m2))
    fall_m_s = np.sqrt(2 * 9.8 * 164.3 / 1.11 / (0.3 * (hull_m2 + cloth_m2)))
    assert (freed.climb_m_s, freed.fall_m_s) == approx((climb_m_s, fall_m_s), rel=0.01)
    assert freed.drift_m == approx(16 * (60 + (900 + 60 * climb_m_s) / fall_m_s), rel=0.01)
    # It floats in air of 164.3 / (495 x 0.97 x 0.93) = 0.368 kg/m3. The standard atmosphere's tables have that at
    # 10.9 km, and 1.11 kg/m3 at 1.0 km.
    assert freed.float_m == approx(900 + 10_900 - 1000, abs=100)
