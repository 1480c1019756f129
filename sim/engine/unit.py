"""One plant in a run: all that its processes share."""

from collections.abc import Callable
from math import nan
from operator import attrgetter
from types import TracebackType

from .causes import CRASH, CREW_WAIT, OUTAGE_CAUSES
from .clock import OPERATOR, Environment, Sleep
from .log import Log
from .setup import Setup
from .state import State
from .timetable import Timetable

#: A plant's history is three lists. Each entry starts with its time, and holds until the next.
#: A span is a time in one mode: the mode's number, the tether at its start, the height per m of tether, and the ice.
Span = tuple[int, int, float, float, float]
#: A stop has the code of the cause that holds the plant down, or 0; and whether it is safe from the risks of flight.
Stop = tuple[int, int, bool]
#: A leg is a time under one timetable, and tells whether the winch moved the plant to it.
Leg = tuple[int, Timetable, bool]

_RANKS = {cause: rank for rank, cause in enumerate(OUTAGE_CAUSES)}


def _nothing() -> None:
    pass


class Unit:
    """A plant's state, its timetable, the holds that keep it on the ground, and its history through this chunk.

    The processes do not know each other. Each changes the unit, which tells those that are concerned.
    """

    timetable: Timetable

    def __init__(self, env: Environment, number: int, setup: Setup, state: State, log: Log) -> None:
        self.env = env
        #: Its place in the fleet, from 0.
        self.number = number
        self.setup = setup
        self.state = state
        self.log = log
        #: The holds on the plant. The downtime is counted under the first one's cause.
        self.holds: list[Hold] = []
        self.launch_waits_for_crew = False
        self.is_sheltered = state.is_parked
        self._crew_wait = log.causes.code(CREW_WAIT)
        self.operator_sleep = Sleep(env, OPERATOR)
        #: Set by the operator, and called when a hold is put on the plant.
        self.interrupt_operator: Callable[[], None] = _nothing
        #: Set by the crash process, and called when the plant's hazard may have changed.
        self.on_new_exposure: Callable[[], None] = _nothing
        self.start_history()
        #: When the present timetable was taken up, and its sample then.
        self._leg_start_ms = 0
        self._leg_first = 0

    def start_history(self) -> None:
        self.spans: list[Span] = []
        self.stops: list[Stop] = []
        self.legs: list[Leg] = []
        self.note_stop()

    def log_event(self, event: str, cause: str, height_m: float = nan) -> None:
        self.log.events.append((self.env.now, event, cause, height_m))

    def follow(self, timetable: Timetable, is_move: bool = False) -> None:
        """Go by another timetable from now on. Call `leave_timetable` first."""
        now_ms = self.env.now
        self.timetable = timetable
        self._leg_start_ms = now_ms
        self._leg_first = timetable.sample_at(now_ms)
        self.legs.append((now_ms, timetable, is_move))
        self.on_new_exposure()
        self.operator_sleep.wake()

    def leave_timetable(self) -> None:
        """Put into the state what the next timetable has to go on from."""
        now_ms = self.env.now
        state = self.state
        timetable = self.timetable
        if now_ms == self._leg_start_ms:
            return
        samples_met = timetable.sample_at(now_ms - 1) + 1
        state.fair_since_ms = min(timetable.fair_since_ms(self._leg_first, samples_met, state.fair_since_ms), now_ms)
        if timetable.venting:
            fillings = timetable.vented_fillings(self._leg_start_ms, now_ms, state.unvented_share)
            self.log.vented_m3 += fillings * self.setup.plant.rig.gas_volume_m3
            state.unvented_share = timetable.unvented_share(now_ms)
        self._leg_start_ms = now_ms

    def next_launch_ms(self) -> int:
        """From when the weather next allows a launch. If it does now, that may be in the past."""
        sample = self.timetable.sample_at(self.env.now)
        fair_since_ms = self.timetable.fair_since_ms(self._leg_first, sample, self.state.fair_since_ms)
        return self.timetable.next_launch_ms(sample, fair_since_ms)

    def park(self, is_parked: bool) -> None:
        """A parked plant is on the ground for the crew, a process or the policy. It is safe until it is launched."""
        if is_parked != self.state.is_parked:
            self.state.is_parked = is_parked
            self.note_stop()
            self.on_new_exposure()

    def note_stop(self) -> None:
        """Log why the plant is held down from now on, if it is."""
        cause = self._crew_wait if self.holds or self.launch_waits_for_crew else 0
        is_sheltered = self.state.is_parked
        for hold in self.holds[::-1]:
            if not hold.waits_for_crew:
                cause = hold.code
            if hold.shelters:
                is_sheltered = True
        self.is_sheltered = is_sheltered
        self.stops.append((self.env.now, cause, is_sheltered))


class Hold:
    """Brings a plant down and keeps it there, for as long as a ``with`` block lasts. It can be used again."""

    def __init__(self, unit: Unit, cause: str) -> None:
        self.unit = unit
        self.cause = cause
        self.code = unit.log.causes.code(cause)
        self.rank = _RANKS.get(cause, len(_RANKS))
        #: The hazard after a crash is logged as for a whole plant, from which `CrashRisk` finds the expected crashes.
        self.shelters = cause != CRASH
        self.waits_for_crew = False

    def __enter__(self) -> "Hold":
        unit = self.unit
        unit.holds.append(self)
        if len(unit.holds) > 1:
            unit.holds.sort(key=attrgetter("rank"))
        unit.note_stop()
        if self.shelters:
            unit.on_new_exposure()
        unit.interrupt_operator()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        if kind is GeneratorExit:  # The run is over, and its processes are being thrown away.
            return
        unit = self.unit
        unit.holds.remove(self)
        unit.note_stop()
        if self.shelters:
            unit.on_new_exposure()
        if not unit.holds:
            unit.operator_sleep.wake()

    def wait_for_crew(self, is_waiting: bool = True) -> None:
        """While a job waits for a team or for the next shift, its time counts as `crew_wait`."""
        if is_waiting != self.waits_for_crew:
            self.waits_for_crew = is_waiting
            self.unit.note_stop()
        if is_waiting:
            self.unit.park(True)
