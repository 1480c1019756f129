"""The size and mass of each part of the aerial turbine, for an envelope of a given volume.

Two turbines hang from the envelope on two supports, steadied by stay cables and held apart by a beam. A wing gives the
lift that keeps the tether at its angle. The equations are the paper's, with its slips, so that its figures can be
reproduced; the manual's page on validation lists those slips. All loads are taken at the cut-out wind speed.

References
----------
Martinez, McIsaac and Thayer, "Aerial Wind Turbine", Appendix A.
"""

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
#: As a share of the chord.
_WING_THICKNESS = 0.04
_NACELLE_M = 10.95
_NACELLE_WIDTH_M = 3.0
_NACELLE_OFFSET_M = 0.5
_BLADE_OFFSET_M = 1.05
_HANGING_OFFSET_M = 2.391
_CABLE_PRETENSION_N = 1e4
#: Where the stays meet the envelope, as shares of its half length from the middle.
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


def fixed_point(step: Callable[[float], float], value: float, part: str) -> float:
    """Iterate ``value = step(value)`` until it settles. If it does not, raise a `DesignError` that names the part."""
    for _ in range(300):
        last_value = value
        value = step(last_value)
        if abs(value - last_value) <= 1e-9 * abs(value):
            return value
    raise DesignError(f"the {part} grows without end. Lower control.height_m, or use a lighter plant.material.")


