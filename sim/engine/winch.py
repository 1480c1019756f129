"""The winch: it chooses a plant's timetable, and moves the plant to the heights that a process orders."""

from simpy.events import ProcessGenerator

from .clock import WINCH, Alarm, Chunk
from .gas import Gas
from .state import Move
from .timetable import Planner, Timetable
from .unit import Unit

#: The first timetable for an ordered height has this many samples. Each time that it is used up, the next is longer.
_FIRST_LENGTH = 32
_GROWTH = 8


class Winch:
    """Until a process orders a height, the plant has the policy's timetable for the whole chunk.

    After that it has one for the ordered height. These are kept, since a process often comes back to a height.
    A move takes time, through which the plant keeps working: for the first half as at the height that it left, and for
    the second as at the new one.
    """

    def __init__(self, unit: Unit, planner: Planner) -> None:
        self.unit = unit
        self.planner = planner
        self.env = unit.env
        self.state = unit.state
        self._timetables: dict[float, Timetable] = {}
        self._lengths: dict[float, int] = {}
        move = self.state.move
        if move and move.ordered_m != self.state.steered_m:
            self._start(move)

    def start_chunk(self, chunk: Chunk, gas: Gas, policy_timetable: Timetable | None) -> None:
        """Give the plant its first timetable in a new chunk of weather."""
        self.chunk = chunk
        self.gas = gas
        self._timetables.clear()
        if self.state.steered_m is not None:
            self.unit.follow(self._timetable_at(self.state.steered_m))
        elif policy_timetable:
            self.unit.follow(policy_timetable)

    def order(self, height_m: float, from_m: float) -> None:
        """Send the plant to a height from where it is. A move that is under way is given up."""
        state = self.state
        now_ms = self.env.now
        if height_m == (state.move.ordered_m if state.move else state.steered_m):
            return
        if state.mode != "operating" or not self.unit.setup.has_winch or now_ms == 0:
            state.move = None
            self._change_to(height_m)
            return
        timetable = self._timetable_at(height_m)
        to_m = timetable.heights_m[timetable.sample_at(now_ms)]
        setup = self.unit.setup
        m_per_ms = setup.plant.rig.slope * setup.operations.winch_speed_m_s / 1000
        state.move = Move(height_m, from_m, to_m, now_ms, now_ms + round(abs(to_m - from_m) / m_per_ms))
        self._start(state.move)

    def _start(self, move: Move) -> None:
        """Change to the new height's timetable halfway there, unless another height is ordered first."""

        def pass_halfway(_: object) -> None:
            if self.state.move is move:
                self._change_to(move.ordered_m, is_move=True)

        Alarm(self.env, (move.start_ms + move.end_ms) // 2, WINCH).callbacks.append(pass_halfway)

    def height_on_the_way_m(self) -> float | None:
        """The plant's height, if it is being moved."""
        move = self.state.move
        if move is None or self.env.now >= move.end_ms:
            return None
        share = (self.env.now - move.start_ms) / (move.end_ms - move.start_ms)
        return move.from_m + share * (move.to_m - move.from_m)

    def _change_to(self, height_m: float, is_move: bool = False) -> None:
        self.unit.leave_timetable()
        self.state.steered_m = height_m
        self.unit.follow(self._timetable_at(height_m), is_move)

    def _timetable_at(self, height_m: float) -> Timetable:
        now_ms = self.env.now
        kept = self._timetables.get(height_m)
        if kept and now_ms < kept.end_ms and kept.unvented_share(now_ms) == self.state.unvented_share:
            return kept
        length = self._lengths.get(height_m, _FIRST_LENGTH)
        if kept and now_ms >= kept.end_ms:
            length = self._lengths[height_m] = length * _GROWTH
        first = self.chunk.sample_at(now_ms)
        samples = slice(first, min(first + length, len(self.chunk.atmosphere)))
        timetable = self.planner.timetable(self.chunk, samples, self.gas, self.state, height_m)
        self._timetables[height_m] = timetable
        if timetable.end_ms < self.chunk.end_ms:
            self.env.process(self._renew(timetable, height_m))
        return timetable

    def _renew(self, timetable: Timetable, height_m: float) -> ProcessGenerator:
        """Replace a timetable that ends before the chunk does, if the plant still goes by it then."""
        yield Alarm(self.env, timetable.end_ms, WINCH)
        if self.unit.timetable is timetable:
            self._change_to(height_m)
