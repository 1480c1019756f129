"""Draws the front page's pictures: the plant, and its four wind thresholds.

Run as `python -m docs.tools.plant_drawing`. The plant is a sketch. The curves come from the model.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse, FancyBboxPatch, Polygon, Rectangle

from airhes import model

from . import DOCS

INK = "#22303c"
WATER = "#1273b5"
FORCE = "#c2571a"
GREY = "#66737f"

#: Each label's title, its further words, the point that it names, and where it stands.
LABELS = [
    ("Balloon", "lifts the load,\neven in calm air", (56, 90), (18, 97)),
    ("Kite", "adds lift\nin wind", (86, 81), (88, 96)),
    ("Mesh", "catches\ndroplets", (75.5, 61), (82, 62)),
    ("Hose and tether", "one line holds the plant\nand brings the water down", (52.6, 33), (60, 35)),
    ("Winch", "reels it in", (22, 12), (5, 25)),
    ("Turbine", "optional", (37, 8), (45, 14)),
    ("Tank", "bridges dry spells", (66, 8), (74, 14)),
]
#: Each threshold's symbol, its name, its key and its value in m/s.
THRESHOLDS = [
    ("$V_r$", "cut-in", "vr_m_s", 3.0),
    ("$V_s$", "reef", "vs_m_s", 8.0),
    ("$V_m$", "flatten", "vm_m_s", 13.0),
    ("$V_d$", "cut-out", "vd_m_s", 18.0),
]


def plant() -> Figure:
    figure = Figure(figsize=(5.6, 5.6))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 104), ylim=(0, 104))
    axes.set_axis_off()
    _draw_weather(axes)
    _draw_airborne_parts(axes)
    _draw_ground_station(axes)
    for title, words, point, (x, y) in LABELS:
        text = axes.text(x, y, title, color=INK, fontsize=12, fontweight="bold", va="bottom")
        axes.text(x, y - 0.6, words, color=INK, fontsize=10, va="top")
        pointer = {"arrowstyle": "-", "color": GREY, "linewidth": 0.8, "patchA": text}
        start = (1.05, 0.5) if point[0] > x + 3 else (-0.03, 0.4)
        axes.annotate("", point, xytext=start, textcoords=text, arrowprops=pointer)
    return figure


def _draw_weather(axes: Axes) -> None:
    axes.add_patch(FancyBboxPatch((7, 52), 90, 17, boxstyle="round,pad=5", color="#dfe9f1"))
    axes.text(6, 70, "Cloud", color=INK, fontsize=12, fontweight="bold", va="center")
    axes.text(6, 51, "wind carries droplets\nthrough the mesh", color=INK, fontsize=10, va="center")
    for y in (58, 62, 66):
        axes.annotate("", (30, y), (7, y), arrowprops={"arrowstyle": "->", "color": GREY})
    droplets = np.random.default_rng(1).uniform((33, 55), (62, 70), (70, 2))
    axes.scatter(*droplets.T, s=3, color=WATER, alpha=0.5, linewidths=0)


def _draw_airborne_parts(axes: Axes) -> None:
    along = np.linspace(0, 1, 50)
    axes.plot(24 + 42 * along, 9 + 46 * (0.35 * along + 0.65 * along**2), color=WATER, linewidth=2.5)
    mesh = [(62, 57), (72, 54), (78, 67), (68, 70)]
    axes.add_patch(Polygon(mesh, facecolor="white", edgecolor=INK, hatch="xxxx", linewidth=1, zorder=3))
    axes.plot([62, 72], [57, 54], color=WATER, linewidth=4, solid_capstyle="round", zorder=4)
    axes.plot([68, 68, 78, 84], [70, 83, 67, 78], color=INK, linewidth=0.8)
    axes.add_patch(Polygon([(73, 88), (80, 93), (79, 88), (80, 83)], facecolor="#e3b55b", edgecolor=INK))
    axes.add_patch(Ellipse((65, 88), 24, 11, facecolor="#f6d892", edgecolor=INK, zorder=3))
    axes.add_patch(Polygon([(81, 79), (86, 83), (94, 77), (85, 76)], facecolor=FORCE, edgecolor=INK, zorder=3))


def _draw_ground_station(axes: Axes) -> None:
    axes.add_patch(Rectangle((0, 0), 104, 4, color="#d8c9a8"))
    axes.plot([24, 60], [6.5, 6.5], color=WATER, linewidth=2.5)
    axes.add_patch(Polygon([(18, 4), (28, 4), (23, 10)], color=GREY, zorder=3))
    axes.add_patch(Ellipse((23, 9), 6, 6, facecolor="white", edgecolor=INK, linewidth=2, zorder=4))
    axes.add_patch(Rectangle((32, 4), 6, 5, facecolor=GREY, edgecolor=INK, zorder=3))
    axes.add_patch(Rectangle((58, 4), 11, 5, color=WATER, alpha=0.5))
    axes.add_patch(Rectangle((58, 4), 11, 8, fill=False, edgecolor=INK, zorder=3))


def thresholds() -> Figure:
    control = model.Control(angle="regulated", **{key: speed for _, _, key, speed in THRESHOLDS})
    spec = model.Spec(model.Plant(collector="raschel-double", area_m2=160, angle_deg=28), control)
    wind_m_s = np.linspace(0.01, 21, 1000)
    trim = model.trim(spec, wind_m_s, 1.2)
    catch_m3_per_h = model.catch_m3_per_h(spec, wind_m_s, 0.3, trim.angle_deg, trim.open_fraction)
    curves = [
        ("Open mesh, %", 100 * trim.open_fraction, INK),
        ("Its angle, °", trim.angle_deg, INK),
        ("Its drag, kN", trim.drag_n_m2 * spec.plant.area_m2 / 1000, FORCE),
        ("Catch, L/h", 1000 * catch_m3_per_h, WATER),
    ]
    is_flying = (wind_m_s >= control.vr_m_s) & (wind_m_s <= control.vd_m_s)

    figure = Figure(figsize=(5.6, 5.6), layout="constrained")
    panels = figure.subplots(len(curves), sharex=True)
    for axes, (label, values, colour) in zip(panels, curves, strict=True):
        axes.plot(wind_m_s[is_flying], values[is_flying], color=colour, linewidth=2)
        axes.set(ylabel=label, xlim=(0, 21), ylim=(0, 1.2 * values[is_flying].max()))
        axes.spines[["top", "right"]].set_visible(False)
        for start, end in ((0, control.vr_m_s), (control.vd_m_s, 21)):
            axes.axvspan(start, end, color="#eeeae0", linewidth=0)
        for *_, speed in THRESHOLDS:
            axes.axvline(speed, color=GREY, linewidth=0.8, linestyle="--")
    for symbol, name, _, speed in THRESHOLDS:
        above = {"xycoords": ("data", "axes fraction"), "ha": "center", "va": "bottom"}
        panels[0].annotate(f"{symbol}\n{name}", (speed, 1.03), fontsize=12, color=INK, **above)
    for speed in (1.5, 19.5):
        panels[1].text(speed, 17, "on the\nground", ha="center", va="center", color=INK, fontsize=9)
    panels[-1].set(xlabel="Wind at the mesh, m/s", xticks=[0, *(speed for *_, speed in THRESHOLDS)])
    figure.align_ylabels()
    return figure


if __name__ == "__main__":
    plant().savefig(DOCS / "plant.png", dpi=130)
    thresholds().savefig(DOCS / "thresholds.png", dpi=130)
