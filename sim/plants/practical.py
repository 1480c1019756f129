"""The cloud-water plant with practical hardware in a simulation: the paper's plant, with real parts as effects."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from airhes_model import DesignError, Spec
from airhes_model.basics import WATER_KG_M3, Floats
from airhes_model.practical import PracticalDesign, PracticalSpec, drained_share, gas_lift_kg_m3, practical_design

from ..engine.atmosphere import Air
from ..engine.plant import FailureModes, Response, Rig
from ..settings import Effects
from .airhes import AirHES, cloudy_share


@dataclass(frozen=True)
class PracticalAirHES:
    """The cloud-water plant with parts that could be bought.

    Each real part can be switched off in `Effects`, which puts the paper's in its place. That is how the loss waterfall
    finds the yield that each one costs.

    Parameters
    ----------
    practical
        The plant. It is sized by `practical_design`.
    hardware
        A design to use in place of its own, so that other control can fly the same hardware.
    """

    practical: PracticalSpec
    hardware: PracticalDesign | None = None
    product = AirHES.product
    intake = AirHES.intake
    ideal_step = AirHES.ideal_step

    @cached_property
    def design(self) -> PracticalDesign:
        """The sized plant: `hardware` if that is given, and else its own closed form."""
        return self.hardware or practical_design(self.practical)

    @property
    def spec(self) -> Spec:
        """The plant with the coefficients of its real mesh and its real balloon."""
        return self.practical.real

    @property
    def rated_output(self) -> float:
        """The mean yield in the design climate, with outages and crashes allowed for. [m3/h]"""
        return self.design.water_m3_per_h

    exact_output = rated_output

    @cached_property
    def rig(self) -> Rig:
        """The fixed facts of the plant and its tether."""
        practical = self.practical
        design = self.design
        real = self._variant(real_mesh=True, real_balloon=True)
        hold_up_m3 = practical.mesh.hold_up_kg_m2 * real.spec.plant.area_m2 / WATER_KG_M3
        rig = replace(real.rig, is_practical=True, hold_up_m3=hold_up_m3)
        if rig.is_net:
            return rig
        forces_n = partial(practical.wind_forces_n, volume_m3=design.balloon_volume_m3)
        return replace(
            rig,
            tether_drag_m=real.spec.constants.tether_drag_coefficient * design.hose_outer_diameter_mm / 1000,
            pressure_height_m=practical.working_height_m + practical.balloon.headroom_m,
            perils=FailureModes(practical.risk, forces_n, practical.working_height_m, real.spec.control.vd_m_s),
        )

    def respond(self, air: Air, effects: Effects) -> Response:
        """Compute the loads and outputs as `AirHES.respond` does, with each real part whose effect is on."""
        practical = self.practical
        share_kept = 1.0
        if effects.real_mesh:
            in_cloud_g_m3 = air.lwc_g_m3 / cloudy_share(air)
            share_kept = practical.deposited(air.wind_speed_m_s, in_cloud_g_m3)
        if effects.drainage:
            share_kept = share_kept * drained_share(air.wind_speed_m_s, practical.mesh, practical.weave)

        plant = self._variant(real_mesh=effects.real_mesh, real_balloon=effects.real_balloon)
        response = plant.respond_keeping(share_kept, air, effects)
        if self.rig.is_net:
            return response
        if not effects.real_balloon:
            return replace(response, tether_drag_m=plant.rig.tether_drag_m)
        response = self._with_real_balloon(response, air, effects)
        has_turbine = self.spec.plant.head_loss_pct < 100
        return self._with_real_turbine(response, air, effects) if has_turbine else response

    def closed_form_steps(self, air: Air, weights: Floats) -> dict[str, float]:
        """Compute `AirHES.closed_form_steps`. The loss waterfall starts from the paper's hardware."""
        return self._variant(real_mesh=False, real_balloon=False).closed_form_steps(air, weights)

    def _with_real_balloon(self, response: Response, air: Air, effects: Effects) -> Response:
        """Its hull gives lift in the wind, and its fixed mass of gas has the same buoyancy at every height."""
        balloon = self.practical.balloon
        constants = self.spec.constants
        volume_m3 = self.design.balloon_volume_m3
        working_density_kg_m3: Floats = constants.air_density_kg_m3
        if effects.air_density:
            working_density_kg_m3 = air.at(self.practical.working_height_m).air_density_kg_m3
        buoyancy_n = constants.gravity_m_s2 * volume_m3 * gas_lift_kg_m3(balloon, working_density_kg_m3)
        hull_lift_n = 0.5 * balloon.lift * volume_m3 ** (2 / 3) * response.air_density_kg_m3 * air.wind_speed_m_s**2
        return replace(response, lift_n=response.lift_n + hull_lift_n, buoyancy_n=buoyancy_n)

    def _with_real_turbine(self, response: Response, air: Air, effects: Effects) -> Response:
        """It is limited to its rating. It also keeps the hose full, so the plant must come down in frost."""
        power_kw = np.minimum(response.outputs["power_kw"], self.design.turbine_kw * cloudy_share(air))
        limits = {"hose_frost": air.temperature_c < 0} if effects.icing else {}
        return replace(response, outputs=response.outputs | {"power_kw": power_kw}, limits=limits)

    def _variant(self, *, real_mesh: bool, real_balloon: bool) -> AirHES:
        """The plant with a real mesh or the paper's, and with a real balloon and hose or the paper's."""
        choice = (real_mesh, real_balloon)
        if choice not in self._variants:
            self._variants[choice] = self._build_variant(real_mesh, real_balloon)
        return self._variants[choice]

    @cached_property
    def _variants(self) -> dict[tuple[bool, bool], AirHES]:
        """Those that have been built so far."""
        return {}

    def _build_variant(self, real_mesh: bool, real_balloon: bool) -> AirHES:
        paper = self.practical.paper
        real = self.practical.real
        spec = replace(paper, plant=real.plant, basis=real.basis) if real_mesh else paper
        if real_balloon:
            return AirHES(replace(spec, constants=real.constants), self.design)
        try:
            return AirHES(spec, AirHES(paper).design)
        except DesignError:  # The paper's rules cannot size it, so it keeps its real masses.
            return AirHES(spec, self.design)
