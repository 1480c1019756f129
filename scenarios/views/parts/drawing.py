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


def positions(sheet: Sheet) -> Figure:
    with plot(4.2, columns=2, width_ratios=(3, 2)) as (figure, (side, above)):
        _from_the_side(side, sheet.airspace)
        _from_above(above, sheet.airspace)
    return figure


def _from_the_side(axes: Axes, airspace: Airspace) -> None:
    downwind_m, height_m = airspace.outer_places_m.T
    outline_x = [0, 0, *downwind_m, airspace.reach_m, airspace.reach_m]
    outline_z = [0, height_m[0], *height_m, height_m[-1], 0]
    axes.fill(
        outline_x,
        np.add(outline_z, airspace.stack_m * (np.array(outline_z) > 0)),
        color=_PALE_BLUE,
        label="Within reach of the tether",
    )
    for order, (wind_m_s, tether) in enumerate([*airspace.tethers.items()][::_EVERY]):
        legend = "Wet, in a steady wind (m/s)" if order == 0 else None
        axes.plot(tether.downwind_m, tether.height_m, color=BLUE, linewidth=1, marker="o", markevery=[-1], label=legend)
        place = tether.downwind_m[-1], tether.height_m[-1]
        axes.annotate(number(wind_m_s, 2), place, (4, -11 - 9 * (order % 2)), textcoords="offset points", color=BLUE)
    axes.axhline(airspace.highest_m, color=DARK, linestyle="--", linewidth=1, label="Highest point")
    axes.axhline(US_CEILING_M, color=RED, linestyle=":", label="US limit, 500 ft")
    top_m = 1.05 * max(airspace.ceiling_m, US_CEILING_M)
    axes.set(xlim=(-0.05 * top_m, max(1.15 * airspace.reach_m, 0.8 * top_m)), ylim=(0, top_m), aspect="equal")
    axes.set(xlabel="Downwind of the winch (m)", ylabel="Height above the site (m)", title="From the side")


def _from_above(axes: Axes, airspace: Airspace) -> None:
    angle = np.linspace(0, 2 * np.pi, 121)
    circle = np.array([np.cos(angle), np.sin(angle)])
    fall_km, reach_km, furthest_km = (
        np.array([airspace.fall_radius_m, airspace.reach_m, airspace.fall_radius_range_m[1]]) / 1000
    )
    axes.fill(*(fall_km * circle), color=_PALE_ORANGE)
    axes.plot(*(fall_km * circle), color=ORANGE)
    axes.fill(*(reach_km * circle), facecolor=_PALE_BLUE, edgecolor=BLUE)
    axes.plot(0, 0, "+", color=DARK)
    axes.annotate(
        f"Flies: {number(reach_km, 2)} km",
        (0, -reach_km),
        (0, -2),
        textcoords="offset points",
        ha="center",
        va="top",
        color=BLUE,
        fontsize=8,
    )
    axes.annotate(
        f"Can fall: {number(fall_km, 2)} km",
        (0, fall_km),
        (0, 2),
        textcoords="offset points",
        ha="center",
        va="bottom",
        fontsize=8,
    )
    if furthest_km > 1.2 * fall_km:
        axes.plot(*(furthest_km * circle), color=GREY, linestyle="--", linewidth=1)
        axes.annotate(
            f"At worst: {number(furthest_km, 2)} km",
            (0, furthest_km),
            (0, 2),
            textcoords="offset points",
            ha="center",
            va="bottom",
            fontsize=8,
        )
    edge_km = 1.15 * furthest_km
    axes.set(xlim=(-edge_km, edge_km), ylim=(-edge_km, edge_km), aspect="equal")
    axes.set(xlabel="From the winch (km)", title="From above")
