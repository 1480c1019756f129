"""The inputs of practical hardware: the keys of ``[mesh]``, ``[balloon]``, ``[hose]`` and ``[risk]``.

None was measured on a flying plant, so each that matters has an uncertainty range and a source. The tables `WEAVES`,
`SHAPES` and `GASES` hold the meshes, balloons and lifting gases to choose from.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from airhes_base.keys import Range, key, uncertain_key


class Weave(NamedTuple):
    """How a mesh is made, from which `mesh.through_flow` finds its efficiency and its drag."""

    #: The shade coefficient of one layer: the share of its area that is fibre.
    shade: float
    layers: int
    #: The width of a fibre or ribbon.
    fibre_mm: float
    #: The dry mass of all layers.
    mass_kg_m2: float
    #: Its price over Raschel's.
    price_factor: float = 1.0
    #: Layers that stand apart each resist the air alone.
    is_spaced: bool = False
    #: The share of it that held water does not block.
    unclogged: float = 1.0


WEAVES = {
    "raschel-single": Weave(shade=0.35, layers=1, fibre_mm=1.5, mass_kg_m2=0.05),
    "raschel-double": Weave(shade=0.35, layers=2, fibre_mm=1.5, mass_kg_m2=0.10),
    "wire": Weave(shade=0.5, layers=1, fibre_mm=0.25, mass_kg_m2=0.85, price_factor=2, unclogged=0.8),
    "harp": Weave(shade=0.2, layers=4, fibre_mm=0.2, mass_kg_m2=0.15, price_factor=3, is_spaced=True),
}


class Shape(NamedTuple):
    """A balloon's coefficients and its skin's area, all on its volume to the power 2/3."""

    drag_coefficient: float
    lift_coefficient: float
    skin: float
    drag_range: Range
    lift_range: Range


SHAPES = {
    "aerostat": Shape(0.12, 0.3, 8.0, Range(0.07, 0.2, "recalled"), Range(0.1, 0.5, "recalled")),
    "sphere": Shape(0.68, 0.0, 5.8, Range(0.45, 0.9, "recalled"), Range(0, 0, "recalled")),
    "helikite": Shape(0.3, 0.45, 7.0, Range(0.18, 0.5), Range(0.2, 0.7)),
}
#: The density of each gas over the air's, from their molar masses.
GASES = {"hydrogen": 0.07, "helium": 0.138}


@dataclass(frozen=True, kw_only=True)
class Mesh:
    """Practical hardware: how the mesh meets air and droplets, and how it drains."""

    shade: float | None = key(None, "Share of one layer that is fibre; the default is the collector's", ge=0.01, le=0.9)
    layers: int | None = key(None, "Layers of mesh; the default is the collector's", ge=1, le=10)
    fibre_mm: float | None = key(None, "Width of a fibre; the default is the collector's", ge=0.001, le=100)
    mass_kg_m2: float | None = key(None, "Dry mass of all layers; the default is the collector's", ge=0.001, le=100)
    screen_share: float = uncertain_key(
        0.5, Range(0, 1), "The flow through it, from 0 (least: most goes round) to 1 (a thin screen)", ge=0, le=1
    )
    droplets_per_cm3: float = uncertain_key(150.0, Range(75, 300, "recalled"), "Droplets in the cloud", ge=1, le=1e4)
    tilt_gain: float = uncertain_key(0.2, Range(0, 0.8), "Gain in efficiency when it lies flat to the wind", ge=0, le=1)
    lift_share: float = uncertain_key(
        0.4, Range(0, 0.8), "Its lift over that of a plate with the same drag", ge=0, le=1
    )
    gutter_share: float = uncertain_key(0.85, Range(0.65, 0.95), "Share of the catch that finds the gutter", ge=0, le=1)
    blow_off_m_s: float = uncertain_key(
        14.0,
        Range(12, 20, "15 to 17 on strings at Whiteface Mountain, widened by a fifth for a mesh"),
        "The wind that blows half of the catch off",
        ge=1,
        le=1000,
    )
    hold_up_kg_m2: float = uncertain_key(0.15, Range(0.05, 0.4), "Water that it holds before it drips", ge=0, le=10)
    rigging_kg_m2: float = uncertain_key(0.2, Range(0.1, 0.4), "Spars, gutter and reefer, on 160 m2", ge=0, le=100)
    least_open_share: float = key(0.15, "Reefing leaves this share of it open", ge=0, le=1)


@dataclass(frozen=True, kw_only=True)
class Balloon:
    """Practical hardware: a balloon with a ballonet, which holds a fixed mass of gas."""

    shape: Literal["aerostat", "sphere", "helikite"] = key("aerostat", "aerostat, sphere or helikite")
    gas: Literal["hydrogen", "helium"] = key("hydrogen", "hydrogen or helium")
    drag_coefficient: float | None = key(None, "On volume to the power 2/3; the default is the shape's", ge=0, le=10)
    lift_coefficient: float | None = key(None, "On volume to the power 2/3; the default is the shape's", ge=0, le=10)
    fabric_kg_m2: float = uncertain_key(
        0.2, Range(0.13, 0.35, "recalled"), "Mass of the skin, up to 2,000 m3", ge=0, le=10
    )
    wet_kg_m2: float = uncertain_key(0.05, Range(0.02, 0.15), "Water that clings to the skin", ge=0, le=10)
    purity: float = key(0.97, "Share of the filling that is the gas", ge=0.1, le=1)
    equipment_kg: float = key(15.0, "Lights, blower and cut-down device", ge=0, le=1e6)
    headroom_m: float = key(300.0, "Gas is vented from this far above the working height", ge=0, le=1e4)

    @property
    def drag(self) -> float:
        """The drag coefficient: as given, or else the shape's."""
        return SHAPES[self.shape].drag_coefficient if self.drag_coefficient is None else self.drag_coefficient

    @property
    def lift(self) -> float:
        """The lift coefficient: as given, or else the shape's."""
        return SHAPES[self.shape].lift_coefficient if self.lift_coefficient is None else self.lift_coefficient


