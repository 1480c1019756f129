"""Each part by the equations of the paper's Appendix A, slips and all. The validation page lists those."""

from collections.abc import Callable
from math import acos, atan2, cos, hypot, pi, radians, sin, sqrt, tan

from ..basics import STANDARD_GRAVITY_M_S2 as GRAVITY, DesignError
from .spec import ALUMINIUM, GASES_KG_M3, MATERIALS, STEEL, TURBINES, TurbineSpec

_COPPER_OHM_M = 1.96e-8
_COPPER_W_M_K = 380.0
_COPPER_KG_M3 = 8960.0
_RUBBER_KG_M3 = 1250.0
_INSULATION_M = 0.002
_LINE_WARMING_K = 28.0
_WING_THICKNESS = 0.04
_NACELLE_M = 10.95
_NACELLE_WIDTH_M = 3.0
_BLADE_OFFSET_M = 1.05
_HANGING_OFFSET_M = 2.391
_CABLE_PRETENSION_N = 1e4
_CABLE_STATIONS = (1 / 2, 3 / 8, 1 / 4)
#: A support is a box five times as deep as wide, and hollow for 7/8 of each.
_SUPPORT_DEPTH = 5.0
_SUPPORT_HOLLOW = 7 / 8
#: The beam is three steel tubes, 0.5 m apart and tied in the middle, with a plate at each end.
_TUBES = 3
_TUBE_WALL_M = 0.02
_TUBE_OFFSET_M = 0.5 * sin(pi / 3)
_STEEL_MODULUS_PA = 190e9
_BEAM_FITTINGS_M3 = 6 * 0.05**2 * 0.5 + 2 * pi / 4 * 0.02
_ROTOR_RAD_S = 31.4 * 2 * pi / 60


def fixed_point(step: Callable[[float], float], value: float, what: str) -> float:
    for _ in range(300):
        value, before = step(value), value
        if abs(value - before) <= 1e-9 * abs(value):
            return value
    raise DesignError(f"the {what} grows without end. Lower control.height_m, or use a lighter plant.material.")


