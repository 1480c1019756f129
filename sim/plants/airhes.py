"""The cloud-water plant, as the engine sees it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from airhes_model import Design, Spec, catch_m3_per_h, closed_form, hose_capacity_m3_per_h, mean_flow_m3_per_h, trim
from airhes_model.airhes import friction_gradient, hydro_power_kw, wind_force_n
from airhes_model.basics import Floats

from ..engine.atmosphere import Air
from ..engine.plant import Response, Rig
from ..settings import Effects

#: Cloud is never taken as wetter than this, however small a source says its fraction is.
_WETTEST_CLOUD_G_M3 = 3.0


def cloudy_share(air: Air) -> Floats:
    """The share of the time in cloud; never quite 0."""
    return np.maximum(air.cloud_fraction, air.lwc_g_m3 / _WETTEST_CLOUD_G_M3).clip(1e-9, 1.0)


@dataclass(frozen=True)
class AirHES:
    """A plant built to the closed form's design of `spec`."""

    spec: Spec
    #: A design to use in place of the one for `spec`, so that other control can fly the same hardware.
    hardware: Design | None = None
    product = "water_m3_per_h"
    intake = "catch_m3_per_h"
    ideal_step = "wind_cloud_dependence"

    @cached_property
    def design(self) -> Design:
        return self.hardware or closed_form(self.spec)

    @property
    def rated_output(self) -> float:
        return self.design.water_m3_per_h

    @property
    def exact_output(self) -> float:
        return float(mean_flow_m3_per_h(replace(self.spec, basis=replace(self.spec.basis, method="exact"))))

    @cached_property
    def rig(self) -> Rig:
        plant = self.spec.plant
        design = self.design
        constants = self.spec.constants
        section_m2 = design.tether_strength_n / (constants.fibre_strength_gpa * 1e9)
        wall_mm = max(design.wall_for_pressure_mm * (not plant.tether_strength_n), design.wall_for_tension_mm)
        airborne = plant.tether_length_m > 0
        return Rig(
            tether_length_m=plant.tether_length_m,
            slope=design.head_m / plant.tether_length_m if airborne else 1.0,
            tether_drag_m=constants.tether_drag_coefficient * (design.hose_diameter_mm + 2 * wall_mm) / 1000,
            fibre_section_m2=section_m2 if airborne else 0.0,
            design_tension_n=design.design_tension_n,
            strength_n=design.tether_strength_n,
            gas_volume_m3=design.balloon_volume_m3,
            icing_area_m2=plant.area_m2,
            gravity_m_s2=constants.gravity_m_s2,
            standing_height_m=None if airborne else plant.mesh_height_m,
            is_net=not airborne,
        )

    def respond(self, air: Air, effects: Effects) -> Response:
        return self.respond_keeping(1.0, air, effects)

    def respond_keeping(self, kept: Floats, air: Air, effects: Effects) -> Response:
        """The same, if only a share of the catch is kept."""
        plant = self.spec.plant
        design = self.design
        constants = self.spec.constants
        gravity = constants.gravity_m_s2
        wind = air.wind_speed_m_s
        density = air.air_density_kg_m3 if effects.air_density else constants.air_density_kg_m3
        gas_share = constants.gas_relative_density if effects.air_density else 0.0
        setting = trim(self.spec, wind, density)
        drag_n, lift_n = wind_force_n(
            self.spec, setting, 0.5 * density * wind**2, design.balloon_volume_m3, plant.drag_factor
        )
        open_share = kept * plant.efficiency_factor * setting.open_fraction
        catch = catch_m3_per_h(self.spec, wind, air.lwc_g_m3, setting.angle_deg, open_share)
        ice = catch * (air.temperature_c < 0) if effects.icing else 0.0
        liquid = catch - ice
        water, power_kw, fullness = self._through_hose(liquid, air, effects)
        return Response(
            drag_n=drag_n,
            lift_n=lift_n,
            buoyancy_n=(1 - gas_share) * gravity * design.balloon_volume_m3 * density,
            weight_n=gravity * (design.collector_kg + design.kite_kg + design.shell_kg),
            tether_weight_n_m=gravity
            / (plant.tether_length_m or 1)
            * (design.hose_kg + design.water_in_hose_kg * fullness),
            air_density_kg_m3=density,
            outputs={
                "catch_m3_per_h": catch,
                "water_m3_per_h": water,
                "spill_m3_per_h": liquid - water,
                "ice_m3_per_h": ice,
                "power_kw": power_kw,
            },
            settings={"angle_deg": setting.angle_deg, "open_area_m2": plant.area_m2 * setting.open_fraction},
        )

    def _through_hose(self, inflow: Floats, air: Air, effects: Effects) -> tuple[Floats, Floats, Floats]:
        """Water that reaches the ground, its power, and how full the hose is."""
        plant = self.spec.plant
        constants = self.spec.constants
        if plant.tether_length_m == 0:
            return inflow, 0.0, 0.0
        makes_power = plant.head_loss_pct < 100
        head_m = air.height_m if effects.tether_sag else self.design.head_m
        if not effects.hose_capacity:
            power_kw = (
                hydro_power_kw(inflow, (1 - plant.head_loss_pct / 100) * head_m, constants) if makes_power else 0.0
            )
            return inflow, power_kw, 1.0
        bore_m = self.design.hose_diameter_mm / 1000
        rough_length_m = plant.tether_length_m * plant.hose_friction_factor
        capacity = hose_capacity_m3_per_h(bore_m, head_m / rough_length_m, constants)
        in_cloud = cloudy_share(air)
        water = np.minimum(inflow, capacity * in_cloud)
        if not makes_power:
            return water, 0.0, water / capacity
        friction_m = rough_length_m * friction_gradient(bore_m, water / in_cloud, constants)
        return water, hydro_power_kw(water, np.maximum(head_m - friction_m, 0), constants), 1.0

    def closed_form_steps(self, air: Air, weights: Floats) -> dict[str, float]:
        spec = self.spec
        wind = air.wind_speed_m_s
        mean_wind = float(weights @ wind)
        mean_lwc = float(weights @ air.lwc_g_m3)
        exact = replace(spec.basis, method="exact")
        # The flow is in proportion to the cloud water, of which a site may have none.
        site = replace(exact, mean_wind_m_s=min(max(mean_wind, 0.1), 60.0), lwc_g_m3=1.0, cloud_cover_pct=100)
        setting = trim(spec, wind, spec.constants.air_density_kg_m3)
        flying = (wind >= spec.control.vr_m_s) & (wind <= spec.control.vd_m_s)
        catch = catch_m3_per_h(spec, wind, mean_lwc, setting.angle_deg, setting.open_fraction * flying)
        return {
            "paper": float(mean_flow_m3_per_h(replace(spec, basis=replace(spec.basis, method="paper")))),
            "integration": self.exact_output,
            "site_means": mean_lwc * float(mean_flow_m3_per_h(replace(spec, basis=site))),
            "wind_distribution": spec.plant.efficiency_factor * float(weights @ catch),
        }
