"""Dynamic programming: the series of heights and modes that gives the most product.

At the edge between two samples, the plant is on the ground or at one of the choices of height. The value of such a
state is the most that it can still make, and is found from the last sample backwards. The gains are the engine's own:

- a move takes the winch's time, in which the plant makes the mean of what it would at the two heights;
- a launch and a descent take the time to wind the tether, and make nothing;
- a spell in cloud makes its catch less the mesh's hold-up, or nothing if that is more.

The last rule needs no state for the water on the mesh. Each height has two states. To enter the *wet* one costs the
whole hold-up, and it then earns for as long as there is a catch. The *dry* one earns nothing. The better of the two is
what the spell gives.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from airhes_model.basics import Floats
from weather.dataset import Array

#: Of flights that make the same, the best moves least and stays up. These costs, in hours of rated product for each m
#: moved and each hour on the ground, are too small to decide anything else.
_MOVE_COST = 1e-10
_GROUND_COST = 1e-6
#: So many gains are worked out at a time, which keeps them in the processor's cache.
_BLOCK = 2**17
_GROUND = -1


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the plant can do in each sample. Arrays are on (sample, choice of height), except for the first two."""

    hours: Array
    #: When a launch in each sample starts, in hours after the sample does.
    launch_delay_h: Array
    height_m: Array
    #: The product in an hour, as a share of the rated one.
    rate: Array
    may_stay: Array
    may_launch: Array
    #: The time to pay out the tether.
    launch_h: Array
    #: The product that it costs to wet the mesh; None if it holds no water.
    wetting: Array | None
    #: For a plant that took this choice in the sample before: where it is, its rate there in this sample, how far it
    #: may move, and the time to reel it in.
    from_m: Array
    from_rate: Array
    longest_move_m: Array
    descent_h: Array
    climb_m_per_h: float


class Plan(NamedTuple):
    """The height to order in each sample, and whether the plant is to be down."""

    height_m: Array
    is_down: Array


def best_flight(choices: Choices, starts_aloft: bool) -> Plan:
    """The flight with the most product. A plant that starts aloft takes the best of the first sample's `from_m`."""
    search = _Search(choices)
    search.work_backwards()
    dry_values = search.values[0, : search.heights]
    return search.follow(int(dry_values.argmax()) if starts_aloft else search.ground)


