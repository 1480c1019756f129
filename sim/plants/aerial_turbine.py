"""Two turbines under a blimp, and the same two on towers, as the engine sees them."""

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
    """The converged design, with the thrust of momentum theory and the drags that the paper understates."""

    spec: TurbineSpec
    hardware: TurbineDesign | None = None
    product = intake = "power_kw"
    ideal_step = "ideal_run"

    @cached_property
    def design(self) -> TurbineDesign:
        return self.hardware or size_turbine(self.spec)

    @property
    def rated_output(self) -> float:
        return self.design.power_kw

    @property
    def exact_output(self) -> float:
        return mean_power_kw(self.spec, self.spec.basis.mean_wind_m_s, self.spec.basis.weibull_shape)

    @cached_property
    def rig(self) -> Rig:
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
        plant = self.spec.plant
        constants = self.spec.constants
        design = self.design
        wind = air.wind_speed_m_s
        density = air.air_density_kg_m3 if effects.air_density else constants.air_density_kg_m3
        rotor_kw = rotor_power_kw(plant, wind, density)
        line_loss_kw = (rotor_kw / constants.voltage_kv) ** 2 * (design.power_line_ohm / 1000)
        pressure_pa = 0.5 * density * wind**2
        design_pressure_pa = 0.5 * constants.air_density_kg_m3 * plant.cut_out_m_s**2
        drag_m2 = constants.drag_coefficient * pi * design.envelope_radius_m**2
        drag_m2 += (design.wing_drag_n + design.wing_induced_drag_n) / design_pressure_pa
        hung = ("turbines", "envelope", "wing", "beam", "supports", "cables")
        gas_share = GASES_KG_M3[plant.gas] / constants.air_density_kg_m3
        return Response(
            drag_n=thrust_n(plant, wind, density, rotor_kw) + drag_m2 * pressure_pa,
            lift_n=design.wing_lift_n / design_pressure_pa * pressure_pa,
            buoyancy_n=(1 - gas_share) * STANDARD_GRAVITY_M_S2 * design.balloon_volume_m3 * density,
            weight_n=STANDARD_GRAVITY_M_S2 * sum(getattr(design, f"{part}_kg") for part in hung),
            tether_weight_n_m=STANDARD_GRAVITY_M_S2
            * (design.tether_kg + design.power_line_kg)
            / design.tether_length_m,
            air_density_kg_m3=density,
            outputs={"power_kw": rotor_kw - line_loss_kw, "rotor_kw": rotor_kw, "line_loss_kw": line_loss_kw},
            settings={"tip_clearance_m": air.height_m - design.rotor_radius_m},
        )

    def closed_form_steps(self, air: Air, weights: Floats) -> dict[str, float]:
        spec = self.spec
        wind = air.wind_speed_m_s
        flying = (wind >= spec.control.vr_m_s) & (wind <= spec.control.vd_m_s)
        powers_kw = rotor_power_kw(spec.plant, wind, spec.constants.air_density_kg_m3)
        return {
            "closed_form": self.exact_output,
            "site_means": mean_power_kw(spec, max(float(weights @ wind), 1e-6), spec.basis.weibull_shape),
            "wind_distribution": float(weights @ (powers_kw * flying)),
        }


class OnTowers(AerialTurbine):
    """With no tether, gas or winch."""

    @cached_property
    def rig(self) -> Rig:
        return Rig(design_tension_n=np.inf, strength_n=np.inf, standing_height_m=self.spec.plant.tower_height_m)

    def respond(self, air: Air, effects: Effects) -> Response:
        aloft = super().respond(air, effects)
        return replace(aloft, outputs={"power_kw": aloft.outputs["rotor_kw"]})
