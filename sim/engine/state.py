"""The plant's state: one plain value from which a run can go on."""

import json
from dataclasses import asdict, dataclass, field, replace
from typing import Literal

from ..settings import SimulationError

#: Version 1 lacks the fields from `winched_tether_m` on, and opens with their defaults.
STATE_VERSION = 2

Mode = Literal["grounded", "launching", "operating", "descending"]
MODES: tuple[Mode, ...] = ("grounded", "launching", "operating", "descending")


@dataclass
class Timer:
    """The present or next stop of a recurring outage, and the state of the random stream that draws the one after."""

    start_ms: int
    end_ms: int
    stream: str


@dataclass
class State:
    """Where a run has got to.

    Timers count on the plant's clock, in ms of known weather since the run began. It stands still through missing
    weather, so a gap is neither calm nor downtime.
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
    #: The hazard that the plant will bear before its next loss, in parts of 10^12.
    luck: int | None = None
    #: The stops of version 1 leave no time for landing. The next run, which knows the winch, adds it.
    stops_include_landing: bool = True

    def copy(self) -> "State":
        return replace(self, timers={cause: replace(timer) for cause, timer in self.timers.items()})

    def to_json(self) -> str:
        return json.dumps({"format": "airhes-state", "version": STATE_VERSION, **asdict(self)}, indent=2)

    @classmethod
    def from_json(cls, text: str) -> "State":
        try:
            stored = json.loads(text)
            kind = stored.pop("format")
            version = stored.pop("version")
            if kind == "airhes-state" and version <= STATE_VERSION:
                timers = {name: Timer(**timer) for name, timer in stored["timers"].items()}
                return cls(**{"stops_include_landing": version > 1} | stored | {"timers": timers})
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise SimulationError(
                f"this is not a whole airhes state ({error}). Use what State.to_json gave."
            ) from error
        raise SimulationError(f"this state is {kind} version {version}. Upgrade airhes to open it.")
