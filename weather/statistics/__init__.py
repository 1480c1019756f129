"""Statistics of a weather record, and fitting the weather generator to it.

`description` gives a record's plain statistics. `fitting` finds the generator's keys, with `cycles` for the seasons
and the day, `persistence` for autocorrelation, and `cloud_layer` and `cloud_fitting` for the cloud. `dry_spells` then
checks the fit on figures that it was not fitted to.
"""

from .cloud_layer import CLOUD_G_M3
from .persistence import autocorrelation, spells_h
