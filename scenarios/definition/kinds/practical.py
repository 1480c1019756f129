"""The cloud-water plant, of hardware that could be bought."""

from math import ceil

import sim
from airhes_model import Spec
from airhes_model.practical import WEAVES, PracticalSpec
from sim.plants import PracticalAirHES

from ..hardware import PRACTICAL_TABLES
from ..tables import Built, Tables
from .airhes import KITE_SHARE, AirhesKind
from .kind import Search, lowest_cut_out_m_s, parts_of

#: The closed form has no sag, so it would pick a balloon that cannot carry its full hose, and sinks out of the cloud.
_LEAST_LIFT = 1.2


class PracticalKind(AirhesKind):
    effects = tuple(vars(sim.Effects()))
    spare_tables = ()
    has_real_parts = True
    is_vectorised = False

    def build(self, scenario: Tables) -> Built:
        collector = scenario.plant.collector
        outages = scenario.outages
        return PracticalAirHES(
            PracticalSpec(
                paper=Spec(*parts_of(scenario)),
                collector=collector if isinstance(collector, str) else None,
                working_height_m=scenario.working_height_m,
                leak_per_day=outages.gas_loss_pct_per_day / 100,
                top_up_days=outages.top_up_interval_days,
                finance=scenario.finance,
                supply=scenario.supply,
                **{name: getattr(scenario, name) for name in PRACTICAL_TABLES},
            )
        )

    def search(self, scenario: Tables, built: Built, simulated: bool) -> Search:
        """The paper's search, with a mesh that reefs at a set angle. The tether is sized for its risk."""
        search = super().search(scenario, built, simulated)
        control = scenario.control
        dropped = ("control.vm_m_s", "plant.weight_factor", "plant.head_loss_pct", "constants.tension_safety_factor")
        ranges = {key: ends for key, ends in search.ranges.items() if key not in dropped}
        slowest = lowest_cut_out_m_s(control)
        fastest = max(scenario.risk.envelope_limit_m_s, slowest)
        ranges |= {"control.vs_m_s": (3, fastest), "control.vd_m_s": (ceil(slowest), ceil(fastest))}
        ranges["plant.angle_deg"] = (30, 90)
        if KITE_SHARE in ranges:
            ranges["risk.design_breaks_per_year"] = (1e-4, 0.3)
        if "plant.balloon_factor" in ranges:
            ranges["plant.balloon_factor"] = (0.5 if simulated else _LEAST_LIFT, 5)
        is_woven = isinstance(scenario.plant.collector, str)
        constant = search.constant | {"control.angle": "fixed", "control.vm_m_s": None}
        return Search(ranges, {"plant.collector": list(WEAVES)} if is_woven else {}, constant)
