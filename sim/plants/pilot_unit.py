"""The pilot unit, as the engine sees it: a cloud-water plant whose hardware is given."""

from dataclasses import dataclass, replace
from functools import cached_property

from airhes_model import Basis, Constants, Plant, Spec, closed_form, mean_flow_m3_per_h
from airhes_model.airhes import hydro_power_kw
from airhes_model.basics import Floats
from airhes_model.pilot_unit import UnitDesign, UnitSpec, size_unit

from ..engine.atmosphere import Air
from ..engine.plant import Response, Rig
from ..settings import Effects
from .airhes import AirHES


@dataclass(frozen=True)
class PilotUnit:
    """It flies a porous mesh under the scenario's control, in place of the paper's solid plate at the full head."""

    spec: UnitSpec
    hardware: UnitDesign | None = None
    product = intake = "power_kw"
    ideal_step = AirHES.ideal_step

    @cached_property
    def design(self) -> UnitDesign:
        return self.hardware or size_unit(self.spec)

    @property
    def rated_output(self) -> float:
        return self.design.power_kw

    @property
    def exact_output(self) -> float:
        return self._power_kw(float(mean_flow_m3_per_h(self._flown.spec)))

    @cached_property
    def rig(self) -> Rig:
        design = self.design
        constants = self.spec.constants
        return replace(
            self._flown.rig,
            tether_drag_m=constants.tether_drag_coefficient * design.hose_diameter_mm / 1000,  # The rope is in its lee.
            fibre_section_m2=design.rope_kg / design.head_m / constants.fibre_density_kg_m3,
        )

    def respond(self, air: Air, effects: Effects) -> Response:
        return self._flown.respond(air, effects)

    def closed_form_steps(self, air: Air, weights: Floats) -> dict[str, float]:
        flows = self._flown.closed_form_steps(air, weights)
        steps = {name: self._power_kw(flows[name]) for name in ("site_means", "wind_distribution")}
        return {"paper": self.rated_output, "as_flown": self.exact_output} | steps

    @property
    def _head_m(self) -> float:
        return min(self.spec.height_m, self.design.head_m)

    @property
    def _loss_m(self) -> float:
        return min(self.design.head_loss_m, 0.999 * self._head_m)

    def _power_kw(self, flow_m3_per_h: float) -> float:
        return hydro_power_kw(flow_m3_per_h, self._head_m - self._loss_m, self._flown.spec.constants)

    @cached_property
    def _flown(self) -> AirHES:
        spec = self.spec
        design = self.design
        plant = spec.plant
        basis = spec.basis
        constants = spec.constants
        shared = ("area_m2", "angle_deg", "efficiency_factor", "drag_factor", "hose_friction_factor")
        given = ("hose_diameter_mm", "balloon_volume_m3", "tether_strength_n")
        flown = Spec(
            Plant(
                collector=plant.material,
                weight_factor=1,
                kite_area_m2=0,
                tether_length_m=design.head_m,
                head_loss_pct=100 * self._loss_m / self._head_m,
                **{name: getattr(plant, name) for name in shared},
                **{name: getattr(design, name) for name in given},
            ),
            spec.control,
            Basis(**{name: value for name, value in vars(basis).items() if name in vars(Basis())}),
            Constants(
                gravity_m_s2=constants.gravity_m_s2,
                air_density_kg_m3=constants.air_density_kg_m3,
                gas_relative_density=constants.gas_relative_density,
                turbine_efficiency=spec.efficiency,
                shell_mass_kg_m2=constants.fabric_kg_m2,
            ),
        )
        hardware = replace(
            closed_form(flown),
            head_m=self._head_m,
            tether_strength_n=design.tether_strength_n,
            collector_kg=design.mesh_kg + design.gas_tubes_kg + constants.rigging_kg,
            hose_kg=design.fabric_hose_kg + design.fibre_hose_kg + design.rope_kg,
        )
        return AirHES(flown, hardware)
