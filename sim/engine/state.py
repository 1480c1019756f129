"""Where a run has got to: one plain value, from which another run can go on."""

import json
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from ..settings import SimulationError

#: An earlier version opens with the defaults of the fields that it lacks: version 1 those from `winched_tether_m` on,
#: and version 2 those from `launch_asked_ms` on.
STATE_VERSION = 3

Mode = Literal["grounded", "launching", "operating", "descending"]
MODES: tuple[Mode, ...] = ("grounded", "launching", "operating", "descending")
GROUNDED, LAUNCHING, OPERATING, DESCENDING = range(len(MODES))


@dataclass
class Timer:
    """The present or next stop of a recurring outage, and the state of the random stream that draws the one after."""

    start_ms: int
    #: When it ends, if it does not have to wait for the crew.
    end_ms: int
    stream: str
    #: Of a job for a limited crew: the work that is still to do, and whether a team has taken it on.
    work_left_ms: int | None = None
    has_team: bool = False


@dataclass(frozen=True)
class Move:
    """The winch's latest move of a working plant, to a height that a process ordered."""

    ordered_m: float
    from_m: float
    #: The ordered height, or a lower one if the plant cannot hold that.
    to_m: float
    start_ms: int
    end_ms: int


@dataclass
class State:
    """Where a run has got to. `Result.state` gives it, and ``simulate(state=...)`` goes on from it.

    Times count on the run's clock, in ms of known weather since the first run began. The clock stands still through
    missing weather, so a gap is neither calm nor downtime. In a fleet this is the first plant's state, and it holds
    those of the `other_plants`.
    """

    #: The time reached, in ms since 1970 (UTC). None before the first sample.
    time_ms: int | None = None
    clock_ms: int = 0
    mode: Mode = "operating"
    #: Why the plant last came down.
    cause: str = ""
    height_m: float = 0.0
    tether_m: float = 0.0
    ice_kg: float = 0.0
    gas_fraction: float = 1.0
    #: Height per m of tether, which stays the same through a descent.
    slope: float = 0.0
    #: The height that the policy last asked for, and the height as far as the winch had got with that.
    ordered_height_m: float | None = None
    winched_height_m: float | None = None
    #: Since when the weather has allowed a launch. A new run takes the weather before it as fair.
    fair_since_ms: int = -(2**60)
    topped_up_ms: int = 0
    timers: dict[str, Timer] = field(default_factory=dict)
    #: The tether that the working plant needs, as far as the winch had got with it; and its length at the last trim.
    winched_tether_m: float | None = None
    trimmed_tether_m: float | None = None
    #: Water that clings to the mesh.
    held_m3: float = 0.0
    #: Of the gas that leaks would have left since the last top-up, the share that was not vented.
    unvented_share: float = 1.0
    #: The hazard threshold: the hazard that the plant will bear before its next crash, in parts of 10^12.
    luck: int | None = None
    #: The stops of version 1 leave no time for landing. The next run, which knows the winch, adds it.
    stops_include_landing: bool = True
    #: Since when a launch has been in the queue for the crew.
    launch_asked_ms: int | None = None
    #: Whether the crew, a process or the policy has kept the plant on the ground since it last flew.
    is_parked: bool = False
    #: The height that a process ordered, which overrides the policy's; and the move to it, or to the next.
    steered_m: float | None = None
    move: Move | None = None
    #: The causes for which processes hold the plant on the ground, and what a reactive policy has noted.
    grounded_for: list[str] = field(default_factory=list)
    memory: dict[str, Any] = field(default_factory=dict)
    #: None until a process has had the tank, which starts full.
    tank_m3: float | None = None
    #: A user's process is a running function, which cannot be stored. A run that had one cannot go on.
    had_processes: bool = False
    other_plants: list["State"] = field(default_factory=list)

    def copy(self) -> "State":
        """A state that can be changed without changing this one."""
        return replace(
            self,
            timers={cause: replace(timer) for cause, timer in self.timers.items()},
            grounded_for=list(self.grounded_for),
            memory=dict(self.memory),
            other_plants=[other.copy() for other in self.other_plants],
        )

    def to_json(self) -> str:
        """The state as text, which `State.from_json` opens in this and every later release."""
        return json.dumps({"format": "airhes-state", "version": STATE_VERSION, **asdict(self)}, indent=2)

    @classmethod
    def from_json(cls, text: str) -> "State":
        """Open a stored state.

        Parameters
        ----------
        text : str
            What `State.to_json` gave.

        Raises
        ------
        SimulationError
            If the text is damaged, or comes from a later release.
        """
        try:
            stored = json.loads(text)
            kind = stored.pop("format")
            version = stored.pop("version")
            if kind == "airhes-state" and version <= STATE_VERSION:
                return _from_fields({"stops_include_landing": version > 1} | stored)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise SimulationError(
                f"this is not a whole airhes state ({error}). Use what State.to_json gave."
            ) from error
        raise SimulationError(f"this state is {kind} version {version}. Upgrade airhes to open it.")


def _from_fields(stored: dict[str, Any]) -> State:
    state = State(**stored)
    state.timers = {cause: Timer(**timer) for cause, timer in stored["timers"].items()}
    state.other_plants = [_from_fields(other) for other in stored.get("other_plants", [])]
    if state.move:
        state.move = Move(**stored["move"])
    return state
