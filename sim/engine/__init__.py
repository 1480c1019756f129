"""The engine: SimPy processes that run plants through weather, over physics that is worked out on arrays.

Read `site` first, which makes the run's one environment, and then `operator`. Each plant has these processes:

- `operator`: waits for fair weather and a team, launches, works and descends;
- `outages`: failures, maintenance, gas top-ups and other stops, which interrupt the operator;
- `crashes`: total losses, and the time that it takes to replace the plant;
- the user's own processes and the reactive policies, which see a plant through `handle`. The `winch` moves the plant
  to the heights that they order.

The processes of one plant share its `unit`. All plants share the `crew`, a resource for which launches and jobs queue.

No process ticks once a sample: each sleeps until the next change that the plant's `timetable` shows. A timetable comes
from the weather (`atmosphere`), the `policy` and the physics (`flight`, `course`, `gas`, `hazard`). After each chunk of
weather, `ledger` adds up what happened.

The engine's words:

- A *sample* is one time step of the weather, often an hour. A *chunk* is the samples that are in memory at once.
- A *timetable* has the plant's height, loads, outputs and any cause to come down, for each sample of a chunk.
- A *hold* keeps a plant on the ground for an outage or a process: ``with Hold(unit, cause)``. The *relaunch hold*
  (``hold_h``, ``hold_ms``) is another thing: how long the weather must have been fair before a launch.
- A *hazard* is a rate of crashes, or its sum over a time. A *sheltered* plant is on the ground, and bears only the
  hazard of mishaps.

What differs from plain SimPy is in `clock`:

- ``env.now`` counts whole milliseconds, and stands still where the weather is missing.
- ``yield Alarm(env, time_ms)`` is a timeout until a time, with a priority among the events of that instant.
- ``yield sleep.until(...)`` is an alarm that another process may bring forward, with ``sleep.wake()``.
- A run can stop and go on later, but a generator cannot be stored. So the built-in processes keep all that they know
  in `state`, and each can start in the middle of its story.
"""

from .causes import CRASH
from .plant import RATES
from .vocabulary import Vocabulary
