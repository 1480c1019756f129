"""A plant drawn to scale: whole in its cloud, and close up beside a person."""

import numpy as np
import xarray as xr

import sim

from ..definition.scenario import Scenario
from .plots import BLUE, DARK, GREY, ORANGE, Axes, Figure, plot
from .wording import number

_PERSON_M = 1.75
#: A balloon's length over its height.
_SLENDERNESS = {"aerostat": 2.6, "helikite": 1.3}
_NET_HEIGHT_M = 4.0
#: The cloud and the place of the plant are means over about this many samples.
_SAMPLES = 20_000


def plant_drawing(scenario: Scenario, result: sim.Result, weather: xr.Dataset) -> Figure:
    """At the height that it really flew. The shading is the mean cloud water, and the hose's curve is a sketch."""
    if not scenario.built.rig.tether_length_m:
        with plot(2.2) as (figure, axes):
            _standing(axes, scenario)
        return figure
    with plot(3.5, columns=2, width_ratios=(3, 2)) as (figure, (whole, close)):
        _in_its_cloud(whole, scenario, result, weather)
        _close_up(close, scenario)
    return figure


def _in_its_cloud(axes: Axes, scenario: Scenario, result: sim.Result, weather: xr.Dataset) -> None:
    rig = scenario.built.rig
    height_m = result.figures.mean_height_m or 0.0
    working = result.series["tether_m"].values[result.series["operating_share"].values > 0.99]
    length_m = max(float(np.mean(working)), height_m) if len(working) else height_m
    drift_m = np.sqrt(length_m**2 - height_m**2)
    top_m = 1.3 * max(height_m, scenario.working_height_m)
    left_m = -0.2 * top_m
    right_m = max(1.4 * top_m, drift_m + 0.7 * top_m)
    if "lwc_g_m3" in weather and scenario.kind.collects_water:
        mean = weather["lwc_g_m3"].isel(time=slice(None, None, weather.sizes["time"] // _SAMPLES * 2 + 1)).mean("time")
        water = np.interp(np.linspace(0, top_m, 120), mean["height"].values, np.nan_to_num(mean.values))
        if water.any():
            extent = left_m, right_m, 0, top_m
            axes.imshow(water[:, None], "Blues", origin="lower", extent=extent, vmin=0, vmax=2.6 * water.max())
            axes.text(0.85 * left_m, top_m * np.clip(np.argmax(water) / 120, 0.05, 0.93), "Cloud", color=BLUE)
    along = np.linspace(0, 1, 40)
    axes.plot(drift_m * along, height_m * along * (0.85 + 0.15 * along), color=DARK, linewidth=1)
    axes.plot(drift_m, height_m, "o", color=ORANGE, markeredgecolor=DARK, markersize=5)
    flown = f"Flies at {number(height_m)} m" if height_m else "Never flies"
    axes.annotate(flown, (drift_m, height_m), (8, 2), textcoords="offset points")
    line = f"{number(rig.tether_length_m)} m of {'hose' if scenario.kind.collects_water else 'tether'}"
    bore_mm = vars(scenario.built.design).get("hose_diameter_mm")
    if bore_mm:
        line += f", {number(bore_mm, 2)} mm inside,"
    line += f"\nbreaking at {number(rig.strength_n / 1000)} kN"
    axes.annotate(line, (0.4 * drift_m, 0.3 * height_m), (10, -8), textcoords="offset points", va="top")
    axes.set(xlim=(left_m, right_m), ylim=(0, top_m), aspect="equal", xlabel="Downwind (m)", ylabel="Height (m)")


def _close_up(axes: Axes, scenario: Scenario) -> None:
    from matplotlib.patches import Ellipse, Rectangle  # noqa: PLC0415 - as in plot

    plant = scenario.plant
    volume_m3 = scenario.built.rig.gas_volume_m3
    slender = _SLENDERNESS.get(scenario.balloon.shape, 1.0) if scenario.is_practical else 1.0
    tall_m = (6 * volume_m3 / np.pi / slender) ** (1 / 3)
    side_m, kite_m = (np.sqrt(getattr(plant, name, 0.0)) for name in ("area_m2", "kite_area_m2"))
    gap_m = 0.25 * max(tall_m, side_m, kite_m)
    right_m = max(slender * tall_m, side_m, 2 * kite_m) / 2 + gap_m / 2
    level_m = 0.0

    def stack(high_m: float, words: str) -> float:
        nonlocal level_m
        axes.text(right_m, level_m + high_m / 2, words, va="center")
        axes.plot([0, 0], [level_m - gap_m, level_m], color=DARK, linewidth=0.8)
        level_m += high_m + gap_m
        return level_m - high_m - gap_m

    if side_m:
        low_m = stack(side_m, f"Mesh of {number(plant.area_m2)} m²")
        axes.add_patch(Rectangle((-side_m / 2, low_m), side_m, side_m, hatch="++++", fill=False, color=GREY))
    if kite_m:
        low_m = stack(kite_m, f"Kite of {number(plant.kite_area_m2)} m²")
        axes.fill([-kite_m, kite_m, 0], [low_m, low_m, low_m + kite_m], color=BLUE)
    if tall_m:
        low_m = stack(tall_m, f"Balloon of {number(volume_m3)} m³,\n{number(slender * tall_m, 2)} m long")
        axes.add_patch(Ellipse((0, low_m + tall_m / 2), slender * tall_m, tall_m, color=ORANGE))
    _person(axes, -right_m, -gap_m, "A person")
    axes.set(xlim=(-1.2 * right_m, max(3.2 * right_m, level_m)), ylim=(-1.1 * gap_m, level_m), aspect="equal")
    axes.set_axis_off()


def _standing(axes: Axes, scenario: Scenario) -> None:
    from matplotlib.patches import Circle, Rectangle  # noqa: PLC0415 - as in plot

    middle_m = scenario.working_height_m
    area_m2 = getattr(scenario.plant, "area_m2", 0.0)
    if area_m2:
        high_m = min(_NET_HEIGHT_M, middle_m, area_m2**0.5)
        long_m = min(area_m2 / high_m, 12 * middle_m)
        top_m = middle_m + high_m / 2
        axes.add_patch(Rectangle((0, top_m - high_m), long_m, high_m, hatch="++++", fill=False, color=GREY))
        axes.vlines(np.linspace(0, long_m, int(np.ceil(long_m / 12)) + 1), 0, top_m, color=DARK)
        words = f"Mesh of {number(area_m2)} m², {number(area_m2 / high_m)} m long in all"
    else:
        long_m = scenario.plant.diameter_m
        top_m = middle_m + long_m / 2
        words = f"A sphere of {number(long_m)} m"
        axes.add_patch(Circle((long_m / 2, middle_m), long_m / 2, color=ORANGE))
        axes.vlines(long_m / 2, 0, middle_m - long_m / 2, color=DARK)
    _person(axes, -2, 0, "")
    axes.set(xlim=(-4, long_m + 2), ylim=(0, 1.15 * top_m), aspect="equal", xlabel="Length (m)", title=words)


def _person(axes: Axes, x_m: float, y_m: float, label: str) -> None:
    from matplotlib.patches import Circle  # noqa: PLC0415 - as in plot

    axes.add_patch(Circle((x_m, y_m + _PERSON_M - 0.14), 0.14, color=DARK))
    axes.fill(x_m + np.array([-0.14, 0.14, 0.24, -0.24]), y_m + np.array([0, 0, 1.42, 1.42]), color=DARK)
    axes.annotate(label, (x_m, y_m), (0, -3), textcoords="offset points", ha="center", va="top", fontsize=8)