@dataclass(frozen=True, kw_only=True)
class Hose:
    """Practical hardware: a hose of liner, fibre and jacket, and the turbine at its foot."""

    liner_mm: float = uncertain_key(
        1.0, Range(0.6, 1.5), "Thickness of the liner, up to a bore of 11 mm", ge=0.01, le=100
    )
    jacket_mm: float = key(0.5, "Thickness of the jacket", ge=0, le=100)
    turbine_kw: float | None = key(
        None, "The turbine's rating; the default is twice the mean power in cloud", ge=0, le=1e9
    )


@dataclass(frozen=True, kw_only=True)
class Risk:
    """Practical hardware: what can make the plant crash (a total loss), and its unplanned outages."""

    turbulence: float = uncertain_key(0.12, Range(0.08, 0.16), "Turbulence intensity at 15 m/s", ge=0.001, le=1)
    dynamic_factor: float = uncertain_key(1.2, Range(1, 1.5), "A gust's force over its steady force", ge=1, le=10)
    strength_left: float = uncertain_key(
        0.72, Range(0.5, 0.85), "Share of the tether's strength that splices and age leave", ge=0.05, le=1
    )
    envelope_limit_m_s: float = uncertain_key(
        32.0, Range(25, 40, "recalled"), "The gust that destroys the balloon", ge=1, le=200
    )
    squalls_per_year: float = uncertain_key(0.02, Range(0.005, 0.5), "Squalls that find the plant aloft", ge=0, le=1000)
    squall_m_s: float = key(15.0, "What a squall adds to the wind, before the mesh can reef", ge=0, le=100)
    mishaps_per_year: float = uncertain_key(
        0.1, Range(0.03, 0.4), "Crashes in handling, by fire or jammed reefing, and at the mooring", ge=0, le=1000
    )
    flashes_per_km2_year: float = uncertain_key(
        0.02, Range(0.002, 0.1, "recalled"), "Lightning to ground: a desert coast; most land has 0.5 to 5", ge=0, le=500
    )
    lightning_avoided: float = key(0.9, "Share of the strikes that landing in time avoids", ge=0, le=1)
    lightning_fatal: float = key(0.7, "Share of the other strikes that destroy the plant", ge=0, le=1)
    loss_days: float = key(45.0, "Time to replace a plant that has crashed", ge=1, le=3650)
    uptime: float = uncertain_key(
        0.85, Range(0.6, 0.95), "Share of the time free of further outages, beside those of [outages]", ge=0.01, le=1
    )
    stop_h: float = key(24.0, "Mean length of such an outage", ge=0.5, le=1e4)
    simulated_peak: bool = key(
        True, "Margins count the simulation's strongest gust. Switch it off for weather that has false readings"
    )
    design_breaks_per_year: float = key(
        0.02, "A tether whose strength is not given breaks at most this often in the design climate", ge=1e-6, le=10
    )
