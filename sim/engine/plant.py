"""All that the engine knows of a plant."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from typing import Any, NamedTuple, Protocol

from airhes_model.basics import Floats
from airhes_model.practical import Risk
from weather.dataset import Array

from ..settings import Effects
from .atmosphere import Air, patched


class FailureModes(NamedTuple):
    """What it takes to work out how often a plant is lost."""

    risk: Risk
    #: The plant's drag and lift, from the wind and the air's density.
    forces_n: Callable[[Floats, Floats], tuple[Floats, Floats]]
    working_height_m: float
    #: The wind in which it is taken to be down.
    cut_out_m_s: float


@dataclass(frozen=True, kw_only=True)
class Rig:
    """The fixed facts of a plant and its tether."""

    design_tension_n: float
    strength_n: float
    tether_length_m: float = 0.0
    #: Height per m of tether, where the tether is taken as straight.
    slope: float = 1.0
    #: Drag coefficient times outer diameter.
    tether_drag_m: float = 0.0
    #: Of a fibre that creeps.
    fibre_section_m2: float = 0.0
    #: Of a gas that leaks.
    gas_volume_m3: float = 0.0
    #: The area on which ice may gather.
    icing_area_m2: float = 0.0
    gravity_m_s2: float = 9.8
    #: The height of a plant that stands on the ground, which has no tether.
    standing_height_m: float | None = None
    #: A net on the ground is never launched, so it works again as soon as the weather allows.
    is_net: bool = False
    #: Whether the effects of practical hardware act on it.
    is_practical: bool = False
    #: Water that clings to the collector before any drips.
    hold_up_m3: float = 0.0
    #: Above this height, gas is vented.
    pressure_height_m: float = inf
    perils: FailureModes | None = None


@dataclass(frozen=True, kw_only=True)
class Response:
    """Loads and outputs of a plant at work in given air. Drag and lift are for the mean wind."""

    drag_n: Floats
    lift_n: Floats
    #: Net of the weight of the gas, with the envelope full.
    buoyancy_n: Floats
    weight_n: Floats
    tether_weight_n_m: Floats
    air_density_kg_m3: Floats
    #: Rates, by their name in the series. The engine knows `RATES`; any others are logged and summed.
    outputs: dict[str, Floats]
    #: How the plant is set, by name in the series.
    settings: dict[str, Floats] = field(default_factory=dict)
    #: Causes to come down under any policy, and where each holds.
    limits: dict[str, Floats] = field(default_factory=dict)
    #: In place of the rig's.
    tether_drag_m: float | None = None

    def with_part(self, count: int, places: Array, part: "Response") -> "Response":
        """This response over so many samples, with another in some of them."""

        def joined(own: Any, other: Any) -> Any:
            if isinstance(own, dict):
                return {name: joined(values, other[name]) for name, values in own.items()}
            return patched(own, count, places, other)

        return Response(**joined(vars(self), vars(part)))


#: Every result has these rates. Those that a plant leaves out are zero.
RATES = ("catch_m3_per_h", "water_m3_per_h", "spill_m3_per_h", "ice_m3_per_h", "power_kw")


class Plant(Protocol):
    """A lighter-than-air plant."""

    @property
    def rig(self) -> Rig: ...

    @property
    def product(self) -> str:
        """The output that the plant is built for, which the bridge explains."""

    @property
    def intake(self) -> str:
        """The output that a policy should seek."""

    @property
    def ideal_step(self) -> str:
        """The bridge's name for the ideal run."""

    @property
    def rated_output(self) -> float:
        """The closed form's mean of the product."""

    def respond(self, air: Air, effects: Effects) -> Response:
        """Loads and outputs at the height of the air."""

    def closed_form_steps(self, air: Air, weights: Floats) -> dict[str, float]:
        """The steps of the bridge that come before the ideal run, for this air at the working height."""
