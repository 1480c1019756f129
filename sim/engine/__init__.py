"""The engine: SimPy processes that run plants through weather, over physics that is worked out on arrays.

Start with `site`, which makes the run's one environment and starts the processes in it:

- `operator`: waits for fair weather and a team, launches, works and descends;
- `outages`: failures, maintenance, gas top-ups and other stops, which interrupt the operator;
- `crashes`: total losses, and the time that it takes to replace the plant;
- `winch`: moves to the heights that a process orders;
- `crew`: the teams for which launches and jobs queue;
- the user's own processes and the reactive policies, which see a plant through `handle`.

The processes of one plant share its `unit`. None of them ticks once a sample: they sleep until the next change that
the plant's `timetable` shows. A timetable comes from the weather (`atmosphere`), the `policy` and the physics
(`flight`, `course`, `gas`, `hazard`). After each chunk of weather, `ledger` adds up what happened.
"""

from .causes import CRASH
from .plant import RATES
from .vocabulary import Vocabulary
