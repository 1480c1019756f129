"""The description of an AirHES plant: its hardware, control, design climate, constants and prices.

Each field is a scenario key, with its default, meaning and bounds. Any number may be a NumPy array, to describe a
whole population of designs at once.
"""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Literal, cast

import numpy as np

from airhes_base.keys import bounded, key

from ..basics import DesignError
from ..collectors import COLLECTORS, Collector
from ..shared_keys import FACING, KIND, Earnings, Thresholds, Wind


@bounded(DesignError)
@dataclass(frozen=True, kw_only=True)
class Plant:
    """The hardware.

    The collector hangs under a balloon and a kite, on a hose that is also the tether. The hose's bore, the balloon's
    volume and the tether's strength are sized by `closed_form` unless they are given. The fields are the keys of
    ``[plant]``, each with its unit in its name. One that is out of bounds raises `DesignError`.
    """

    kind: Literal["airhes"] = key("airhes", KIND)
    collector: str | Collector = key("raschel-single", "raschel-single, raschel-double, kite-fabric, or your own table")
    area_m2: float = key(166.0, "Area of the collector", gt=0, le=1e9)
    angle_deg: float = key(44.0, "Set angle between the collector and the wind", gt=0, le=90)
    weight_factor: float = key(2.8, "Wet, rigged weight of the collector over its dry weight", ge=1, le=1000)
    tether_length_m: float = key(
        2412.0, "Length of the hose, which is also the tether; 0: on the ground", ge=0, least=0.1, le=1e6
    )
    head_loss_pct: float = key(100.0, "Share of the head spent on friction at mean flow; 100: water only", gt=0, le=100)
    balloon_factor: float = key(1.0, "The balloon's lift over the load; 0: a kite", ge=0, le=1000)
    kite_area_m2: float = key(117.0, "Area of the supporting kite", ge=0, le=1e9)
    hose_diameter_mm: float | None = key(None, "Bore of the hose, given instead of derived", ge=0.1, le=1e5)
    balloon_volume_m3: float | None = key(None, "Volume of the balloon, given instead of derived", ge=0, le=1e12)
    tether_strength_n: float | None = key(None, "Breaking load of the tether, given instead of derived", gt=0, le=1e15)
    mesh_height_m: float = key(4.0, "Height of a collector that stands on the ground", ge=0.01, le=10_000)
    facing_deg: float | None = key(None, FACING, ge=0, le=360)
    efficiency_factor: float = key(1.0, "Scales the catch, without resizing the hardware", ge=0, le=1e4)
    drag_factor: float = key(1.0, "Scales the collector's drag in a run, without resizing", gt=0, le=100)
    hose_friction_factor: float = key(1.0, "The hose's friction in a run over a smooth pipe's", gt=0, le=1e6)

    @property
    def material(self) -> Collector:
        """The collector's table of coefficients."""
        return COLLECTORS[self.collector] if isinstance(self.collector, str) else self.collector

    @property
    def standing_height_m(self) -> float | None:
        """The height of a collector that stands on the ground; None for one that flies. [m]"""
        return None if self.tether_length_m else self.mesh_height_m

    @property
    def wet_mass_kg_m2(self) -> float:
        """The collector's mass when it is wet and rigged. [kg/m2]"""
        return self.material.mass_kg_m2 * self.weight_factor


@bounded(DesignError)
@dataclass(frozen=True, kw_only=True)
class Control(Thresholds):
    """How the plant sheds load as the wind rises.

    There are four thresholds. The plant flies from the cut-in wind speed Vr (`vr_m_s`) to the cut-out wind speed Vd
    (`vd_m_s`). Above Vm (`vm_m_s`) a regulated collector turns towards edge-on, and above Vs (`vs_m_s`) it is reefed.
    Both hold the collector's force at its value at the threshold. The fields are keys of ``[control]``.
    """

    angle: Literal["fixed", "regulated", "free-hanging"] = key("fixed", "fixed, regulated or free-hanging")
    vm_m_s: float | None = key(None, "Vm: reduce a regulated angle above this wind", gt=0, le=150)
    vs_m_s: float | None = key(None, "Vs: reef above this wind", gt=0, le=150)


@bounded(DesignError)
@dataclass(frozen=True, kw_only=True)
class Basis(Wind):
    """The climate that the plant is sized for, and how the closed form averages over it.

    The wind has a Weibull distribution, and the cloud is independent of it. The fields are the keys of ``[design]``.
    """

    method: Literal["paper", "exact"] = key("exact", "exact: the integral; paper: the sum over whole Rayleigh winds")
    lwc_g_m3: float = key(0.3, "Liquid water content inside cloud", gt=0, le=10)
    cloud_cover_pct: float = key(67.0, "Share of the time in cloud", gt=0, le=100)
    angle_step_deg: float = key(0.01, "The paper method rounds angles up to this step", gt=0, le=10)


