"""The description of an aerial turbine. The defaults are the paper's, except for the prices and the climate."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from airhes_base.keys import key

from ..basics import DesignError
from ..shared_keys import KIND, Earnings, Thresholds, Wind


class Material(NamedTuple):
    """A structural material: its tensile strength, its density and its yield stress in shear."""

    strength_pa: float
    density_kg_m3: float
    shear_yield_pa: float = 0.0


STEEL = Material(760e6, 7860, 400.2e6)
ALUMINIUM = Material(455e6, 2700, 220e6)
#: What tether and cables are made of, and what the hanging supports are.
MATERIALS = {"steel": (STEEL, STEEL), "composite": (Material(1100e6, 1600), ALUMINIUM)}
#: At 0 C and 0.7 psi above the atmosphere's 14.7.
GASES_KG_M3 = {"hydrogen": 0.0899 * 15.4 / 14.7, "helium": 0.1786 * 15.4 / 14.7}
TURBINES = 2


@dataclass(frozen=True, kw_only=True)
class TurbinePlant:
    """The hardware."""

    kind: Literal["aerial-turbine"] = key("aerial-turbine", KIND)
    rated_power_kw: float = key(850.0, "Rating of each of the two turbines", gt=0, le=1e6)
    rotor_area_m2: float = key(2124.0, "Area that each rotor sweeps", gt=0, le=1e6)
    turbine_kg: float = key(32000.0, "Mass of each nacelle with its rotor", gt=0, le=1e8)
    cut_in_m_s: float = key(4.0, "Cut-in wind speed of the rotors", ge=0, le=50)
    cut_out_m_s: float = key(25.0, "Cut-out wind speed of the rotors, at which the loads are taken", gt=0, le=100)
    power_coefficient: float = key(0.8 * 16 / 27, "Power over the wind's, below the rating", gt=0, le=16 / 27)
    curve_wind_m_s: tuple[float, ...] = key((), "Your own power curve, for 1.225 kg/m3: its winds", ge=0, le=1000)
    curve_power_kw: tuple[float, ...] = key((), "And one turbine's power at each", ge=0, le=1e7)
    material: Literal["steel", "composite"] = key("composite", "steel, or composite: carbon epoxy and aluminium")
    gas: Literal["hydrogen", "helium"] = key("hydrogen", "hydrogen or helium")
    tether_angle_deg: float = key(40.0, "The tether's angle to the ground at the cut-out wind", ge=5, le=85)
    balloon_factor: float = key(1.15, "Volume flown over the converged one, for thin air and lost gas", gt=0, le=100)
    tower_height_m: float = key(44.0, "Hub height of the same turbines on towers, for comparison", gt=0, le=1000)
    efficiency_factor: float = key(1.0, "Scales the power, without resizing", ge=0, le=1.25)

    standing_height_m = None

    def __post_init__(self) -> None:
        winds = self.curve_wind_m_s
        powers = self.curve_power_kw
        is_rising = list(winds) == sorted(set(winds))
        has_negative_power = any(power < 0 for power in powers)
        if len(winds) != len(powers) or len(winds) == 1 or not is_rising or has_negative_power:
            raise DesignError(
                "plant.curve_wind_m_s must rise, and plant.curve_power_kw needs a power of 0 or more for each wind."
            )
        if self.cut_in_m_s >= self.cut_out_m_s:
            raise DesignError("plant.cut_in_m_s must be below plant.cut_out_m_s. Change one of the two.")


@dataclass(frozen=True, kw_only=True)
class TurbineBasis(Wind):
    """The climate that the plant is sized for."""

    mean_wind_m_s: float = key(8.0, "Mean wind at the working height", ge=0.1, le=60)


@dataclass(frozen=True, kw_only=True)
class TurbineConstants:
    """Proportions, coefficients and the paper's first guesses."""

    air_density_kg_m3: float = key(1.225, "Air density in the sizing and in ideal runs", ge=0.3, le=100)
    safety_factor: float = key(3.0, "Safety factor of every part", ge=1, le=100)
    fineness: float = key(4.0, "The envelope's length over its width", gt=1, le=20)
    fabric_kg_m2: float = key(0.327, "Mass of the envelope", gt=0, le=100)
    clearance_m: float = key(10.0, "Between the blade tips and anything else", gt=0, le=1000)
    spare_lift_kg: float = key(1000.0, "Lift beyond the plant's weight", ge=0, le=1e8)
    drag_coefficient: float = key(0.025, "Drag of the envelope and the wing, on their frontal areas", ge=0, le=10)
    tether_drag_coefficient: float = key(2.1, "Drag of the tether", ge=0, le=10)
    wing_angle_deg: float = key(15.0, "The wing's angle of attack", gt=0, le=30)
    wing_skin_mm: float = key(5.0, "The wing's aluminium skin", gt=0, le=100)
    voltage_kv: float = key(300.0, "Voltage of the power line", gt=0, le=2000)
    guessed_tether_radius_m: float = key(0.06911, "The paper's first guess, which its wing keeps", gt=0, le=10)
    guessed_wing_drag_n: float = key(17070.0, "The paper's first guess, which its tether keeps", ge=0, le=1e9)


@dataclass(frozen=True, kw_only=True)
class TurbinePrices(Earnings):
    """What the parts cost and what the power earns. The paper has no prices, so all are assumed."""

    turbine_usd_kw: float = key(900.0, "Price of the turbines, with no towers", ge=0, le=1e9)
    metal_usd_kg: float = key(8.0, "Price of built steel and aluminium", ge=0, le=1e9)
    composite_usd_kg: float = key(60.0, "Price of built carbon epoxy", ge=0, le=1e9)
    envelope_usd_m2: float = key(60.0, "Price of the built envelope", ge=0, le=1e9)
    gas_usd_m3: float = key(0.5, "Price of the lifting gas; helium costs some 40 times as much", ge=0, le=1e9)


@dataclass(frozen=True)
class TurbineSpec:
    """The whole description of one aerial turbine, with its working height in m."""

    plant: TurbinePlant = field(default_factory=TurbinePlant)
    control: Thresholds = field(default_factory=lambda: Thresholds(vd_m_s=25))
    basis: TurbineBasis = field(default_factory=TurbineBasis)
    constants: TurbineConstants = field(default_factory=TurbineConstants)
    prices: TurbinePrices = field(default_factory=TurbinePrices)
    height_m: float = 300.0
