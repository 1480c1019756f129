"""Hall's solar balloon in a simulation. It stands on the ground, and is stowed where other plants descend."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from airhes_model.basics import STANDARD_GRAVITY_M_S2, Floats
from airhes_model.solar_balloon import SolarDesign, SolarSpec, hot_loss_kw_m2, size_solar, useful_heat_kw
from weather.atmosphere import ZERO_C_IN_K

from ..engine.atmosphere import Air
from ..engine.plant import Response, Rig
from ..settings import Effects, SimulationError


@dataclass(frozen=True)
class SolarBalloon:
    """A half-mirrored balloon that turns on two axes to face the sun, and gives heat at 717 K to a steam cycle.

    Parameters
    ----------
    spec
        The plant.
    hardware
        A design to use in place of the one for `spec`.
    """

    spec: SolarSpec
    hardware: SolarDesign | None = None
    product = "power_kw"
    intake = "power_kw"
    ideal_step = "ideal_run"

    @cached_property
    def design(self) -> SolarDesign:
        """The sized plant: `hardware` if that is given, and else its own closed form."""
        return self.hardware or size_solar(self.spec)

    @property
    def rated_output(self) -> float:
        """The power in the paper's constant sunlight. [kW]"""
        return self.design.power_kw

    @property
    def exact_output(self) -> float:
        """The same, as its closed form has no average to take. [kW]"""
        return self.design.power_kw

    @cached_property
    def rig(self) -> Rig:
        """The fixed facts of the plant and its tether."""
        return Rig(
            design_tension_n=self.design.design_tension_n,
            strength_n=self.design.tether_strength_n,
            standing_height_m=self.spec.plant.standing_height_m,
        )

    def respond(self, air: Air, effects: Effects) -> Response:
        """Compute the wind's loads, and the way of the sunlight through optics and receiver to electric power."""
        constants = self.spec.constants
        design = self.design
        irradiance_w_m2, is_tracking = self._sun(air)
        density = air.air_density_kg_m3 if effects.air_density else constants.air_density_kg_m3
        force_per_coefficient_n = 0.5 * design.aperture_m2 * density * air.wind_speed_m_s**2
        sunlight_kw = design.aperture_m2 / 1000 * irradiance_w_m2 * is_tracking
        loss_kw = design.receiver_m2 * hot_loss_kw_m2(constants, air.temperature_c + ZERO_C_IN_K)
        reaching_kw = self._optical_efficiency * sunlight_kw
        heat_kw = useful_heat_kw(constants, reaching_kw, loss_kw)
        absorbed_kw = constants.rim_efficiency * reaching_kw
        return Response(
            drag_n=constants.drag_coefficient * force_per_coefficient_n,
            lift_n=constants.lift_coefficient * force_per_coefficient_n,
            buoyancy_n=STANDARD_GRAVITY_M_S2 * design.buoyancy_kg,
            weight_n=STANDARD_GRAVITY_M_S2 * design.balloon_kg,
            tether_weight_n_m=0.0,
            air_density_kg_m3=density,
            outputs={
                "power_kw": constants.cycle_efficiency * heat_kw,
                "sunlight_kw": sunlight_kw,
                "optical_loss_kw": sunlight_kw - absorbed_kw,
                "heat_loss_kw": absorbed_kw - heat_kw,
                "heat_kw": heat_kw,
            },
            settings={
                name: air.read(name) for name in ("direct_irradiance_w_m2", "sun_elevation_deg", "sun_azimuth_deg")
            },
        )

    def closed_form_steps(self, air: Air, weights: Floats) -> dict[str, float]:
        """Compute the first steps of the loss waterfall, in kW: constant sun, daylight only, the site's mean sun."""
        design = self.design
        irradiance_w_m2, is_tracking = self._sun(air)
        daylight = float(weights @ is_tracking)
        mean_irradiance_w_m2 = float(weights @ (irradiance_w_m2 * is_tracking))
        daytime_sunlight_kw = design.aperture_m2 / 1000 * mean_irradiance_w_m2 / max(daylight, 1e-12)
        reaching_kw = self._optical_efficiency * daytime_sunlight_kw
        heat_kw = useful_heat_kw(self.spec.constants, reaching_kw, design.loss_at_717k_kw)
        return {
            "paper": design.power_kw,
            "daylight": daylight * design.power_kw,
            "sunlight": daylight * self.spec.constants.cycle_efficiency * float(heat_kw),
        }

    @property
    def _optical_efficiency(self) -> float:
        """The share of the sunlight on the aperture that reaches the receiver."""
        return self.spec.plant.efficiency_factor * self.design.light_reaching_pct / 100

    def _sun(self, air: Air) -> tuple[Floats, Floats]:
        """The direct sunlight, and whether the tracker can face it."""
        if not air.has("sun_elevation_deg"):
            raise SimulationError("a solar balloon needs the sun. Pass the weather through weather.with_sun first.")
        is_high = air.read("sun_elevation_deg") > self.spec.plant.lowest_sun_deg
        return air.read("direct_irradiance_w_m2"), np.asarray(is_high, float)
