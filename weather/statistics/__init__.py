"""Statistics of a weather record, and fitting the weather generator to it.

`description` gives a record's plain statistics. `fitting` finds the generator's keys, with `cycles` for the seasons
and the day, `persistence` for autocorrelation, and `cloud_layer` and `cloud_fitting` for the cloud. `dry_spells` then
checks the fit on figures that it was not fitted to. `long_term` carries a season's measurements to the long term.
"""

from .cloud_layer import CLOUD_G_M3
from .long_term import (
    FEWEST_PERIODS,
    LEAST_CORRELATION,
    LEAST_MONTH_DAYS,
    SEASON_SIGMA,
    Z_80,
    LongTerm,
    Periods,
    Prediction,
    Reference,
    correlation_of,
    mean_of_months,
    month_days,
    predict,
)
from .persistence import autocorrelation, spells_h
