"""The envelope of a plant's positions, from the side and from above."""

import numpy as np

from ...jobs.parts.airspace import US_CEILING_M, Airspace
from ...jobs.parts.sheet import Sheet
from ..plots import BLUE, DARK, GREY, ORANGE, RED, Axes, Figure, plot
from ..wording import number

_PALE_BLUE = "#d5e5f2"
_PALE_ORANGE = "#fbecd5"
#: Of the tethers in the steady winds, every so many is drawn.
_EVERY = 4
_LABEL_BOX = {"facecolor": "white", "edgecolor": "none", "pad": 1}


def positions(sheet: Sheet) -> Figure:
    with plot(4.2, columns=2, width_ratios=(3, 2)) as (figure, (side, above)):
        _from_the_side(side, sheet.airspace)
        _from_above(above, sheet.airspace)
    return figure


def _from_the_side(axes: Axes, airspace: Airspace) -> None:
    downwind_m, height_m = airspace.outer_places_m.T
    # At each distance, the plant may be as high as it ever is there or further out.
    order = np.argsort(downwind_m)
    roof_m = np.maximum.accumulate(height_m[order][::-1])[::-1] + airspace.stack_m
    distances_m = [0, *downwind_m[order], airspace.reach_m]
    axes.fill_between(distances_m, [roof_m[0], *roof_m, roof_m[-1]], color=_PALE_BLUE, label="With all the tether out")
    drawn = [*airspace.tethers.items()][::_EVERY]
    for rank, (wind_m_s, tether) in enumerate(drawn):
        legend = None if rank else "Wet, in a steady wind (m/s)"
        axes.plot(tether.downwind_m, tether.height_m, color=BLUE, linewidth=1, marker="o", markevery=[-1], label=legend)
        along = round((0.85 - 0.12 * rank) * (len(tether.height_m) - 1))  # Each at its own height, so none overlap.
        place = tether.downwind_m[along], tether.height_m[along]
        axes.text(*place, number(wind_m_s, 2), color=BLUE, fontsize=8, ha="center", va="center", bbox=_LABEL_BOX)
    axes.axhline(airspace.highest_m, color=DARK, linestyle="--", linewidth=1, label="Highest point flown")
    axes.axhline(US_CEILING_M, color=RED, linestyle=":", label="US limit, 500 ft")
    top_m = 1.05 * max(airspace.ceiling_m, US_CEILING_M)
    axes.set(xlim=(-0.05 * top_m, max(1.15 * airspace.reach_m, 0.8 * top_m)), ylim=(0, top_m), aspect="equal")
    axes.set(xlabel="Downwind of the winch (m)", ylabel="Height above the site (m)", title="From the side")


def _from_above(axes: Axes, airspace: Airspace) -> None:
    angle = np.linspace(0, 2 * np.pi, 121)
    circle = np.array([np.cos(angle), np.sin(angle)])
    fall_km = airspace.fall_radius_m / 1000
    reach_km = airspace.reach_m / 1000
    furthest_km = airspace.fall_radius_range_m[1] / 1000

    def name(words: str, radius_km: float, side: int) -> None:
        """Above a circle, or with a side of -1, below it."""
        text = f"{words}: {number(radius_km, 2)} km"
        place = 0, side * radius_km
        axes.annotate(text, place, (0, 7 * side), textcoords="offset points", ha="center", va="center", fontsize=8)

    axes.fill(*(fall_km * circle), facecolor=_PALE_ORANGE, edgecolor=ORANGE)
    axes.fill(*(reach_km * circle), facecolor=_PALE_BLUE, edgecolor=BLUE)
    axes.plot(0, 0, "+", color=DARK)
    name("Flies", reach_km, side=-1)
    name("Can fall", fall_km, side=1)
    if furthest_km > 1.2 * fall_km:
        axes.plot(*(furthest_km * circle), color=GREY, linestyle="--", linewidth=1)
        name("At the worst inputs", furthest_km, side=1)
    edge_km = 1.15 * furthest_km
    axes.set(xlim=(-edge_km, edge_km), ylim=(-edge_km, edge_km), aspect="equal")
    axes.set(xlabel="From the winch (km)", title="From above")
