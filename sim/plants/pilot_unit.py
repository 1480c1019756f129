"""Baibikov's pilot unit in a simulation: a cloud-water plant whose hardware is given."""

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
    """The pilot unit of 27 kW.

    The paper's mesh is a solid plate at the full head, which would break its rope. So a run flies a porous mesh, under
    the scenario's control and at its working height.

    Parameters
    ----------
    spec
        The plant.
    hardware
        A design to use in place of the one for `spec`.
    """

    spec: UnitSpec
    hardware: UnitDesign | None = None
    product = "power_kw"
    intake = "power_kw"
    ideal_step = AirHES.ideal_step

    @cached_property
    def design(self) -> UnitDesign:
        """The sized plant: `hardware` if that is given, and else its own closed form."""
        return self.hardware or size_unit(self.spec)

    @property
    def rated_output(self) -> float:
        """The mean power as the paper has it. [kW]"""
        return self.design.power_kw

    @property
    def exact_output(self) -> float:
        """The mean power of the plant as it is flown, in the design climate. [kW]"""
        return self._power_kw(float(mean_flow_m3_per_h(self._flown.spec)))

    @cached_property
    def rig(self) -> Rig:
        """The fixed facts of the plant and its tether."""
        design = self.design
        constants = self.spec.constants
        return replace(
            self._flown.rig,
            tether_drag_m=constants.tether_drag_coefficient * design.hose_diameter_mm / 1000,  # The rope is in its lee.
            fibre_section_m2=design.rope_kg / design.head_m / constants.fibre_density_kg_m3,
        )

    def respond(self, air: Air, effects: Effects) -> Response:
        """Compute the loads and outputs, as `AirHES.respond` does."""
        return self._flown.respond(air, effects)

    def closed_form_steps(self, air: Air, weights: Floats) -> dict[str, float]:
        """Compute the first steps of the loss waterfall, in kW. ``as_flown`` is the change from the paper's plate."""
        flows_m3_per_h = self._flown.closed_form_steps(air, weights)
        return {
            "paper": self.rated_output,
            "as_flown": self.exact_output,
            "site_means": self._power_kw(flows_m3_per_h["site_means"]),
            "wind_distribution": self._power_kw(flows_m3_per_h["wind_distribution"]),
        }

    @property
    def _head_m(self) -> float:
        return min(self.spec.height_m, self.design.head_m)

    @property
    def _loss_m(self) -> float:
        """The head that friction takes. It leaves a trace, so that the plant still has a turbine."""
        return min(self.design.head_loss_m, 0.999 * self._head_m)

    def _power_kw(self, flow_m3_per_h: float) -> float:
        return hydro_power_kw(flow_m3_per_h, self._head_m - self._loss_m, self._flown.spec.constants)

    @cached_property
    def _flown(self) -> AirHES:
        """The cloud-water plant that stands for it in a run, with the unit's own sizes and masses."""
        spec = self.spec
        design = self.design
        plant = spec.plant
        basis = spec.basis
        constants = spec.constants
        flown_plant = Plant(
            collector=plant.material,
            area_m2=plant.area_m2,
            angle_deg=plant.angle_deg,
            weight_factor=1,
            kite_area_m2=0,
            tether_length_m=design.head_m,
            head_loss_pct=100 * self._loss_m / self._head_m,
            hose_diameter_mm=design.hose_diameter_mm,
            balloon_volume_m3=design.balloon_volume_m3,
            tether_strength_n=design.tether_strength_n,
            efficiency_factor=plant.efficiency_factor,
            drag_factor=plant.drag_factor,
            hose_friction_factor=plant.hose_friction_factor,
        )
        flown_basis = Basis(
            mean_wind_m_s=basis.mean_wind_m_s,
            weibull_shape=basis.weibull_shape,
            lwc_g_m3=basis.lwc_g_m3,
            cloud_cover_pct=basis.cloud_cover_pct,
        )
        flown_constants = Constants(
            gravity_m_s2=constants.gravity_m_s2,
            air_density_kg_m3=constants.air_density_kg_m3,
            gas_relative_density=constants.gas_relative_density,
            turbine_efficiency=spec.efficiency,
            shell_mass_kg_m2=constants.fabric_kg_m2,
        )
        flown = Spec(flown_plant, spec.control, flown_basis, flown_constants)
        hardware = replace(
            closed_form(flown),
            head_m=self._head_m,
            tether_strength_n=design.tether_strength_n,
            collector_kg=design.mesh_kg + design.gas_tubes_kg + constants.rigging_kg,
            hose_kg=design.fabric_hose_kg + design.fibre_hose_kg + design.rope_kg,
        )
        return AirHES(flown, hardware)
