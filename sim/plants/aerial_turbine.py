"""Two wind turbines under a blimp in a simulation, and the same two on towers for comparison."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import pi, radians, sin

import numpy as np

from airhes_model.aerial_turbine import (
    GASES_KG_M3,
    TurbineDesign,
    TurbineSpec,
    mean_power_kw,
    rotor_power_kw,
    size_turbine,
    thrust_n,
)
from airhes_model.basics import STANDARD_GRAVITY_M_S2, Floats

from ..engine.atmosphere import Air
from ..engine.plant import Response, Rig
from ..settings import Effects


@dataclass(frozen=True)
class AerialTurbine:
    """The aerial wind turbine of Martinez, McIsaac and Thayer.

    It flies the converged design. Its thrust is that of momentum theory, and it has the drags that the paper
    understates: the envelope's whole frontal area, and the wing's induced drag.

    Parameters
    ----------
    spec
        The plant.
    hardware
        A design to use in place of the one for `spec`.
    """

    spec: TurbineSpec
    hardware: TurbineDesign | None = None
    product = "power_kw"
    intake = "power_kw"
    ideal_step = "ideal_run"

    @cached_property
    def design(self) -> TurbineDesign:
        """The sized plant: `hardware` if that is given, and else its own closed form."""
        return self.hardware or size_turbine(self.spec)

    @property
    def rated_output(self) -> float:
        """The design's mean power. [kW]"""
        return self.design.power_kw

    @property
    def exact_output(self) -> float:
        """The rotors' mean power in this spec's own design climate. [kW]"""
        return mean_power_kw(self.spec, self.spec.basis.mean_wind_m_s, self.spec.basis.weibull_shape)

    @cached_property
    def rig(self) -> Rig:
        """The fixed facts of the plant and its tether."""
        design = self.design
        return Rig(
            tether_length_m=design.tether_length_m,
            slope=sin(radians(self.spec.plant.tether_angle_deg)),
            tether_drag_m=self.spec.constants.tether_drag_coefficient * design.tether_width_m,
            design_tension_n=design.design_tension_n,
            strength_n=design.tether_strength_n,
            gas_volume_m3=design.balloon_volume_m3,
            gravity_m_s2=STANDARD_GRAVITY_M_S2,
        )

    def respond(self, air: Air, effects: Effects) -> Response:
        """Compute the loads, and the rotors' power less the loss in the power line."""
        plant = self.spec.plant
        constants = self.spec.constants
        design = self.design
        wind_m_s = air.wind_speed_m_s
        density = air.air_density_kg_m3 if effects.air_density else constants.air_density_kg_m3

        rotor_kw = rotor_power_kw(plant, wind_m_s, density)
        current_a = rotor_kw / constants.voltage_kv
        line_loss_kw = current_a**2 * (design.power_line_ohm / 1000)

        # The design has the wing's forces at the cut-out wind. They go with the dynamic pressure.
        pressure_pa = 0.5 * density * wind_m_s**2
        design_pressure_pa = 0.5 * constants.air_density_kg_m3 * plant.cut_out_m_s**2
        wing_lift_m2 = design.wing_lift_n / design_pressure_pa
        wing_drag_m2 = (design.wing_drag_n + design.wing_induced_drag_n) / design_pressure_pa
        envelope_drag_m2 = constants.drag_coefficient * pi * design.envelope_radius_m**2

        gas_relative_density = GASES_KG_M3[plant.gas] / constants.air_density_kg_m3
        flying_kg = (
            design.turbines_kg
            + design.envelope_kg
            + design.wing_kg
            + design.beam_kg
            + design.supports_kg
            + design.cables_kg
        )
        lines_kg = design.tether_kg + design.power_line_kg
        return Response(
            drag_n=thrust_n(plant, wind_m_s, density, rotor_kw) + (envelope_drag_m2 + wing_drag_m2) * pressure_pa,
            lift_n=wing_lift_m2 * pressure_pa,
            buoyancy_n=(1 - gas_relative_density) * STANDARD_GRAVITY_M_S2 * design.balloon_volume_m3 * density,
            weight_n=STANDARD_GRAVITY_M_S2 * flying_kg,
            tether_weight_n_m=STANDARD_GRAVITY_M_S2 * lines_kg / design.tether_length_m,
            air_density_kg_m3=density,
            outputs={"power_kw": rotor_kw - line_loss_kw, "rotor_kw": rotor_kw, "line_loss_kw": line_loss_kw},
            settings={"tip_clearance_m": air.height_m - design.rotor_radius_m},
        )

    def closed_form_steps(self, air: Air, weights: Floats) -> dict[str, float]:
        """Compute the first steps of the loss waterfall, in kW: the design climate, the site's mean, its own winds."""
        spec = self.spec
        wind = air.wind_speed_m_s
        mean_wind_m_s = max(float(weights @ wind), 1e-6)
        is_flying = (wind >= spec.control.vr_m_s) & (wind <= spec.control.vd_m_s)
        powers_kw = rotor_power_kw(spec.plant, wind, spec.constants.air_density_kg_m3)
        return {
            "closed_form": self.exact_output,
            "site_means": mean_power_kw(spec, mean_wind_m_s, spec.basis.weibull_shape),
            "wind_distribution": float(weights @ (powers_kw * is_flying)),
        }


class OnTowers(AerialTurbine):
    """The same turbines on towers, with no tether, gas, winch or loss in a power line."""

    @cached_property
    def rig(self) -> Rig:
        """A plant that stands at the towers' hub height, and that no load breaks."""
        return Rig(design_tension_n=np.inf, strength_n=np.inf, standing_height_m=self.spec.plant.tower_height_m)

    def respond(self, air: Air, effects: Effects) -> Response:
        """Compute the rotors' power at the hub's height."""
        aloft = super().respond(air, effects)
        return replace(aloft, outputs={"power_kw": aloft.outputs["rotor_kw"]})