@bounded(DesignError)
@dataclass(frozen=True, kw_only=True)
class Constants:
    """Properties of materials and the safety factors.

    The fields are the keys of ``[constants]``. Those that the closed form uses have the defaults of
    Kazantsev, "Complex model of AirHES".
    """

    gravity_m_s2: float = key(9.8, "Acceleration of gravity", gt=0, le=100)
    air_density_kg_m3: float = key(1.0, "Air density in the closed form and in ideal runs", gt=0, le=100)
    fibre_strength_gpa: float = key(2.4, "Breaking stress of the hose's fibre", gt=0, le=1000)
    fibre_density_kg_m3: float = key(970.0, "Density of the hose's fibre", gt=0, le=1e5)
    pressure_safety_factor: float = key(5.0, "Safety factor of the hose against bursting", ge=1, le=100)
    tension_safety_factor: float = key(2.0, "Safety factor of the tether against breaking", ge=1, le=100)
    friction_factor: float = key(0.00762, "Darcy factor with which the closed form sizes the hose", gt=0, le=10)
    balloon_lift_kg_m3: float = key(0.9, "Lift of the gas with which the balloon is sized", gt=0, le=100)
    balloon_drag_coefficient: float = key(0.03, "Drag of the balloon, on volume to the power 2/3", ge=0, le=10)
    shell_mass_kg_m2: float = key(0.155, "Mass of the balloon's shell", ge=0, le=100)
    kite_drag_coefficient: float = key(0.045, "Drag of the supporting kite", ge=0, le=10)
    kite_lift_coefficient: float = key(0.377, "Lift of the supporting kite", ge=0, le=10)
    kite_mass_kg_m2: float = key(0.04, "Mass of the supporting kite", ge=0, le=100)
    turbine_efficiency: float = key(0.9, "Efficiency of turbine and generator", ge=0, le=1)
    gas_relative_density: float = key(0.07, "Density of the gas over the air's in a run; 0.07: hydrogen", ge=0, lt=1)
    tether_drag_coefficient: float = key(1.2, "Drag of the tether in a run, for the wind across it", ge=0, le=10)
    water_viscosity_m2_s: float = key(1.306e-6, "Kinematic viscosity of the water in a run (at 10 C)", gt=0, le=1e-3)


@bounded(DesignError)
@dataclass(frozen=True, kw_only=True)
class Prices(Earnings):
    """What the parts cost and what the products earn.

    The fields are the keys of ``[prices]``, with the defaults of Kazantsev, "Complex model of AirHES".
    """

    fibre_usd_kg: float = key(100.0, "Price of the hose's fibre", ge=0, le=1e9)
    shell_usd_m2: float = key(3.0, "Price of the balloon's shell", ge=0, le=1e9)
    kite_usd_m2: float = key(1.0, "Price of the supporting kite", ge=0, le=1e9)
    gas_usd_m3: float = key(0.5, "Price of the lifting gas", ge=0, le=1e9)
    turbine_usd: float = key(225.16731, "Price of a turbine and generator of 1 kW", ge=0, le=1e9)
    turbine_exponent: float = key(0.6924, "The turbine's price grows as power to this exponent", gt=0, le=2)
    posts_usd: float = key(0.0, "Posts and other fixed costs", ge=0, le=1e12)
    build_factor: float = key(2.0, "Cost of the built parts over that of their materials", ge=1, le=100)
    water_usd_m3: float = key(1.0, "Value of water", ge=0, le=1e9)


@dataclass(frozen=True)
class Spec:
    """The whole description of one plant, or of a population of plants.

    The plants of a population share a collector, an angle mode and a method. Their numbers are arrays that broadcast
    against each other.

    Parameters
    ----------
    plant
        The hardware.
    control
        The wind thresholds, and how the collector's angle is set.
    basis
        The design climate, and the method of averaging over it.
    constants
        Properties of materials, and safety factors.
    prices
        Prices of the parts, and the value of water and electricity.

    Examples
    --------
    >>> Spec(plant=Plant(area_m2=np.array([100.0, 200.0]))).shape
    (2,)
    """

    plant: Plant = field(default_factory=Plant)
    control: Control = field(default_factory=Control)
    basis: Basis = field(default_factory=Basis)
    constants: Constants = field(default_factory=Constants)
    prices: Prices = field(default_factory=Prices)

    def __post_init__(self) -> None:
        for part in fields(self):
            given = getattr(self, part.name)
            wanted = cast(type, part.type)
            if not isinstance(given, wanted):
                raise DesignError(f"{part.name} is a {type(given).__name__}, but Spec wants a {wanted.__name__}.")

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """Shape of the population; empty for one plant."""
        parts = (self.plant, self.control, self.basis, self.constants, self.prices)
        values = [value for part in parts for value in vars(part).values()]
        shapes = [value.shape for value in values if isinstance(value, np.ndarray)]
        return np.broadcast_shapes(*shapes)
