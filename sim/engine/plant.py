"""The interface between the engine and a plant.

The engine never asks which kind of plant it flies. It reads the fixed facts in a `Rig`, and calls `Plant.respond` for
the loads and outputs in given air. Any class that fits the protocol `Plant` can be simulated; those in ``sim/plants``
are examples.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from typing import Any, NamedTuple, Protocol

from airhes_model.basics import Floats
from airhes_model.practical import Risk
from weather.dataset import Array

from ..settings import Effects
from .atmosphere import Air, patched
from .vocabulary import Vocabulary


class FailureModes(NamedTuple):
    """What the engine needs to work out how often a plant crashes."""

    risk: Risk
    #: Gives the plant's drag and lift in N, from the wind in m/s and the air's density in kg/m3.
    forces_n: Callable[[Floats, Floats], tuple[Floats, Floats]]
    working_height_m: float
    #: Above this wind, Vd, it is taken to be down.
    cut_out_m_s: float


@dataclass(frozen=True, kw_only=True)
class Rig:
    """The fixed facts of a plant and its tether. Only the first two are required.

    Attributes
    ----------
    design_tension_n
        The tension for which the tether was sized. [N]
    strength_n
        The tether's breaking load. [N]
    tether_length_m
        The tether's whole length. [m]
    slope
        Height per metre of tether, where the tether is taken as straight. [-]
    tether_drag_m
        The tether's drag coefficient times its outer diameter. [m]
    fibre_section_m2
        The cross-section of a load-bearing fibre that creeps; 0 if there is none. [m2]
    gas_volume_m3
        The volume of a lifting gas that leaks. [m3]
    icing_area_m2
        The area on which ice may gather. [m2]
    gravity_m_s2
        The acceleration of gravity with which the plant was sized. [m/s2]
    standing_height_m
        The height of a plant that stands on the ground and has no tether; None for one that flies. [m]
    is_net
        Whether it is a net on the ground. That is never launched, so it operates again as soon as the weather allows.
    is_practical
        Whether the effects of practical hardware act on it.
    hold_up_m3
        The water that clings to the collector before any drips. [m3]
    pressure_height_m
        The height above which the balloon vents gas. [m]
    perils
        Its failure modes; None for a plant whose crashes are not modelled.
    vocabulary
        Its own names for modes, events and figures, where those of a plant that flies would mislead.
    """

    design_tension_n: float
    strength_n: float
    tether_length_m: float = 0.0
    slope: float = 1.0
    tether_drag_m: float = 0.0
    fibre_section_m2: float = 0.0
    gas_volume_m3: float = 0.0
    icing_area_m2: float = 0.0
    gravity_m_s2: float = 9.8
    standing_height_m: float | None = None
    is_net: bool = False
    is_practical: bool = False
    hold_up_m3: float = 0.0
    pressure_height_m: float = inf
    perils: FailureModes | None = None
    vocabulary: Vocabulary = field(default_factory=Vocabulary, hash=False)


@dataclass(frozen=True, kw_only=True)
class Response:
    """The loads and outputs of an operating plant in given air.

    Each value is a number, or an array with a value for each sample of the air.

    Attributes
    ----------
    drag_n, lift_n
        The mean wind's horizontal and upward force on all that flies, without the tether. [N]
    buoyancy_n
        The lift of a full envelope, net of the weight of its gas. [N]
    weight_n
        The weight of all that flies, without the tether and any ice. [N]
    tether_weight_n_m
        The tether's weight per metre, with the water in it. [N/m]
    air_density_kg_m3
        The density that the forces were found for. [kg/m3]
    outputs
        Rates, by their names in the time series. The engine knows ``catch_m3_per_h``, ``water_m3_per_h``,
        ``spill_m3_per_h``, ``ice_m3_per_h`` and ``power_kw``. Any others are logged and summed.
    settings
        How the plant is set, such as ``angle_deg``, by the names in the time series.
    limits
        Causes to come down under any policy, by name, each true where it holds.
    tether_drag_m
        If given, it replaces the rig's. [m]
    """

    drag_n: Floats
    lift_n: Floats
    buoyancy_n: Floats
    weight_n: Floats
    tether_weight_n_m: Floats
    air_density_kg_m3: Floats
    outputs: dict[str, Floats]
    settings: dict[str, Floats] = field(default_factory=dict)
    limits: dict[str, Floats] = field(default_factory=dict)
    tether_drag_m: float | None = None

    def with_part(self, count: int, places: Array, part: "Response") -> "Response":
        """Replace some samples of this response with those of another.

        Parameters
        ----------
        count
            The number of samples that this response covers.
        places
            The samples to replace.
        part
            The response in those samples.

        Returns
        -------
        Response
            A new response for all the samples.
        """

        def joined(own: Any, other: Any) -> Any:
            if isinstance(own, dict):
                return {name: joined(values, other[name]) for name, values in own.items()}
            return patched(own, count, places, other)

        return Response(**joined(vars(self), vars(part)))


#: Every result has these rates. Those that a plant leaves out are zero.
RATES = ("catch_m3_per_h", "water_m3_per_h", "spill_m3_per_h", "ice_m3_per_h", "power_kw")


class Plant(Protocol):
    """What a plant must offer to be simulated.

    This is a protocol, so a plant of your own need not inherit from it.
    """

    @property
    def rig(self) -> Rig:
        """The fixed facts of the plant and its tether."""

    @property
    def product(self) -> str:
        """The name of the output that the plant is built for, which the loss waterfall (`bridge`) explains."""

    @property
    def intake(self) -> str:
        """The name of the output that a policy should seek, such as the catch before any of it spills."""

    @property
    def ideal_step(self) -> str:
        """The name of the ideal run among the steps of the loss waterfall."""

    @property
    def rated_output(self) -> float:
        """The mean of the product in the design climate, by the closed form."""

    def respond(self, air: Air, effects: Effects) -> Response:
        """Compute the loads and outputs of the operating plant.

        Parameters
        ----------
        air
            The weather at the plant's height, for many samples at once.
        effects
            Which of the closed form's assumptions are removed.

        Returns
        -------
        Response
            Loads and outputs in each sample. The engine decides in which of them the plant is up.
        """

    def closed_form_steps(self, air: Air, weights: Floats) -> dict[str, float]:
        """Compute the steps of the loss waterfall (`bridge`) that come before the ideal run.

        Parameters
        ----------
        air
            The weather at the working height.
        weights
            Each sample's weight in a mean. They add up to 1.

        Returns
        -------
        dict of str to float
            The mean of the product after each step, in order, by the step's name.
        """
