"""The description of a pilot unit. The defaults are Baibikov's, except for those that only a run needs."""

from dataclasses import dataclass, field
from typing import Literal

from airhes_base.keys import key

from ..airhes.spec import Control, Prices
from ..collectors import COLLECTORS, Collector
from ..shared_keys import KIND, Wind

#: Angle, drag and lift of a solid plate. Those at 45 and 80 degrees are from the forces that the paper quotes.
PLATE = ((0.0, 0.0, 0.0), (15.0, 0.2, 0.77), (45.0, 0.701, 0.701), (80.0, 1.14, 0.025))


@dataclass(frozen=True, kw_only=True)
class UnitPlant:
    """The hardware."""

    kind: Literal["pilot-unit"] = key("pilot-unit", KIND)
    area_m2: float = key(15000.0, "Area of the meshes", gt=0, le=1e9)
    angle_deg: float = key(15.0, "Set angle between the meshes and the wind", gt=0, le=80)
    mesh_kg_m2: float = key(0.01, "Mass of the mesh", gt=0, le=100)
    solidity: float = key(0.35, "In a run, the mesh's force over a solid plate's", gt=0, le=1)
    tether_length_m: float = key(
        3000.0, "Length of the hose and the rope, which the paper takes as the head", gt=0, le=2e4
    )
    hose_diameter_mm: float = key(40.0, "Bore of the hose", ge=0.1, le=1e4)
    hose_wall_mm: float = key(0.5, "Wall of the hose", gt=0, le=1000)
    tether_strength_n: float = key(173000.0, "Breaking load of the rope; its mass follows", gt=0, le=1e12)
    balloon_factor: float = key(1.16, "The balloon's lift over the dry load", gt=0, le=1000)
    machine: Literal["pelton", "screw"] = key("pelton", "pelton, or screw: a screw pump run as a motor")
    runner_rpm: float = key(12000.0, "Speed of the Pelton runner", gt=0, le=1e6)
    winch_pull_n: float = key(10000.0, "The most that the winch can pull", gt=0, le=1e12)
    efficiency_factor: float = key(1.0, "Scales the catch in a run", ge=0, le=1e4)
    drag_factor: float = key(1.0, "Scales the meshes' drag in a run", gt=0, le=100)
    hose_friction_factor: float = key(1.0, "The hose's friction in a run over a smooth pipe's", gt=0, le=1e6)

    standing_height_m = None

    @property
    def material(self) -> Collector:
        """The collector of a run: the plate's forces times the solidity, and the catch of a single Raschel mesh."""
        raschel = COLLECTORS["raschel-single"]
        angles, drags, lifts = zip(*PLATE, strict=True)
        return Collector(
            angles,
            tuple(self.solidity * drag for drag in drags),
            tuple(self.solidity * lift for lift in lifts),
            tuple(100 * float(raschel.efficiency(angle)) for angle in angles),
            self.mesh_kg_m2,
            raschel.price_usd_m2,
        )


@dataclass(frozen=True, kw_only=True)
class UnitBasis(Wind):
    """The climate that the plant is sized for."""

    mean_wind_m_s: float = key(7.1, "Mean wind at the working height", ge=0.1, le=60)
    catch_l_m2_day: float = key(10.0, "The paper's mean catch", gt=0, le=1e4)
    hose_wind_m_s: float = key(4.2, "Mean wind along the hose", ge=0, le=60)
    lwc_g_m3: float = key(0.3, "Liquid water content inside cloud, for a run", gt=0, le=10)
    cloud_cover_pct: float = key(67.0, "Share of the time in cloud, for a run", gt=0, le=100)


@dataclass(frozen=True, kw_only=True)
class UnitConstants:
    """Properties of materials and machines."""

    gravity_m_s2: float = key(9.8, "Acceleration of gravity", gt=0, le=100)
    air_density_kg_m3: float = key(0.943, "Air density at the meshes", gt=0, le=100)
    hose_air_density_kg_m3: float = key(1.07, "Mean air density along the hose", gt=0, le=100)
    friction_factor: float = key(0.015, "Darcy factor of the hose", gt=0, le=10)
    nozzle_speed_factor: float = key(0.98, "The jet's speed over a loss-free one's", gt=0, le=1)
    runner_speed_factor: float = key(0.45, "The runner's rim speed over the jet's", gt=0, le=1)
    pelton_efficiency: float = key(0.6, "Efficiency of the Pelton turbine", gt=0, le=1)
    screw_efficiency: float = key(0.85, "Efficiency of the screw machine", gt=0, le=1)
    generator_efficiency: float = key(0.92, "Efficiency of the generator and its gear", gt=0, le=1)
    fibre_strength_gpa: float = key(2.4, "Breaking stress of the hose's fibre", gt=0, le=1000)
    fibre_density_kg_m3: float = key(970.0, "Density of the fibre of hose and rope", gt=0, le=1e5)
    rope_n_per_kg_m: float = key(173000 / 0.089, "The rope's breaking load over its mass per m", gt=0, le=1e9)
    fabric_kg_m2: float = key(0.08, "Mass of the fabric of balloon, gas tubes and upper hose", gt=0, le=100)
    fabric_hose_m: float = key(300.0, "The top of the hose, which is of doubled fabric", ge=0, le=2e4)
    gas_tube_m2: float = key(117.8, "Fabric in the gas tubes along the meshes' upper edges", ge=0, le=1e9)
    rigging_kg: float = key(15.0, "Cordage and valves", ge=0, le=1e9)
    gas_lift_n_m3: float = key(11.06, "Lift of hydrogen with 15 % of helium, near the ground", gt=0, le=100)
    gas_relative_density: float = key(0.08, "Density of that gas over the air's, in a run", ge=0, lt=1)
    tether_drag_coefficient: float = key(1.2, "Drag of the hose", ge=0, le=10)
    descent_h: float = key(1.0, "Time in which the winch must bring the plant down", gt=0, le=1000)
    winch_gust_factor: float = key(1.5, "The winch's pull over the balloon's lift", ge=1, le=100)
    winch_kg: float = key(300.0, "Mass of the winch", ge=0, le=1e9)
    pelton_kg: float = key(300.0, "Mass of turbine, gear and generator", ge=0, le=1e9)
    screw_kg: float = key(450.0, "Mass of screw machine and generator", ge=0, le=1e9)


@dataclass(frozen=True)
class UnitSpec:
    """The whole description of one pilot unit."""

    plant: UnitPlant = field(default_factory=UnitPlant)
    control: Control = field(default_factory=Control)
    basis: UnitBasis = field(default_factory=UnitBasis)
    constants: UnitConstants = field(default_factory=UnitConstants)
    prices: Prices = field(default_factory=Prices)
    #: The working height of a run.
    height_m: float = 2000.0

    @property
    def efficiency(self) -> float:
        """From the water's power at the nozzle to electricity."""
        constants = self.constants
        machine = constants.pelton_efficiency if self.plant.machine == "pelton" else constants.screw_efficiency
        return machine * constants.generator_efficiency
