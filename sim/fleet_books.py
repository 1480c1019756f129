"""Adds up a fleet's ledgers while it runs: each plant's totals, and one series for all of them."""

from functools import partial

import numpy as np

from weather.dataset import Array

from .engine.log import Ledger, Log
from .engine.plant import RATES
from .engine.setup import Setup
from .engine.state import MODES, OPERATING
from .months import Months
from .summary import Totals


class FleetBooks:
    """Keeps no ledger, so its memory is that of one plant's series however large the fleet is."""

    def __init__(self, simulation: Setup, logs: list[Log], months: Months) -> None:
        self.months = months
        self.totals = [Totals(simulation, log, months) for log in logs]
        self._log = logs[0]
        self._count = len(self._log.stamps_ms)
        #: For each sample, summed over the plants: the hours, and each rate and each state times its hours.
        self._hours = np.zeros(self._count)
        self._rates = {name: np.zeros(self._count) for name in RATES}
        self._states: dict[str, Array] = {}
        self._peaks_n = np.zeros(self._count)
        #: The hours in each mode but operating, and on the ground for each cause.
        self._by_mode: dict[int, Array] = {}
        self._by_cause: dict[int, Array] = {}
        for log, totals in zip(logs, self.totals, strict=True):
            log.on_ledger = partial(self._add, totals)

    def columns(self) -> dict[str, Array]:
        """The fleet's series. Rates are totals, states are means, and the mode and cause are those of most hours."""
        plants = len(self.totals)
        is_known = self._hours > 0
        hours = np.where(is_known, self._hours, np.nan)
        by_mode = self._by_mode | {OPERATING: self._hours - sum(self._by_mode.values())}
        states = {name: total / hours for name, total in self._states.items()}
        if states:
            states["peak_tension_n"] = np.where(is_known, self._peaks_n, np.nan)
        return {
            "mode": _longest(by_mode, [*MODES], "missing", self._count),
            "cause": _longest(self._by_cause, self._log.causes.names, "", self._count),
            "hours": self._hours / plants,
            "operating_share": np.maximum(by_mode[OPERATING] / hours, 0),
            **{name: plants * total / hours for name, total in self._rates.items()},
            **states,
        }

    def _add(self, totals: Totals, ledger: Ledger) -> None:
        totals.add(ledger)
        first = int(ledger.row[0])
        sample = ledger.row - first
        rows = slice(first - self._log.first_row, int(ledger.row[-1]) + 1 - self._log.first_row)
        hours = ledger.hours
        working_h = hours * (ledger.mode == OPERATING)

        def add(table: dict, name: str | int, amounts: Array, samples: Array = sample) -> None:
            if name not in table:
                table[name] = np.zeros(self._count)
            np.add.at(table[name][rows], samples, amounts)

        np.add.at(self._hours[rows], sample, hours)
        np.maximum.at(self._peaks_n[rows], sample, ledger.states["peak_tension_n"])
        for name, rate in ledger.outputs.items():
            add(self._rates, name, rate * working_h)
        add(self._rates, "winch_kw", ledger.winch_kwh)
        for name, values in ledger.states.items():
            add(self._states, name, values * hours)
        idle = np.flatnonzero(ledger.mode != OPERATING)
        for table, codes in ((self._by_mode, ledger.mode[idle]), (self._by_cause, ledger.cause[idle])):
            for code in np.flatnonzero(np.bincount(codes)).tolist():
                steps = idle[codes == code]
                add(table, code, hours[steps], sample[steps])
        self._by_cause.pop(0, None)  # Launches and descents have no cause.


def _longest(hours_by_code: dict[int, Array], names: list[str], if_none: str, count: int) -> Array:
    """For each sample, the name of the code that has the most hours. Of a tie, the first in the alphabet."""
    codes = sorted(hours_by_code, key=names.__getitem__)
    labels = np.array([if_none, *(names[code] for code in codes)], object)
    return labels[np.argmax(np.round([np.zeros(count), *(hours_by_code[code] for code in codes)], 9), axis=0)]
