"""The process that destroys a plant, and keeps it out until it has been replaced."""

from simpy.events import ProcessGenerator

from .causes import CRASH
from .clock import HOUR, NORMAL, Alarm, Sleep
from .cumulative_hazard import PARTS
from .hazard import CRASH_CAUSES
from .outages import position_of, stream_of
from .state import Timer
from .unit import Hold, Unit


class Crashes:
    """A crash comes when the hazard that the plant has borne reaches a threshold, which is drawn at random.

    This is the usual way to draw from a Poisson process whose rate changes: the threshold is exponential, with a mean
    of 1. The process sleeps until the threshold would be reached. A stop on the way can only put the crash off, so it
    is woken sooner only when the hazard may have risen.
    """

    def __init__(self, unit: Unit, loss_days: float) -> None:
        self.unit = unit
        self.env = unit.env
        self.rebuild_ms = round(loss_days * 24 * HOUR)
        self.rng = stream_of(CRASH, unit)
        #: The latest crash, and the time at which the plant is back.
        self.timer = unit.state.timers.setdefault(CRASH, Timer(-1, -1, ""))
        #: The hazard that is still to bear, as of `since_ms`.
        self.threshold = self._draw_threshold() if unit.state.luck is None else unit.state.luck
        self.since_ms = self.env.now
        self.is_whole = self.timer.end_ms < self.env.now
        #: The conditions since then.
        assert unit.timetable.hazards
        self.hazards = unit.timetable.hazards
        self.is_sheltered = unit.is_sheltered
        self.sleep = Sleep(self.env, NORMAL)
        #: Whether its alarm may be too late for a plant in flight.
        self.expects_shelter = False
        unit.on_new_exposure = self.bear_hazard
        self.env.process(self.run())

    def run(self) -> ProcessGenerator:
        """Wait for the crash, and then for the new plant."""
        while True:
            if self.is_whole:
                yield from self.wait_for_crash()
                self._crash()
            with Hold(self.unit, CRASH):
                yield Alarm(self.env, self.timer.end_ms)
            self.unit.log_event("outage_end", CRASH)
            self.is_whole = True
            # The new plant starts afresh: give back the hazard that `bear_hazard` will count for the time before it.
            self.threshold += self.hazards.borne_within(self.since_ms, self.env.now, self.is_sheltered)

    def wait_for_crash(self) -> ProcessGenerator:
        while True:
            due_ms = self.hazards.reached_ms(self.since_ms, self.threshold, self.is_sheltered)
            if due_ms <= self.env.now:
                return
            self.expects_shelter = self.is_sheltered
            yield self.sleep.until(due_ms, self.hazards.end_ms)

    def bear_hazard(self) -> None:
        """Take the hazard up to now off the threshold, and go on under the plant's new conditions."""
        now_ms = self.env.now
        before = self.hazards
        if self.is_whole:
            self.threshold -= before.between(self.since_ms, now_ms, self.is_sheltered)
        self.since_ms = now_ms
        self.hazards = self.unit.timetable.hazards or before
        self.is_sheltered = self.unit.is_sheltered
        if self.hazards is not before or (self.expects_shelter and not self.is_sheltered):
            self.expects_shelter = False
            if self.threshold < self.hazards.total:  # Or else no crash can come before the next timetable.
                self.sleep.wake()

    def store(self) -> None:
        """Put the threshold and the random stream's position into the state."""
        self.bear_hazard()
        self.unit.state.luck = self.threshold
        self.timer.stream = position_of(self.rng)

    def _crash(self) -> None:
        now_ms = self.env.now
        cause = self.hazards.cause_at(now_ms, self.is_sheltered, self.rng.random())
        self.unit.log_event("loss", CRASH_CAUSES[cause])
        self.unit.log_event("outage_start", CRASH)
        self.timer.start_ms = now_ms
        self.timer.end_ms = now_ms + self.rebuild_ms
        self.threshold = self._draw_threshold()
        self.is_whole = False

    def _draw_threshold(self) -> int:
        return int(self.rng.exponential() * PARTS)
