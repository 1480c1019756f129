"""What goes into a run."""

from dataclasses import dataclass, field

from airhes_model.tank import Supply

from ..settings import Crew, Effects, Fleet, Operations, Outages
from .plant import Plant
from .policy import Policy


@dataclass(frozen=True)
class Setup:
    """The plant, its policy, and all that a run assumes. `Simulation` describes each."""

    plant: Plant
    policy: Policy
    effects: Effects = field(default_factory=Effects)
    operations: Operations = field(default_factory=Operations)
    outages: Outages = field(default_factory=Outages)
    crew: Crew = field(default_factory=Crew)
    fleet: Fleet = field(default_factory=Fleet)
    supply: Supply | None = None

    @property
    def has_winch(self) -> bool:
        """Whether going up and coming down take time."""
        return self.effects.operations and self.plant.rig.tether_length_m > 0

    @property
    def landing_ms(self) -> int:
        """The time to reel in the whole tether. Work on the plant starts this long after it is called down."""
        if not self.effects.operations:
            return 0
        return round(1000 * self.plant.rig.tether_length_m / self.operations.winch_speed_m_s)
