"""Fog nets in a simulation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from airhes_model.basics import WATER_KG_M3, Floats
from airhes_model.net import NetDesign, NetSpec, catch_m3_per_h, mean_catch_m3_per_h, net_design

from ..engine.atmosphere import Air
from ..engine.plant import Response, Rig
from ..engine.vocabulary import Vocabulary
from ..settings import Effects
from .airhes import cloudy_share, share_facing

#: A net is never launched, and has no tether, winch or gas. It stops and starts at once.
_VOCABULARY = Vocabulary(
    renamed={
        "grounded": "stopped",
        "descend": "shutdown",
        "launch": "restart",
        "descents": "shutdowns",
        "descents_per_year": "shutdowns_per_year",
    },
    dropped=frozenset(
        [
            *("launching", "descending", "on_station", "landed"),
            *("height_m", "mean_height_m", "tether_m", "tether_strength_n", "creep_life_used"),
            *("tension_n", "peak_tension_n", "batch_peak_tension_n", "design_tension_n", "hours_above_design_tension"),
            *("lowest_safety_factor", "overload_hours", "overloaded", "share_overloaded"),
            *("winch_kw", "winch_energy_kwh", "winch_usd_per_year"),
            *("gas_fraction", "gas_lost_m3", "gas_usd_per_year"),
        ]
    ),
)
#: The rates that every water plant has, and that only a hose would make.
_NO_HOSE = {"spill_m3_per_h": 0.0, "power_kw": 0.0}


@dataclass(frozen=True)
class Net:
    """Upright fog nets on the ground, for a `Simulation`.

    Parameters
    ----------
    spec
        The nets.
    hardware
        A design to use in place of their own closed form.

    Examples
    --------
    >>> Net(NetSpec()).rig.standing_height_m
    4.0
    """

    spec: NetSpec
    hardware: NetDesign | None = None
    product = "water_m3_per_h"
    intake = "catch_m3_per_h"
    vocabulary = _VOCABULARY

    @cached_property
    def design(self) -> NetDesign:
        """The closed form, or `hardware` if that is given."""
        return self.hardware or net_design(self.spec)

    @property
    def rated_output(self) -> float:
        """The mean yield in the design climate. [m3/h]"""
        return self.design.water_m3_per_h

    exact_output = rated_output

    @property
    def ideal_step(self) -> str:
        """The ideal run's name in the loss waterfall: the last thing that it knows and the closed form does not."""
        return "wind_cloud_dependence" if self.spec.plant.facing_deg is None else "wind_direction"

    @cached_property
    def rig(self) -> Rig:
        """The fixed facts of the nets."""
        plant = self.spec.plant
        return Rig(
            design_tension_n=np.inf,
            strength_n=np.inf,
            icing_area_m2=plant.area_m2,
            standing_height_m=plant.mesh_height_m,
            is_net=True,
            is_practical=True,
            hold_up_m3=self.spec.mesh.hold_up_kg_m2 * plant.area_m2 / WATER_KG_M3,
            vocabulary=self.vocabulary,
        )

    def respond(self, air: Air, effects: Effects) -> Response:
        """Compute the water that the nets give. Their loads are not followed from sample to sample.

        Parameters
        ----------
        air
            The weather at the mesh.
        effects
            With ``icing``, the catch freezes below 0 C.

        Returns
        -------
        Response
            Its outputs are the catch, the water and the ice. [m3/h]
        """
        catch = self._square_catch_m3_per_h(air) * share_facing(air, self.spec.plant.facing_deg)
        ice = catch * (air.temperature_c < 0) if effects.icing else 0.0
        return Response(
            drag_n=np.zeros_like(catch),
            lift_n=0.0,
            buoyancy_n=0.0,
            weight_n=0.0,
            tether_weight_n_m=0.0,
            air_density_kg_m3=air.air_density_kg_m3,
            outputs={"catch_m3_per_h": catch, "water_m3_per_h": catch - ice, "ice_m3_per_h": ice} | _NO_HOSE,
        )

    def closed_form_steps(self, air: Air, weights: Floats) -> dict[str, float]:
        """Compute the steps of the loss waterfall that come before the ideal run.

        Parameters
        ----------
        air
            The weather at the mesh.
        weights
            Each sample's weight in a mean. They add up to 1.

        Returns
        -------
        dict of str to float
            The mean yield after each step. [m3/h]

            - ``closed_form``: in the design climate.
            - ``site_means``: for this weather's mean wind, share of fog, and mean water in the fog.
            - ``wind_distribution``: this weather's own winds, in place of the Weibull distribution.
            - ``wind_cloud_dependence``, for a net with a facing: each wind with its own fog, but square to the net.
        """
        spec = self.spec
        wind_m_s = air.wind_speed_m_s
        is_hooked = wind_m_s <= spec.cut_out_m_s
        fog_share = float(weights @ (cloudy_share(air) * (air.lwc_g_m3 > 0)))
        in_fog_g_m3 = float(weights @ air.lwc_g_m3) / fog_share if fog_share else 0.0
        mean_wind_m_s = max(float(weights @ wind_m_s), 0.1)
        steps = {
            "closed_form": self.rated_output,
            "site_means": fog_share * mean_catch_m3_per_h(spec, mean_wind_m_s, in_fog_g_m3),
            "wind_distribution": fog_share * float(weights @ (is_hooked * catch_m3_per_h(spec, wind_m_s, in_fog_g_m3))),
        }
        if spec.plant.facing_deg is not None:
            steps["wind_cloud_dependence"] = float(weights @ (is_hooked * self._square_catch_m3_per_h(air)))
        return steps

    def _square_catch_m3_per_h(self, air: Air) -> Floats:
        """The mean catch over the foggy and the clear part of each sample, were the wind square to the net."""
        fog_share = cloudy_share(air)
        return fog_share * catch_m3_per_h(self.spec, air.wind_speed_m_s, air.lwc_g_m3 / fog_share)