class _Search:
    """The states are the heights with a dry mesh, those with a wet one if it holds water, and last the ground."""

    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.count, self.heights = choices.rate.shape
        self.layers = 1 if choices.wetting is None else 2
        self.ground = self.layers * self.heights
        #: The choice of height of each state aloft.
        self.choice_of = np.arange(self.ground) % self.heights
        self.edges_h = np.append(0.0, np.cumsum(choices.hours))
        #: On (edge, state). The row after the last edge is for descents that outlast the weather.
        self.values = np.zeros((self.count + 2, self.ground + 1))
        self.next_states = np.empty((self.count, self.ground + 1), np.int16)
        self.arrival, self.working_h = self._launches()
        self.landing, self.lateness = self._landings()

    def work_backwards(self) -> None:
        """Find the value and the best next state of every state, from the last sample to the first."""
        states = self.ground + 1
        samples = np.arange(self.count)[:, None]
        outlasts_sample = (self.arrival > samples) | (self.landing + self.lateness > samples + 1)
        slow_samples = set(np.flatnonzero(outlasts_sample.any(axis=1)).tolist())
        row_starts = np.arange(states) * states
        length = max(_BLOCK // states**2, 1)
        for first in reversed(range(0, self.count, length)):
            gains = self._gains(slice(first, min(first + length, self.count)))
            for sample in reversed(range(first, first + len(gains))):
                totals = gains[sample - first]
                totals += self.values[sample + 1]
                best = totals.argmax(axis=1)
                self.next_states[sample] = best
                self.values[sample] = totals.take(row_starts + best)
                if sample in slow_samples:
                    self._try_slow_winching(sample)

    def follow(self, state: int) -> Plan:
        """Take the best next state from the first sample to the last."""
        choices = self.choices
        taken = np.full(self.count, _GROUND)
        launches = []
        sample = 0
        while sample < self.count:
            following = self.next_states.item(sample, state)
            stop = sample + 1
            if following != self.ground:
                choice = following % self.heights
                if state == self.ground:
                    launches.append(sample)
                    stop = self.arrival.item(sample, choice) + 1
                taken[sample:stop] = choice
            elif state != self.ground:
                stop = self.landing.item(sample, state % self.heights)
            sample = stop
            state = following

        # While the plant is down, the order is that of its next launch.
        is_down = taken == _GROUND
        height_m = choices.height_m[np.arange(self.count), taken]
        next_up = np.minimum.accumulate(np.where(is_down, self.count - 1, np.arange(self.count))[::-1])[::-1]
        height_m = height_m[next_up]
        for launch in launches:
            if launch > 0 and self.arrival[launch, taken[launch]] == launch:
                earlier_m = height_m[launch - 2] if launch > 1 else choices.from_m[0]
                height_m[launch - 1] = self._order_before_launch_m(launch, taken[launch], earlier_m)
        return Plan(height_m, is_down)

    def _gains(self, samples: slice) -> Array:
        """On (sample, state, next state): the product of the step, or minus infinity if it cannot be made."""
        choices = self.choices
        hours = choices.hours[samples, None]
        move_m, product = self._moves(samples)
        cost = move_m * -_MOVE_COST
        cost += np.where(choices.may_stay[samples], 0.0, -np.inf)[:, None]
        np.copyto(cost, -np.inf, where=move_m > choices.longest_move_m[samples, :, None])
        net = product + cost

        gains = np.empty((len(hours), self.ground + 1, self.ground + 1))
        dry = slice(self.heights)
        wet = slice(self.heights, self.ground)
        if choices.wetting is None:
            gains[:, dry, dry] = net
        else:
            gains[:, dry, dry] = gains[:, wet, dry] = cost
            gains[:, wet, wet] = np.where(product > 0, net, -np.inf)
            gains[:, dry, wet] = gains[:, wet, wet] - choices.wetting[samples, None]

        numbers = np.arange(samples.start, samples.stop)[:, None]
        lands_at_once = self.landing[samples] + self.lateness[samples] == numbers + 1
        gains[:, :_GROUND, _GROUND] = np.tile(np.where(lands_at_once, -_GROUND_COST * hours, -np.inf), self.layers)
        gains[:, _GROUND, _GROUND] = -_GROUND_COST * hours[:, 0]

        # The engine counts a move from the order of the sample before, even if the plant was then down.
        launch_rate = np.maximum(net.max(axis=1) / hours, choices.rate[samples])
        working_h = np.where(self.arrival[samples] == numbers, self.working_h[samples], np.nan)
        wetting = None if choices.wetting is None else choices.wetting[samples]
        gains[:, _GROUND, :_GROUND] = _launch_gains(launch_rate, working_h, wetting)
        return gains

    def _moves(self, samples: slice) -> tuple[Array, Array]:
        """On (sample, choice before, choice): the length of the move, and the product of the sample."""
        choices = self.choices
        rate = choices.rate[samples, None]
        move_m = np.abs(choices.height_m[samples, None] - choices.from_m[samples, :, None])
        product = choices.from_rate[samples, :, None] - rate
        product *= move_m
        product /= 2 * choices.climb_m_per_h
        product += rate * choices.hours[samples, None, None]
        return move_m, product

    def _order_before_launch_m(self, sample: int, choice: int, earlier_m: Floats) -> float:
        """The order from which the move that the engine counts in a launch gives most."""
        choices = self.choices
        move_m, product = (each[0, :, choice] for each in self._moves(slice(sample, sample + 1)))
        from_m = choices.from_m[sample]
        can_be_made = move_m <= choices.longest_move_m[sample]
        can_be_made &= np.abs(from_m - earlier_m) <= choices.climb_m_per_h * choices.hours[sample - 1]
        gain = (product - choices.rate[sample, choice] * choices.hours[sample]) * can_be_made
        return from_m[gain.argmax()] if gain.max() > 0 else choices.height_m[sample, choice]

    def _launches(self) -> tuple[Array, Array]:
        """For a launch in each sample to each height: the sample in which it arrives, and the hours left of that.

        The hours are NaN if the launch cannot be made.
        """
        choices = self.choices
        starts_h = (self.edges_h[:-1] + choices.launch_delay_h)[:, None]
        arrival = np.repeat(np.arange(self.count)[:, None], self.heights, axis=1)
        working_h = np.minimum(self.edges_h[1:, None] - starts_h - choices.launch_h, choices.hours[:, None])
        working_h[~choices.may_launch | (choices.launch_delay_h >= choices.hours)[:, None]] = np.nan
        # The tether that a height needs changes with the wind, so a long launch is followed from sample to sample.
        sample, choice = np.nonzero(working_h < 0)
        later = sample
        while len(sample):
            later = later + 1
            within = np.minimum(later, self.count - 1)
            goes_on = (later < self.count) & choices.may_stay[within, choice]
            goes_on &= choices.height_m[within, choice] == choices.height_m[sample, choice]
            left_h = self.edges_h[within + 1] - starts_h[sample, 0] - choices.launch_h[within, choice]
            left_h = np.where(goes_on, np.minimum(left_h, choices.hours[within]), np.nan)
            arrival[sample, choice] = np.where(goes_on, later, sample)
            working_h[sample, choice] = left_h
            sample, choice, later = (each[left_h < 0] for each in (sample, choice, later))
        return arrival, working_h

    def _landings(self) -> tuple[Array, Array]:
        """For a descent in each sample from each height: the first sample with a launch, and the share of it lost."""
        landing = np.repeat(np.arange(1, self.count + 1)[:, None], self.heights, axis=1)
        lateness = np.zeros(landing.shape)
        sample, choice = np.nonzero(self.choices.descent_h > self.choices.hours[:, None])
        landed_h = self.edges_h[sample] + self.choices.descent_h[sample, choice]
        place = np.maximum(np.interp(landed_h, self.edges_h, np.arange(self.count + 1)), sample + 1)
        landing[sample, choice], lateness[sample, choice] = np.divmod(place, 1)
        return landing, lateness

    def _try_slow_winching(self, sample: int) -> None:
        """Add the launches and descents that outlast a sample. A landing between two edges is interpolated."""
        choices = self.choices
        values = self.values[sample]
        next_states = self.next_states[sample]

        arrival = self.arrival[sample]
        heights = np.arange(self.heights)
        wetting = None if choices.wetting is None else choices.wetting[arrival, heights]
        launched = _launch_gains(choices.rate[arrival, heights], self.working_h[sample], wetting)
        launched += self.values[arrival[self.choice_of] + 1, np.arange(self.ground)]
        best = launched.argmax()
        if launched[best] > values[_GROUND]:
            values[_GROUND] = launched[best]
            next_states[_GROUND] = best

        on_ground = self.values[:, _GROUND]
        landing = self.landing[sample]
        landed = on_ground[landing] + self.lateness[sample] * (on_ground[landing + 1] - on_ground[landing])
        landed -= _GROUND_COST * (self.edges_h[landing] - self.edges_h[sample])
        landed = landed[self.choice_of]
        is_better = landed > values[:_GROUND]
        values[:_GROUND][is_better] = landed[is_better]
        next_states[:_GROUND][is_better] = self.ground


def _launch_gains(rate: Array, working_h: Array, wetting: Array | None) -> Array:
    """What a launch to each state aloft makes in the sample in which it arrives."""
    gains = rate * working_h
    if wetting is not None:
        gains = np.concatenate([0 * working_h, np.where(gains > 0, gains - wetting, np.nan)], axis=-1)
    return np.where(np.isnan(gains), -np.inf, gains)
