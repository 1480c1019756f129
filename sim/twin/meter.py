"""From the readings of a totalising meter to the water between them.

A meter's reading also moves when no water flows: it is reset or swapped, it rolls over, or it reads wrong for a while.
Each step is judged by the weeks around it alone, so that a log gives the same water whole and in pieces.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from weather.dataset import Array
from weather.timeline import moment

_WEEK_S = 7 * 86400
#: A step is held against its own week and this many to each side.
_WEEKS_AROUND = 2
#: Fewer rises than this do not show what a high flow is. A high flow is this quantile of them.
_FEWEST_RISES = 5
_HIGH_QUANTILE = 0.9
#: A step is out of line at this many times those beside it, and a jump at as many times all that could explain it.
_JUMP_RATIO = 4
#: Steps out of line are the plant's habit, as where a tank is pumped out, if they come this often.
_HABIT = 4
#: A small fall by less than this share of the reading is noise, which the next rise makes good.
_JITTER = 0.01
#: Where this share of the steps are falls, the reading is noisy, by up to this many times its usual fall.
_NOISY_SHARE = 0.2
_NOISE_RATIO = 8
#: Wrong readings that are each wrong in their own way last no more rows than this.
_GARBLED_ROWS = 12


class Fault(IntEnum):
    """What is wrong with a step of a meter."""

    NONE = 0
    ROLL_OVER = 1
    RESET = 2
    FALL = 3
    JUMP = 4
    TOO_HIGH = 5
    TOO_LOW = 6


_WORDS = {
    Fault.ROLL_OVER: "rolls over {when}. The water is counted on across it.",
    Fault.RESET: "starts again from zero {when}. The water of such an interval is not known, and is left out.",
    Fault.FALL: "falls {when}, as if it was swapped. The water of such an interval is not known, and is left out.",
    Fault.JUMP: "jumps by far more than flows at any time near it {when}, as if it was swapped. Such a step is not "
    "counted as water.",
    Fault.TOO_HIGH: "reads too high and then comes back {when}. Such a step is not counted as water.",
    Fault.TOO_LOW: "reads too low and then comes back {when}. Such a step is not counted as water.",
}
#: A meter that is reset this often is meant to be.
_ROUTINE_RESETS = 3


@dataclass(frozen=True)
class Steps:
    """The steps of a meter from each reading to the next."""

    end_s: Array
    #: NaN where it is not known.
    water_m3: Array
    #: Each fault is marked once, at the step where it begins.
    faults: Array

    def notes(self, source: str, from_s: float = -np.inf) -> tuple[list[str], list[str]]:
        """The assumptions and the warnings for the faults from a time on."""
        assumptions: list[str] = []
        warnings: list[str] = []
        for fault, words in _WORDS.items():
            times = self.end_s[(self.faults == fault) & (self.end_s >= from_s)].astype("datetime64[s]")
            if not len(times):
                continue
            first = f"at {moment(times[0])} UTC"
            when = first if len(times) == 1 else f"{len(times):,} times, first {first}"
            is_routine = fault == Fault.RESET and np.sum(self.faults == fault) >= _ROUTINE_RESETS
            notes = assumptions if is_routine or fault == Fault.ROLL_OVER else warnings
            notes.append(f"The meter in {source} {words.format(when=when)}")
        return assumptions, warnings


def meter_steps(time_s: Array, readings_m3: Array, flux: Array) -> Steps:
    """The steps between the readings that are not NaN. `flux` is the wind times the LWC on board, or NaN."""
    rows = np.flatnonzero(np.isfinite(readings_m3))
    if len(rows) < 2:
        return Steps(time_s[:0], np.empty(0), np.empty(0, int))
    highest_flux = np.fmax(np.fmax.reduceat(flux, rows)[:-1], flux[rows[1:]])
    meter = _Meter(time_s[rows], readings_m3[rows], highest_flux)
    meter.mend_falls()
    meter.drop_jumps()
    return Steps(time_s[rows[1:]], meter.water_m3, meter.faults)


class _Meter:
    """The steps of a meter while their faults are being found and mended."""

    def __init__(self, time_s: Array, readings_m3: Array, flux: Array) -> None:
        self.start_s = time_s[:-1]
        self.length_s = np.diff(time_s)
        self.before_m3 = readings_m3[:-1]
        self.after_m3 = readings_m3[1:]
        self.flux = flux
        self.water_m3 = self.after_m3 - self.before_m3
        self.faults = np.full(len(self.start_s), Fault.NONE)
        self.is_mended = np.zeros(len(self.start_s), bool)

        self.rate = np.maximum(self.water_m3, 0) / self.length_s
        padded = np.pad(self.rate, 1)
        self.is_out_of_line = self.rate > _JUMP_RATIO * np.maximum(padded[:-2], padded[2:])
        #: What a high flow would bring in each step; NaN where too little flows to tell.
        self.high_m3 = np.full(len(self.start_s), np.nan)
        for week, around in self._weeks():
            rises = self.rate[around] > 0
            in_line = rises & ~self.is_out_of_line[around]
            telling = in_line if in_line.sum() >= _FEWEST_RISES else rises
            if telling.sum() >= _FEWEST_RISES:
                high = np.quantile(self.rate[around][telling], _HIGH_QUANTILE, method="lower")
                self.high_m3[week] = high * self.length_s[week]

    def mend_falls(self) -> None:
        """A meter cannot run backwards, so each fall is the start or the end of a fault."""
        fall_m3 = -self.water_m3
        is_large = (fall_m3 > _JITTER * np.abs(self.before_m3)) | (fall_m3 > 2 * self.high_m3)
        for week, around in self._weeks():
            is_fall = fall_m3[around] > 0
            if is_fall.mean() > _NOISY_SHARE:
                usual_m3 = np.median(fall_m3[around][is_fall])
                if usual_m3 < np.median(self.high_m3[around]):
                    is_large[week] &= fall_m3[week] > _NOISE_RATIO * usual_m3
        for fall in np.flatnonzero(is_large).tolist():
            if self.is_mended[fall]:
                continue
            rise = self._rise_that_undoes(fall)
            if rise is None:
                self._mend_lasting_fall(fall)
            elif rise < fall:
                self._mend_spell(rise, fall, Fault.TOO_HIGH)
            else:
                self._mend_spell(fall, rise, Fault.TOO_LOW)

    def drop_jumps(self) -> None:
        """A real flow builds up and dies away, or comes with the fog that is measured on board. A jump does neither."""
        is_suspect = self.is_out_of_line & ~self.is_mended
        is_sound = ~self.is_out_of_line & ~self.is_mended
        is_far_out = is_suspect & (self.water_m3 > _JUMP_RATIO * self.high_m3)
        for week, around in self._weeks():
            lone_rates = np.sort(self.rate[around][is_suspect[around]])
            habit = lone_rates[-_HABIT] if len(lone_rates) >= _HABIT else 0.0
            sound = around.start + np.flatnonzero(is_sound[around])
            for step in week.start + np.flatnonzero(is_far_out[week]):
                if self.rate[step] > _JUMP_RATIO * habit and not self._can_be_water(step, sound):
                    self.water_m3[step] = np.nan
                    self.faults[step] = Fault.JUMP

    def _can_be_water(self, step: int, sound: Array) -> bool:
        """Whether it could flow in this step, or since the reading last moved, as after a logger that hung."""
        first = step
        while first and self.water_m3[first - 1] == 0 and self.start_s[step] - self.start_s[first - 1] < _WEEK_S:
            first -= 1
        since = slice(first, step + 1)
        with_flux = sound[self.flux[sound] > 0]
        if len(with_flux) >= _FEWEST_RISES and np.isfinite(self.flux[since]).all():
            rate_per_flux = self.rate[with_flux].sum() / self.flux[with_flux].sum()
            highest_rate = rate_per_flux * self.flux[step]
            likely_m3 = rate_per_flux * np.sum(self.flux[since] * self.length_s[since])
        else:
            highest_rate = self.rate[sound].max(initial=0)
            likely_m3 = self.rate[sound].sum() / max(len(sound), 1) * self.length_s[since].sum()
        return bool(self.rate[step] <= _JUMP_RATIO * highest_rate or self.water_m3[step] <= 2 * likely_m3)

    def _rise_that_undoes(self, fall: int) -> int | None:
        """The nearest step within a week that is as large as the fall, with some water on top."""
        size_m3 = -self.water_m3[fall]
        near = np.arange(*np.searchsorted(self.start_s, self.start_s[fall] + np.array([-_WEEK_S, _WEEK_S + 1])))
        on_top_m3 = self.water_m3[near] - size_m3
        most_m3 = np.fmax(size_m3, self.high_m3[near] + self.high_m3[fall])
        fits = ~self.is_mended[near] & (on_top_m3 >= -1e-6 * size_m3) & (on_top_m3 <= most_m3)
        came_from_there = (near < fall) & (self.before_m3[near] <= self.after_m3[fall])
        comes_back = (near > fall) & (self.after_m3[near] >= self.before_m3[fall])
        if self._is_to_zero(fall):  # A meter that is reset each day may well rise by as much on another.
            fits &= comes_back & ~(size_m3 <= 2 * self.high_m3[fall])
        rises = near[fits & (came_from_there | comes_back)]
        if size_m3 > 2 * self.high_m3[fall] and np.any(rises < fall):  # Such a rise needs a fall to explain it.
            rises = rises[rises < fall]
        return int(rises[np.argmin(np.abs(rises - fall))]) if len(rises) else None

    def _mend_spell(self, first: int, last: int, fault: Fault) -> None:
        """The readings between two steps are off. If they still count, the steps between them are sound."""
        ends = [first, last]
        between = slice(first + 1, last)
        in_both_m3 = self.water_m3[ends].sum()
        self.faults[first] = fault
        self.is_mended[ends] = True
        self.water_m3[ends] = np.nan
        is_dead = fault == Fault.TOO_LOW and self._is_to_zero(first)
        if not is_dead and in_both_m3 <= 2 * self.high_m3[ends].sum():
            # The error cancels in the sum of the two steps, which is shared out as the water flowed beside them.
            beside = [self._rate_beside(step) for step in ends]
            shares = self.length_s[ends] * (np.array(beside) if sum(beside) else 1.0)
            self.water_m3[ends] = max(in_both_m3, 0) * shares / shares.sum()
        elif not self.water_m3[between].any():
            self.water_m3[between] = np.nan
            self.is_mended[between] = True

    def _mend_lasting_fall(self, fall: int) -> None:
        high_m3 = self.high_m3[fall]
        dial_m3 = 10 ** np.ceil(np.log10(self.before_m3[fall])) if self.before_m3[fall] > 0 else np.nan
        across_m3 = dial_m3 + self.water_m3[fall]
        self.is_mended[fall] = True
        if self._is_to_zero(fall) and 0 < across_m3 <= 2 * high_m3 <= dial_m3 / 4:
            self.water_m3[fall] = across_m3
            self.faults[fall] = Fault.ROLL_OVER
            return
        self.water_m3[fall] = np.nan
        self.faults[fall] = Fault.RESET if self._is_to_zero(fall) else Fault.FALL
        # It may be back at a reading that it left only a few rows ago, in several wrong steps.
        recent = np.arange(max(fall - _GARBLED_ROWS, 0), fall)
        left_at = recent[self.before_m3[recent] <= self.after_m3[fall]]
        if self.faults[fall] == Fault.FALL and len(left_at):
            self.water_m3[left_at[-1] : fall] = np.nan
            self.is_mended[left_at[-1] : fall] = True

    def _is_to_zero(self, fall: int) -> bool:
        """Whether it shows no more than may have flowed since it started from zero."""
        return bool(self.after_m3[fall] <= np.fmax(2 * self.high_m3[fall], 0))

    def _rate_beside(self, step: int) -> float:
        beside = [each for each in (step - 1, step + 1) if 0 <= each < len(self.rate) and self.water_m3[each] >= 0]
        return float(np.mean(self.rate[beside])) if beside else 0.0

    def _weeks(self) -> list[tuple[slice, slice]]:
        """The steps of each week, and those that they are held against."""
        weeks = self.start_s // _WEEK_S

        def within(week: int, reach: int) -> slice:
            return slice(*np.searchsorted(weeks, [week - reach, week + reach + 1]))

        return [(within(week, 0), within(week, _WEEKS_AROUND)) for week in np.unique(weeks)]
