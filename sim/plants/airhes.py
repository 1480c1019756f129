"""The cloud-water plant in a simulation: its loads, and the way of its water from the mesh to the ground."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from airhes_model import Design, Spec, catch_m3_per_h, closed_form, hose_capacity_m3_per_h, mean_flow_m3_per_h, trim
from airhes_model.airhes import friction_gradient, hydro_power_kw, wind_force_n
from airhes_model.basics import Floats
from airhes_model.wind import share_across

from ..engine.atmosphere import Air
from ..engine.plant import Response, Rig
from ..settings import Effects, SimulationError

#: Cloud is never taken as wetter than this, however small a source says its fraction is.
_WETTEST_CLOUD_G_M3 = 3.0


def cloudy_share(air: Air) -> Floats:
    """Give the share of each sample's time that is in cloud. It is never quite 0, so it can divide a mean."""
    least_share = air.lwc_g_m3 / _WETTEST_CLOUD_G_M3
    return np.maximum(air.cloud_fraction, least_share).clip(1e-9, 1.0)


def share_facing(air: Air, facing_deg: float | None) -> Floats:
    """Give the share of each sample's wind that is across a fixed net. A net with no facing meets all of it."""
    if facing_deg is None:
        return 1.0
    if not air.has("wind_direction_deg"):
        raise SimulationError("a net with a facing_deg needs weather that has wind_direction_deg.")
    return share_across(air.read("wind_direction_deg"), facing_deg)


