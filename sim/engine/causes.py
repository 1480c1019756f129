"""The causes by which downtime is counted."""

from collections.abc import Mapping

import numpy as np

from weather.dataset import Array

from ..settings import SimulationError

CRASH = "loss"
CREW_WAIT = "crew_wait"
RELAUNCH_WAIT = "relaunch_wait"
#: When outages overlap, the hours go to the first of these. The causes of users' processes come after them, then
#: waiting for the crew, and then the weather.
OUTAGE_CAUSES = (CRASH, "failure", "maintenance", "gas_top_up", "no_fly", "other_stop")


class Causes:
    """Small numbers for the names of causes, so that an array can hold them. 0 is no cause."""

    def __init__(self) -> None:
        self.names = [""]
        self._codes = {"": 0}

    def code(self, name: str) -> int:
        if name not in self._codes:
            self._codes[name] = len(self.names)
            self.names.append(name)
        return self._codes[name]

    def first(self, count: int, *groups: Mapping[str, Array]) -> Array:
        """For each sample, the code of the first cause that holds."""
        codes = np.zeros(count, np.int16)
        causes = [item for group in groups for item in group.items()]
        for name, holds in reversed(causes):
            if np.asarray(holds).dtype != bool or np.shape(holds) not in ((), (count,)) or not name:
                raise SimulationError(f"the policy's cause {name!r} needs a name, and True or False for each sample.")
            np.copyto(codes, self.code(name), where=holds)
        return codes
