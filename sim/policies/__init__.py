"""Control policies: when to come down, when to go up, and what height to seek.

A policy is a class with the method ``orders(outlook)``: see `Policy` in `sim/engine/policy.py`. One that only you need
takes no change to airhes: set ``control.policy`` to ``file.py:Class``. To add a built-in one:

1. Write its class in a new file here. `Threshold` is the usual base, and `OnDemand` shows one with a SimPy process.
2. Give it a row in `BUILT_IN`, in `scenarios/definition/policies.py`, and in `AT_ONE_HEIGHT` if it keeps to
   ``control.height_m``. It can then be run as ``control.policy``.
3. Name it in `standard_policies`, in `scenarios/jobs/standard_policies.py`. Until then `compare` refuses its name.
   Its hint on the web page is in `scenarios/app/tabs/compare.py`.
4. Declare its settings in `Rules`, in `sim/engine/policy.py`, and name it in the description of ``policy`` there. Give
   the settings a row in `scenarios/definition/unused_key_rules/operation.py`, so that a user who sets them for another
   policy is told.
5. List the class in `sim/__init__.pyi`, and rewrite the manual's list of keys with ``python -m tests.keys_page``.
"""

from .look_ahead import PERFECT_FORECAST
from .optimal import UPPER_BOUND, Greedy