@dataclass(frozen=True)
class AirHES:
    """The cloud-water plant with the paper's hardware, for a `Simulation`.

    Parameters
    ----------
    spec
        The plant. It is sized by `airhes_model.closed_form`.
    hardware
        A design to use in place of the one for `spec`, so that other control can fly the same hardware.

    Notes
    -----
    Its outputs conserve water: the catch is the water that reaches the ground, plus the spill, plus the ice.

    Examples
    --------
    >>> import airhes_model
    >>> plant = AirHES(airhes_model.Spec())
    >>> plant.rig.tether_length_m
    2412.0
    """

    spec: Spec
    hardware: Design | None = None
    product = "water_m3_per_h"
    intake = "catch_m3_per_h"
    ideal_step = "wind_cloud_dependence"

    @cached_property
    def design(self) -> Design:
        """The sized plant: `hardware` if that is given, and else its own closed form."""
        return self.hardware or closed_form(self.spec)

    @property
    def rated_output(self) -> float:
        """The mean yield in the design climate, by the spec's own method. [m3/h]"""
        return self.design.water_m3_per_h

    @property
    def exact_output(self) -> float:
        """The same by the exact integral, to which an ideal run converges. [m3/h]"""
        return self._mean_flow_m3_per_h(method="exact")

    @cached_property
    def rig(self) -> Rig:
        """The fixed facts of the plant and its tether."""
        plant = self.spec.plant
        design = self.design
        constants = self.spec.constants
        section_m2 = design.tether_strength_n / (constants.fibre_strength_gpa * 1e9)
        wall_mm = design.wall_for_tension_mm
        if not plant.tether_strength_n:  # A strength that is given sets the wall by itself.
            wall_mm = max(design.wall_for_pressure_mm, wall_mm)
        outer_diameter_mm = design.hose_diameter_mm + 2 * wall_mm
        is_airborne = plant.tether_length_m > 0
        return Rig(
            tether_length_m=plant.tether_length_m,
            slope=design.head_m / plant.tether_length_m if is_airborne else 1.0,
            tether_drag_m=constants.tether_drag_coefficient * outer_diameter_mm / 1000,
            fibre_section_m2=section_m2 if is_airborne else 0.0,
            design_tension_n=design.design_tension_n,
            strength_n=design.tether_strength_n,
            gas_volume_m3=design.balloon_volume_m3,
            icing_area_m2=plant.area_m2,
            gravity_m_s2=constants.gravity_m_s2,
            standing_height_m=None if is_airborne else plant.mesh_height_m,
            is_net=not is_airborne,
        )

    def respond(self, air: Air, effects: Effects) -> Response:
        """Compute the loads and outputs of the operating plant.

        Parameters
        ----------
        air
            The weather at the plant's height.
        effects
            Which of the closed form's assumptions are removed.

        Returns
        -------
        Response
            Its outputs are the catch, water, spill and ice [m3/h], and the power [kW].
        """
        return self.respond_keeping(1.0, air, effects)

    def respond_keeping(self, kept: Floats, air: Air, effects: Effects) -> Response:
        """Compute `respond` for a mesh that keeps only a share of its catch.

        Parameters
        ----------
        kept
            The share that is kept, from 0 to 1, in each sample. [-]
        air, effects
            As for `respond`.

        Returns
        -------
        Response
            As from `respond`.
        """
        plant = self.spec.plant
        design = self.design
        constants = self.spec.constants
        gravity = constants.gravity_m_s2
        wind = air.wind_speed_m_s
        density = air.air_density_kg_m3 if effects.air_density else constants.air_density_kg_m3
        gas_relative_density = constants.gas_relative_density if effects.air_density else 0.0
        setting = trim(self.spec, wind, density)
        pressure_pa = 0.5 * density * wind**2
        drag_n, lift_n = wind_force_n(self.spec, setting, pressure_pa, design.balloon_volume_m3, plant.drag_factor)

        catching_share = kept * plant.efficiency_factor * setting.open_fraction
        if plant.standing_height_m:
            catching_share = catching_share * share_facing(air, plant.facing_deg)
        catch = catch_m3_per_h(self.spec, wind, air.lwc_g_m3, setting.angle_deg, catching_share)
        ice = catch * (air.temperature_c < 0) if effects.icing else 0.0
        liquid = catch - ice
        water, power_kw, share_full = self._through_hose(liquid, air, effects)
        tether_kg = design.hose_kg + design.water_in_hose_kg * share_full
        return Response(
            drag_n=drag_n,
            lift_n=lift_n,
            buoyancy_n=(1 - gas_relative_density) * gravity * design.balloon_volume_m3 * density,
            weight_n=gravity * (design.collector_kg + design.kite_kg + design.shell_kg),
            tether_weight_n_m=gravity / (plant.tether_length_m or 1) * tether_kg,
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

    def _through_hose(self, inflow_m3_per_h: Floats, air: Air, effects: Effects) -> tuple[Floats, Floats, Floats]:
        """The water that reaches the ground [m3/h], its power [kW], and the share of the hose that is full."""
        plant = self.spec.plant
        constants = self.spec.constants
        if plant.tether_length_m == 0:
            return inflow_m3_per_h, 0.0, 0.0
        has_turbine = plant.head_loss_pct < 100
        head_m = air.height_m if effects.tether_sag else self.design.head_m
        if not effects.hose_capacity:
            if not has_turbine:
                return inflow_m3_per_h, 0.0, 1.0
            net_head_m = (1 - plant.head_loss_pct / 100) * head_m
            return inflow_m3_per_h, hydro_power_kw(inflow_m3_per_h, net_head_m, constants), 1.0

        # A sample is a mean over cloudy and clear air, but the hose meets the whole flow in the cloudy part.
        bore_m = self.design.hose_diameter_mm / 1000
        equivalent_length_m = plant.tether_length_m * plant.hose_friction_factor
        capacity_m3_per_h = hose_capacity_m3_per_h(bore_m, head_m / equivalent_length_m, constants)
        share_in_cloud = cloudy_share(air)
        water_m3_per_h = np.minimum(inflow_m3_per_h, capacity_m3_per_h * share_in_cloud)
        if not has_turbine:
            return water_m3_per_h, 0.0, water_m3_per_h / capacity_m3_per_h

        # A turbine's nozzle keeps the hose full.
        friction_m = equivalent_length_m * friction_gradient(bore_m, water_m3_per_h / share_in_cloud, constants)
        net_head_m = np.maximum(head_m - friction_m, 0)
        return water_m3_per_h, hydro_power_kw(water_m3_per_h, net_head_m, constants), 1.0

    def _mean_flow_m3_per_h(self, **basis: Any) -> float:
        """The closed form's yield, with some keys of its design basis changed."""
        spec = replace(self.spec, basis=replace(self.spec.basis, **basis))
        return float(mean_flow_m3_per_h(spec))

    def closed_form_steps(self, air: Air, weights: Floats) -> dict[str, float]:
        """Compute the steps of the loss waterfall from the paper's yield to that of this weather's own winds.

        Parameters
        ----------
        air
            The weather at the working height.
        weights
            Each sample's weight in a mean. They add up to 1.

        Returns
        -------
        dict of str to float
            The mean yield after each step. [m3/h]

            - ``paper``: the paper's sum, for the design climate.
            - ``integration``: the exact integral in its place.
            - ``site_means``: the integral, for this weather's mean wind and mean liquid water content.
            - ``wind_distribution``: this weather's own winds, in place of the Weibull distribution.
        """
        spec = self.spec
        wind_m_s = air.wind_speed_m_s
        mean_wind_m_s = min(max(float(weights @ wind_m_s), 0.1), 60.0)  # These are the bounds of its key.
        mean_lwc_g_m3 = float(weights @ air.lwc_g_m3)
        # The flow is in proportion to the cloud water, of which a site may have none.
        flow_per_lwc = self._mean_flow_m3_per_h(
            method="exact", mean_wind_m_s=mean_wind_m_s, lwc_g_m3=1.0, cloud_cover_pct=100
        )
        setting = trim(spec, wind_m_s, spec.constants.air_density_kg_m3)
        is_flying = (wind_m_s >= spec.control.vr_m_s) & (wind_m_s <= spec.control.vd_m_s)
        catch = catch_m3_per_h(spec, wind_m_s, mean_lwc_g_m3, setting.angle_deg, setting.open_fraction * is_flying)
        return {
            "paper": self._mean_flow_m3_per_h(method="paper"),
            "integration": self.exact_output,
            "site_means": mean_lwc_g_m3 * flow_per_lwc,
            "wind_distribution": spec.plant.efficiency_factor * float(weights @ catch),
        }
