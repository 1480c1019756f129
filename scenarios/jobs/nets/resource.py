"""The fog resource of a site: the long-term yield of a m2 of mesh, its range, and a long series of days."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import xarray as xr

from sim.months import month_of
from weather.dataset import Array
from weather.record_estimates import estimates_of, water_range
from weather.statistics import Z_80, LongTerm, Periods, Prediction, Reference, predict

from .reference import FogIndex, periods_of
from .screening import Screened
from .series import Days

#: With no readings, the share of the fog that a mesh catches is uncertain by this much, in the logarithm. It puts the
#: 80 % range at 0.6 to 1.7 times the model's.
_MESH_SIGMA = 0.4
#: A range in the logarithm cannot reach down to a rival estimate of no fog at all, and stops at this share.
_LOWEST_RATIO = 0.02
#: The assumed spread from year to year counts as this many years of the record.
_PRIOR_YEARS = 2
#: A year shows that spread if it has this share of the days of the fullest year, and at least this many.
_LEAST_YEAR_SHARE = 0.6
_LEAST_YEAR_DAYS = 90
#: The powers to which the index may be raised, so that its days vary as much as the readings do.
_POWERS = np.linspace(1, 3, 21)


@dataclass(frozen=True)
class Resource:
    """What a m2 of mesh yields, in L/m2 a day.

    The `basis` is `corrected` for readings that a reference has carried to the long term, `measured` for the readings'
    own mean, `estimated` for the model on the weather alone, and `calibrated` for a model that was fitted before.
    """

    basis: Literal["corrected", "measured", "estimated", "calibrated"]
    long_term: LongTerm
    #: The standard deviation of the logarithm of one year's yield.
    year_sigma: float
    #: The long series, whose mean is the long-term median.
    days: Days
    #: With readings: how the long term was found, and the readings by day.
    prediction: Prediction | None = None
    periods: Periods | None = None

    @property
    def resolution_days(self) -> float:
        """How long the readings behind the long series are, if that is over a day."""
        if self.basis != "measured" or not self.periods:
            return 1.0
        return max(float(np.median(self.periods.days)), 1.0)

    @property
    def p90(self) -> float:
        """The yield that nine years in ten pass."""
        return self.long_term.p90(self.year_sigma)


def measured_resource(
    readings: Screened, index: FogIndex | None, record: xr.Dataset | None, year_pct: float
) -> Resource:
    """The resource from a collector's readings, by measure-correlate-predict where the reference is of use."""
    periods = periods_of(readings.log, index)
    measured_days = readings.days
    reference = None
    index_days = measured_days
    if index and record is not None:
        index_days = _as_variable_as(periods.concurrent, index.days)
        reference = Reference(index.days.mean, _years(index.days), is_measured=not water_range(estimates_of(record)))
    prediction = predict(periods, reference, _year_sigma(index_days, year_pct))
    days = index_days if prediction.uses_reference else measured_days
    return Resource(
        basis="corrected" if prediction.uses_reference else "measured",
        long_term=prediction.long_term,
        year_sigma=_year_sigma(days, year_pct),
        days=days.with_mean(prediction.long_term.median),
        prediction=prediction,
        periods=periods,
    )


def estimated_resource(
    days: Days, record: xr.Dataset, year_pct: float, rivals_l_m2_day: list[float], fitted_sigma: float | None
) -> Resource:
    """The resource from the model's catch in the weather, with the range of the weather's estimates and of the mesh.

    The range also spans the yields of rival estimates. A calibrated scenario has its own `fitted_sigma` instead.
    """
    year_sigma = _year_sigma(days, year_pct)
    if fitted_sigma is not None:
        return Resource("calibrated", LongTerm(days.mean, fitted_sigma, fitted_sigma), year_sigma, days)
    ratios = [*(water_range(estimates_of(record)) or [1.0]), *(each / (days.mean or 1) for each in rivals_l_m2_day)]
    lowest = max(min(ratios), _LOWEST_RATIO)
    highest = max(ratios)
    shared = np.hypot(_MESH_SIGMA, year_sigma / np.sqrt(max(_years(days), 1)))
    below, above = np.hypot(shared, np.log([lowest, highest]) / Z_80).tolist()
    return Resource("estimated", LongTerm(days.mean, below, above), year_sigma, days)


def _years(days: Days) -> float:
    """How many times the series holds each of its months."""
    return float(days.known.sum() / (365.25 / 12 * max(len(days.months), 1)))


def _as_variable_as(periods: Periods, index: Days) -> Days:
    """The index, raised to the power at which it varies from day to day as much as the readings do.

    An estimate of fog is smoother than the catch, and a tank that was sized on it would be too small.
    """
    if not periods.measured.any() or not periods.index.any():
        return index

    def variation(rates: Array) -> float:
        mean = np.average(rates, weights=periods.days)
        return float(np.sqrt(np.average((rates / mean - 1) ** 2, weights=periods.days)))

    wanted = variation(periods.measured / periods.days)
    power = min(_POWERS, key=lambda each: abs(variation((periods.index / periods.days) ** each) - wanted))
    rates = index.amount / index.known
    # Beyond the wettest day that was measured, nothing shows that the catch goes on rising faster than the index.
    steepening = np.minimum(rates / np.max(periods.index / periods.days), 1) ** (power - 1)
    return Days(index.date, index.amount * steepening, index.known)


def _year_sigma(days: Days, assumed_pct: float) -> float:
    """The spread of the series' years, each against the usual for its own days, pooled with the assumed spread."""
    usual = np.nan_to_num(days.by_month)[month_of(days.date)] * days.known
    known, actual, expected = (np.bincount(days.year, each) for each in (days.known, days.amount, usual))
    is_full = (known >= max(_LEAST_YEAR_SHARE * known.max(), _LEAST_YEAR_DAYS)) & (expected > 0)
    degrees = max(int(is_full.sum()) - 1, 0)
    squares = degrees * np.var(actual[is_full] / expected[is_full], ddof=1) if degrees else 0.0
    variance = (squares + _PRIOR_YEARS * (assumed_pct / 100) ** 2) / (degrees + _PRIOR_YEARS)
    return float(np.sqrt(np.log1p(variance)))
