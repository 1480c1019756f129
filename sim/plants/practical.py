"""The cloud-water plant of practical hardware: the paper's plant, with each real part as an effect."""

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
    practical: PracticalSpec
    #: A design to use in place of its own, so that other control can fly the same hardware.
    hardware: PracticalDesign | None = None
    product = AirHES.product
    intake = AirHES.intake
    ideal_step = AirHES.ideal_step

    @cached_property
    def design(self) -> PracticalDesign:
        return self.hardware or practical_design(self.practical)

    @property
    def spec(self) -> Spec:
        return self.practical.real

    @property
    def rated_output(self) -> float:
        return self.design.water_m3_per_h

    exact_output = rated_output

    @cached_property
    def rig(self) -> Rig:
        practical = self.practical
        design = self.design
        real = self._variants[True, True]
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
        practical = self.practical
        design = self.design
        wind = air.wind_speed_m_s
        plant = self._variants[effects.real_mesh, effects.real_balloon]
        kept = 1.0
        if effects.real_mesh:
            kept = practical.deposited(wind, air.lwc_g_m3 / cloudy_share(air))
        if effects.drainage:
            kept = kept * drained_share(wind, practical.mesh, practical.weave)
        response = plant.respond_keeping(kept, air, effects)
        if self.rig.is_net:
            return response
        if not effects.real_balloon:
            return replace(response, tether_drag_m=plant.rig.tether_drag_m)

        constants = plant.spec.constants
        volume_m3 = design.balloon_volume_m3
        filled_in = air.at(practical.working_height_m).air_density_kg_m3 if effects.air_density else None
        lift_kg_m3 = gas_lift_kg_m3(practical.balloon, constants.air_density_kg_m3 if filled_in is None else filled_in)
        hull_lift_n = 0.5 * practical.balloon.lift * volume_m3 ** (2 / 3) * response.air_density_kg_m3 * wind**2
        outputs = response.outputs
        limits = {}
        if plant.spec.plant.head_loss_pct < 100:  # The turbine keeps the hose full.
            outputs = outputs | {"power_kw": np.minimum(outputs["power_kw"], design.turbine_kw * cloudy_share(air))}
            limits = {"hose_frost": air.temperature_c < 0} if effects.icing else {}
        return replace(
            response,
            lift_n=response.lift_n + hull_lift_n,
            buoyancy_n=constants.gravity_m_s2 * volume_m3 * lift_kg_m3,
            outputs=outputs,
            limits=limits,
        )

    def closed_form_steps(self, air: Air, weights: Floats) -> dict[str, float]:
        return self._variants[False, False].closed_form_steps(air, weights)

    @cached_property
    def _variants(self) -> dict[tuple[bool, bool], AirHES]:
        """The plant by whether its mesh is real, and whether its balloon and hose are."""
        return _Variants(self.practical, self.design)


class _Variants(dict[tuple[bool, bool], AirHES]):
    """Each is built when it is first wanted."""

    def __init__(self, practical: PracticalSpec, design: PracticalDesign) -> None:
        self.practical = practical
        self.design = design

    def __missing__(self, is_real: tuple[bool, bool]) -> AirHES:
        paper = self.practical.paper
        real = self.practical.real
        spec = replace(paper, plant=real.plant, basis=real.basis) if is_real[0] else paper
        if is_real[1]:
            plant = AirHES(replace(spec, constants=real.constants), self.design)
        else:
            try:
                plant = AirHES(spec, AirHES(paper).design)
            except DesignError:  # The paper's rules cannot size it, so it keeps its real masses.
                plant = AirHES(spec, self.design)
        return self.setdefault(is_real, plant)
