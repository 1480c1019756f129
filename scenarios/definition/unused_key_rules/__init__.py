"""The rules by which a key has no effect in a scenario, as rows of data.

A plant on the ground has no balloon, a quote replaces an estimate, and a weather file replaces the simulated climate.
A user who sets a key that such a choice has switched off is told so, and told which key acts instead.
"""

from . import hardware, operation, weather_source
from .rule import Rule

#: Where several rules cover a key, the user is told of the first.
RULES = [*hardware.RULES, *operation.RULES, *weather_source.RULES]