class Parts:
    """The parts under an envelope of one volume.

    Those that follow from the volume alone are attributes. Tether, wing and beam depend on each other's drag, so they
    are methods. As in the paper, the envelope's semi-axes stand for its width and its length.

    Parameters
    ----------
    spec
        The plant.
    volume_m3
        The envelope's volume. [m3]
    """

    def __init__(self, spec: TurbineSpec, volume_m3: float) -> None:
        plant = spec.plant
        constants = spec.constants
        self.spec = spec
        self.volume_m3 = volume_m3
        self.safety_factor = constants.safety_factor
        self.cable_material, self.support_material = MATERIALS[plant.material]
        self.lift_kg_m3 = constants.air_density_kg_m3 - GASES_KG_M3[plant.gas]
        self.pressure_pa = 0.5 * constants.air_density_kg_m3 * plant.cut_out_m_s**2
        self.tether_angle_rad = radians(plant.tether_angle_deg)
        self.attack_angle_rad = radians(constants.wing_angle_deg)
        self.tether_m = spec.height_m / sin(self.tether_angle_rad)
        self._size_envelope()
        self._place_rotors()
        self._size_power_line()

    def _size_envelope(self) -> None:
        """It is a prolate spheroid."""
        constants = self.spec.constants
        self.radius_m = (3 * self.volume_m3 / (4 * pi * constants.fineness)) ** (1 / 3)
        self.half_length_m = self.radius_m * constants.fineness
        angular_eccentricity = acos(1 / constants.fineness)
        lengthwise_m = self.half_length_m * angular_eccentricity / sin(angular_eccentricity)
        self.envelope_m2 = 2 * pi * self.radius_m * (self.radius_m + lengthwise_m)
        self.envelope_drag_n = self.pressure_pa * constants.drag_coefficient * pi / 4 * self.radius_m**2

    def _place_rotors(self) -> None:
        """The blades must clear each other and the envelope, which sets how far each support goes down and out."""
        plant = self.spec.plant
        clearance_m = self.spec.constants.clearance_m
        self.blade_m = sqrt(plant.rotor_area_m2 / pi)
        self.rotor_drag_n = self.pressure_pa * plant.rotor_area_m2 * plant.power_coefficient
        self.span_m = TURBINES * self.blade_m + clearance_m
        self.drop_m = self.radius_m / 2 + self.blade_m + clearance_m - _NACELLE_WIDTH_M / 2
        if self.drop_m <= 0:
            raise DesignError("the nacelles do not fit under the envelope. Raise constants.clearance_m.")
        self.spread_m = (self.span_m - self.radius_m) / 2
        self.support_m = hypot(self.drop_m, self.spread_m)

    def _size_power_line(self) -> None:
        """Two insulated copper wires, thick enough that one turbine's current warms them by 28 K."""
        current_a = self.spec.plant.rated_power_kw / self.spec.constants.voltage_kv
        line_m = 2 * self.tether_m
        diameter_cubed_m3 = 4 / pi**2 * current_a**2 * _COPPER_OHM_M * line_m / (_COPPER_W_M_K * _LINE_WARMING_K)
        self.wire_m = self.safety_factor * diameter_cubed_m3 ** (1 / 3)
        self.line_ohm = _COPPER_OHM_M * line_m / (pi / 4 * self.wire_m**2)
        sheath_m2 = (self.wire_m + 2 * _INSULATION_M) ** 2 - self.wire_m**2
        self.line_kg = line_m * pi / 4 * (self.wire_m**2 * _COPPER_KG_M3 + 2 * sheath_m2 * _RUBBER_KG_M3)

    def tether_width_m(self, radius_m: float) -> float:
        """Compute the width that the wind meets, of a tether of this radius with the power line beside it."""
        return 2 * radius_m + self.wire_m + 2 * _INSULATION_M

    def drag_n(self, tether_radius_m: float, wing_drag_n: float) -> float:
        """Compute the drag of rotors, envelope, tether and wing together."""
        width_m = self.tether_width_m(tether_radius_m)
        tether_drag_m2 = self.spec.constants.tether_drag_coefficient * width_m * self.spec.height_m
        return TURBINES * self.rotor_drag_n + self.envelope_drag_n + self.pressure_pa * tether_drag_m2 + wing_drag_n

    def tether_force_n(self, radius_m: float, wing_drag_n: float) -> float:
        """Compute the paper's tension, ``drag x sqrt(1 + 1 / cos^2)``. A straight tether's is only ``drag / cos``."""
        return sqrt(1 + 1 / cos(self.tether_angle_rad) ** 2) * self.drag_n(radius_m, wing_drag_n)

    def tether_radius_m(self, wing_drag_n: float) -> float:
        """Find the radius of the tether that bears all the drag, its own too, with the safety factor."""

        def needed_m(radius_m: float) -> float:
            breaking_load_n = self.safety_factor * self.tether_force_n(radius_m, wing_drag_n)
            return sqrt(breaking_load_n / (pi * self.cable_material.strength_pa))

        return fixed_point(needed_m, 0.05, "tether")

    def wing_lift_m2(self, chord_m: float) -> float:
        """Compute the lift over the dynamic pressure: a thin wing's 2 pi per radian, lowered for its short span."""
        planform_m2 = self.span_m * chord_m * cos(self.attack_angle_rad)
        return planform_m2 * 2 * pi * self.attack_angle_rad * self.span_m / (self.span_m + 2 * chord_m)

    def wing_drag_n(self, chord_m: float) -> float:
        """Compute the drag on the wing's frontal area. The paper leaves out the induced drag."""
        frontal_m2 = chord_m * self.span_m * (_WING_THICKNESS + sin(self.attack_angle_rad))
        return self.pressure_pa * self.spec.constants.drag_coefficient * frontal_m2

    def chord_m(self, tether_radius_m: float) -> float:
        """Find the chord of the wing whose lift holds the tether at its angle against all the drag, its own too."""
        endless_chord_lift_m2 = self.span_m**2 * cos(self.attack_angle_rad) * pi * self.attack_angle_rad

        def needed_m(chord_m: float) -> float:
            upward_n = tan(self.tether_angle_rad) * self.drag_n(tether_radius_m, self.wing_drag_n(chord_m))
            wing_lift_n = max(upward_n - GRAVITY * self.spec.constants.spare_lift_kg, 0)
            share_of_limit = wing_lift_n / self.pressure_pa / endless_chord_lift_m2
            if share_of_limit >= 1:
                raise DesignError(
                    f"no wing of this span can hold the tether at {self.spec.plant.tether_angle_deg:g} degrees. "
                    "Lower plant.tether_angle_deg, or raise constants.clearance_m."
                )
            return self.span_m / 2 * share_of_limit / (1 - share_of_limit)

        return fixed_point(needed_m, 0.0, "wing")

    def wing_kg(self, chord_m: float) -> float:
        """Compute the mass of the wing's aluminium skin."""
        inner_m = max(chord_m - self.spec.constants.wing_skin_mm / 1000, 0)
        section_m2 = _WING_THICKNESS * pi / 2 * (chord_m**2 - inner_m**2)
        return section_m2 * self.span_m * ALUMINIUM.density_kg_m3

    def cable_force_n(self) -> float:
        """Compute the force in a stay cable, were the whole wind to come from below."""
        buoyancy_n = self.volume_m3 * self.lift_kg_m3 * GRAVITY
        # The supports hang off the envelope's middle, so that three stays are always taut.
        on_supports_n = max(buoyancy_n - 3 * _CABLE_PRETENSION_N, 1e4)
        offset_m = 9 / 8 * self.half_length_m * _CABLE_PRETENSION_N / on_supports_n
        upward_drag_n = self.envelope_drag_n * self.spec.constants.fineness
        from_wind_n = upward_drag_n * (offset_m + self.half_length_m) / self.drop_m
        return (_CABLE_PRETENSION_N + from_wind_n) / 2

    def cables_m(self) -> float:
        """Compute the length of the stays on one side, fore and aft."""
        lengths_m = []
        for station in _CABLE_STATIONS:
            along_m = station * self.half_length_m - _HANGING_OFFSET_M
            across_m = self.spread_m * sqrt(1 - 2 * station)
            lengths_m.append(hypot(along_m, self.drop_m, across_m))
        return 2 * sum(lengths_m)

    def cables_kg(self) -> float:
        """Compute the mass of the stays on both sides."""
        volume_m3 = 2 * self.cables_m() * self.safety_factor * self.cable_force_n() / self.cable_material.strength_pa
        return volume_m3 * self.cable_material.density_kg_m3

    def support_section_m2(self) -> float:
        """Compute a support's cross-section: for the stays' recoil or the envelope's pull, whichever needs more."""
        constants = self.spec.constants
        material = self.support_material
        sine_of_slope = sin(atan2(self.drop_m, self.spread_m))

        # The recoil bends the part of the support that lies beyond the nearest stay.
        rotor_plane_m = _NACELLE_M / 2 - _NACELLE_OFFSET_M + _BLADE_OFFSET_M
        stay_run_m = max(self.half_length_m / 4 - rotor_plane_m, 1e-9)
        stayed_m = min(self.half_length_m / 4 * self.radius_m / stay_run_m, self.radius_m / 2 + constants.clearance_m)
        free_length_m = max(self.support_m - stayed_m / sine_of_slope, 0)
        moment_n_m = self.cable_force_n() * free_length_m
        modulus_per_depth_cubed = (1 - _SUPPORT_HOLLOW**4) / (12 * sine_of_slope * _SUPPORT_DEPTH)
        depth_m = (moment_n_m / (self.safety_factor * material.shear_yield_pa * modulus_per_depth_cubed)) ** (1 / 3)
        for_bending_m2 = (1 - _SUPPORT_HOLLOW**2) / _SUPPORT_DEPTH * depth_m**2

        pull_n = self.volume_m3 * GRAVITY * (2 * constants.air_density_kg_m3 - self.lift_kg_m3)
        for_tension_m2 = pull_n / (self.safety_factor * material.strength_pa)
        return max(for_bending_m2, for_tension_m2)

    def beam_tube_m(self, drag_n: float) -> float:
        """Find the tubes' diameter at which the beam between the nacelles just buckles, by Euler's formula."""
        plant = self.spec.plant
        slant = self.spread_m / hypot(self.spread_m, self.drop_m + _NACELLE_WIDTH_M / 2)
        from_tether_n = 2 * cos(self.span_m / (2 * self.tether_m)) * drag_n / cos(self.tether_angle_rad)
        from_weight_n = 2 * cos(slant) * plant.turbine_kg * GRAVITY
        from_torque_n = 1000 * plant.rated_power_kw / _ROTOR_RAD_S / self.span_m
        compression_n = max(from_tether_n + (from_weight_n + from_torque_n), 0)
        buckling_length_m = self.span_m / 4  # Each half of the beam is fixed at both ends.
        inertia_m4 = compression_n * buckling_length_m**2 / (pi**2 * _STEEL_MODULUS_PA)

        def needed_m(tube_m: float) -> float:
            gyration_radius_squared_m2 = (tube_m**2 + (tube_m - 2 * _TUBE_WALL_M) ** 2) / 16
            section_m2 = inertia_m4 / _TUBES / (_TUBE_OFFSET_M**2 + gyration_radius_squared_m2)
            # It goes halfway to the diameter with that section, to damp the iteration.
            return (tube_m + _TUBE_WALL_M + section_m2 / (pi * _TUBE_WALL_M)) / 2

        return fixed_point(needed_m, 0.1, "beam")

    def beam_kg(self, tube_m: float) -> float:
        """Compute the mass of the beam, from its tubes' diameter."""
        tubes_m3 = _TUBES * pi * _TUBE_WALL_M * (tube_m - _TUBE_WALL_M) * self.span_m
        return (tubes_m3 + _BEAM_FITTINGS_M3) * STEEL.density_kg_m3

    def masses_kg(self, chord_m: float, beam_tube_m: float, support_m2: float) -> dict[str, float]:
        """List the mass of each part, for this wing chord, diameter of the beam's tubes and section of a support."""
        tether_radius_m = self.tether_radius_m(self.wing_drag_n(chord_m))
        return {
            "turbines": TURBINES * self.spec.plant.turbine_kg,
            "envelope": self.envelope_m2 * self.spec.constants.fabric_kg_m2,
            "tether": pi * tether_radius_m**2 * self.tether_m * self.cable_material.density_kg_m3,
            "power_line": self.line_kg,
            "wing": self.wing_kg(chord_m),
            "beam": self.beam_kg(beam_tube_m),
            "supports": 2 * support_m2 * self.support_m * self.support_material.density_kg_m3,
            "cables": self.cables_kg(),
        }