class Parts:
    """The parts under an envelope of some volume. As in the paper, its semi-axes stand for its width and length."""

    def __init__(self, spec: TurbineSpec, volume_m3: float) -> None:
        plant = spec.plant
        constants = spec.constants
        self.spec = spec
        self.volume_m3 = volume_m3
        self.safety = constants.safety_factor
        self.cable, self.support = MATERIALS[plant.material]
        self.lift_kg_m3 = constants.air_density_kg_m3 - GASES_KG_M3[plant.gas]
        self.pressure_pa = 0.5 * constants.air_density_kg_m3 * plant.cut_out_m_s**2
        self.angle = radians(plant.tether_angle_deg)
        self.attack = radians(constants.wing_angle_deg)
        self.tether_m = spec.height_m / sin(self.angle)

        self.radius_m = (3 * volume_m3 / (4 * pi * constants.fineness)) ** (1 / 3)
        self.half_length_m = self.radius_m * constants.fineness
        eccentric = acos(1 / constants.fineness)
        self.envelope_m2 = 2 * pi * self.radius_m * (self.radius_m + self.half_length_m * eccentric / sin(eccentric))
        self.envelope_drag_n = self.pressure_pa * constants.drag_coefficient * pi / 4 * self.radius_m**2

        self.blade_m = sqrt(plant.rotor_area_m2 / pi)
        self.rotor_drag_n = self.pressure_pa * plant.rotor_area_m2 * plant.power_coefficient
        self.span_m = TURBINES * self.blade_m + constants.clearance_m
        self.drop_m = self.radius_m / 2 + self.blade_m + constants.clearance_m - _NACELLE_WIDTH_M / 2
        if self.drop_m <= 0:
            raise DesignError("the nacelles do not fit under the envelope. Raise constants.clearance_m.")
        self.spread_m = (self.span_m - self.radius_m) / 2
        self.support_m = hypot(self.drop_m, self.spread_m)

        current_a = plant.rated_power_kw / constants.voltage_kv
        line_m = 2 * self.tether_m
        cubed_m3 = 4 / pi**2 * current_a**2 * _COPPER_OHM_M * line_m / (_COPPER_W_M_K * _LINE_WARMING_K)
        self.wire_m = self.safety * cubed_m3 ** (1 / 3)
        self.line_ohm = _COPPER_OHM_M * line_m / (pi / 4 * self.wire_m**2)
        sheath_m2 = (self.wire_m + 2 * _INSULATION_M) ** 2 - self.wire_m**2
        self.line_kg = line_m * pi / 4 * (self.wire_m**2 * _COPPER_KG_M3 + 2 * sheath_m2 * _RUBBER_KG_M3)

    def tether_width_m(self, radius_m: float) -> float:
        return 2 * radius_m + self.wire_m + 2 * _INSULATION_M

    def drag_n(self, tether_radius_m: float, wing_drag_n: float) -> float:
        tether_m2 = (
            self.spec.constants.tether_drag_coefficient * self.tether_width_m(tether_radius_m) * self.spec.height_m
        )
        return TURBINES * self.rotor_drag_n + self.envelope_drag_n + self.pressure_pa * tether_m2 + wing_drag_n

    def tether_force_n(self, radius_m: float, wing_drag_n: float) -> float:
        return sqrt(1 + 1 / cos(self.angle) ** 2) * self.drag_n(radius_m, wing_drag_n)

    def tether_radius_m(self, wing_drag_n: float) -> float:
        def needed_m(radius_m: float) -> float:
            return sqrt(self.safety * self.tether_force_n(radius_m, wing_drag_n) / (pi * self.cable.strength_pa))

        return fixed_point(needed_m, 0.05, "tether")

    def wing_lift_m2(self, chord_m: float) -> float:
        """Lift over the wind's pressure: a thin wing's 2 pi per radian, lowered for its short span."""
        planform_m2 = self.span_m * chord_m * cos(self.attack)
        return planform_m2 * 2 * pi * self.attack * self.span_m / (self.span_m + 2 * chord_m)

    def wing_drag_n(self, chord_m: float) -> float:
        frontal_m2 = chord_m * self.span_m * (_WING_THICKNESS + sin(self.attack))
        return self.pressure_pa * self.spec.constants.drag_coefficient * frontal_m2

    def chord_m(self, tether_radius_m: float) -> float:
        """Of the wing whose lift holds the tether at its angle against all the drag, its own too."""
        most_m2 = self.span_m**2 * cos(self.attack) * pi * self.attack  # The lift of an endless chord.

        def needed_m(chord_m: float) -> float:
            lift_n = tan(self.angle) * self.drag_n(tether_radius_m, self.wing_drag_n(chord_m))
            share = max(lift_n - GRAVITY * self.spec.constants.spare_lift_kg, 0) / self.pressure_pa / most_m2
            if share >= 1:
                raise DesignError(
                    f"no wing of this span can hold the tether at {self.spec.plant.tether_angle_deg:g} degrees. "
                    "Lower plant.tether_angle_deg, or raise constants.clearance_m."
                )
            return self.span_m / 2 * share / (1 - share)

        return fixed_point(needed_m, 0.0, "wing")

    def wing_kg(self, chord_m: float) -> float:
        inner_m = max(chord_m - self.spec.constants.wing_skin_mm / 1000, 0)
        return _WING_THICKNESS * pi / 2 * (chord_m**2 - inner_m**2) * self.span_m * ALUMINIUM.density_kg_m3

    def cable_force_n(self) -> float:
        """In a stay cable, were the whole wind to come from below."""
        buoyancy_n = self.volume_m3 * self.lift_kg_m3 * GRAVITY
        offset_m = 9 / 8 * self.half_length_m * _CABLE_PRETENSION_N / max(buoyancy_n - 3 * _CABLE_PRETENSION_N, 1e4)
        upward_n = self.envelope_drag_n * self.spec.constants.fineness
        return (_CABLE_PRETENSION_N + upward_n * (offset_m + self.half_length_m) / self.drop_m) / 2

    def cables_m(self) -> float:
        """The stays on one side, fore and aft."""
        return 2 * sum(
            hypot(station * self.half_length_m - _HANGING_OFFSET_M, self.drop_m, self.spread_m * sqrt(1 - 2 * station))
            for station in _CABLE_STATIONS
        )

    def cables_kg(self) -> float:
        return (
            2 * self.cables_m() * self.safety * self.cable_force_n() / self.cable.strength_pa * self.cable.density_kg_m3
        )

    def support_section_m2(self) -> float:
        """For the recoil of the stays or for the pull of the envelope, whichever needs more."""
        slope = sin(atan2(self.drop_m, self.spread_m))
        solid = (1 - _SUPPORT_HOLLOW**2) / _SUPPORT_DEPTH
        run_m = max(self.half_length_m / 4 - (_NACELLE_M / 2 - 0.5 + _BLADE_OFFSET_M), 1e-9)
        stayed_m = min(
            self.half_length_m / 4 * self.radius_m / run_m, self.radius_m / 2 + self.spec.constants.clearance_m
        )
        moment_n_m = self.cable_force_n() * max(self.support_m - stayed_m / slope, 0)
        modulus = (1 - _SUPPORT_HOLLOW**4) / (12 * slope * _SUPPORT_DEPTH)
        depth_m = (moment_n_m / (self.safety * self.support.shear_yield_pa * modulus)) ** (1 / 3)
        pull_n = self.volume_m3 * GRAVITY * (2 * self.spec.constants.air_density_kg_m3 - self.lift_kg_m3)
        return max(solid * depth_m**2, pull_n / (self.safety * self.support.strength_pa))

    def beam_tube_m(self, drag_n: float) -> float:
        """The diameter at which the beam between the nacelles just buckles."""
        plant = self.spec.plant
        slant = self.spread_m / hypot(self.spread_m, self.drop_m + _NACELLE_WIDTH_M / 2)
        force_n = 2 * cos(self.span_m / (2 * self.tether_m)) * drag_n / cos(self.angle)
        force_n += (
            2 * cos(slant) * plant.turbine_kg * GRAVITY + 1000 * plant.rated_power_kw / _ROTOR_RAD_S / self.span_m
        )
        inertia_m4 = max(force_n, 0) * (self.span_m / 4) ** 2 / (pi**2 * _STEEL_MODULUS_PA)

        def needed_m(tube_m: float) -> float:
            own_m2 = (tube_m**2 + (tube_m - 2 * _TUBE_WALL_M) ** 2) / 16
            section_m2 = inertia_m4 / _TUBES / (_TUBE_OFFSET_M**2 + own_m2)
            return (tube_m + _TUBE_WALL_M + section_m2 / (pi * _TUBE_WALL_M)) / 2

        return fixed_point(needed_m, 0.1, "beam")

    def beam_kg(self, tube_m: float) -> float:
        tubes_m3 = _TUBES * pi * _TUBE_WALL_M * (tube_m - _TUBE_WALL_M) * self.span_m
        return (tubes_m3 + _BEAM_FITTINGS_M3) * STEEL.density_kg_m3

    def masses_kg(self, chord_m: float, beam_tube_m: float, support_m2: float) -> dict[str, float]:
        plant = self.spec.plant
        constants = self.spec.constants
        tether_radius_m = self.tether_radius_m(self.wing_drag_n(chord_m))
        return {
            "turbines": TURBINES * plant.turbine_kg,
            "envelope": self.envelope_m2 * constants.fabric_kg_m2,
            "tether": pi * tether_radius_m**2 * self.tether_m * self.cable.density_kg_m3,
            "power_line": self.line_kg,
            "wing": self.wing_kg(chord_m),
            "beam": self.beam_kg(beam_tube_m),
            "supports": 2 * support_m2 * self.support_m * self.support.density_kg_m3,
            "cables": self.cables_kg(),
        }
