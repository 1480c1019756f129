"""The `[plant]` table of AirHES, with its choice between the paper's hardware and hardware that could be bought."""

from dataclasses import dataclass
from typing import Literal

import airhes_model
from airhes_base.keys import key
from airhes_model.practical import WEAVES, Balloon, Costs, Hose, Mesh, Quotes, Risk

#: The tables that only practical hardware reads.
PRACTICAL_TABLES = {"mesh": Mesh, "balloon": Balloon, "hose": Hose, "risk": Risk, "costs": Costs, "quotes": Quotes}
#: The paper's collector that stands in for those that it has no coefficients for.
STAND_INS = {name: "raschel-double" for name in WEAVES if name not in airhes_model.COLLECTORS}


@dataclass(frozen=True, kw_only=True)
class Plant(airhes_model.Plant):
    """The hardware."""

    collector: str | airhes_model.Collector = key(
        "raschel-single",
        "raschel-single, raschel-double, kite-fabric, or your own table; if practical, also wire or harp",
    )
    hardware: Literal["paper", "practical"] = key(
        "paper", "paper: the inventor's parts and prices; practical: a plant that could be bought"
    )

    @property
    def material(self) -> airhes_model.Collector:
        """The collector's table of coefficients."""
        name = self.collector
        return airhes_model.COLLECTORS[STAND_INS.get(name, name)] if isinstance(name, str) else name
