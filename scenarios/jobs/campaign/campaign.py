"""Plans a test campaign: its month, its length, its cost and risk, and its stop rule."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from airhes_base.messages import Phrase
from sim.names import attributes_of
from sim.twin import LogSource
from weather.dataset import Array

from ...compute.runner import Compute
from ...definition.scenario import Scenario
from ...definition.uncertainty import Spread
from ...errors import ScenarioError
from ..cases import shared_weather, stale_ranges
from ..ensemble import InputRanges, input_ranges
from ..outcome import Outcome
from .members import MONTH_OF_DAY, YEAR_DAYS, Members, fly_members
from .progress import Progress, progress_of, read_log
from .trials import LONGEST_DAYS, Trials
from .years import Years, years_for

#: No campaign is shorter than this.
SHORTEST_DAYS = 7
#: A plant with this share of the P90 is the example of a poor one.
POOR_SHARE = 0.5
#: Each member takes about 1 MB while its campaigns are scored.
_MOST_MEMBERS = 2000
#: A seasonal shape whose months differ by less than this has no seasons.
_FLAT_SHAPE = 0.2
#: The quantiles of a low, a middle and a high value.
_RANGE = (0.1, 0.5, 0.9)
_FIRSTS_OF_MONTHS = np.searchsorted(MONTH_OF_DAY, np.arange(12)).tolist()


@dataclass(frozen=True, kw_only=True)
class Campaign(Outcome):
    """The outcome of `campaign`. Its dataset has the error, the water, the cost and the risk by each `day`."""

    within_pct: float
    #: From 1 to 12. With a log, it is that of its first reading.
    start_month: int
    #: None if two years will not do.
    days: int | None
    #: The days that a campaign needs from the start of each month, and its error on (month, day).
    days_by_month: list[int | None]
    error_pct_by_month: Array
    seasonal_shape: Array
    #: The long-term yield before any measurement: the median over the inputs' ranges, between the ends of 80 %.
    prior_m3_per_day: tuple[float, float, float]
    #: What nine years in ten pass, over those ranges.
    p90_m3_per_day: float
    #: The chance that the stop rule ends a plant with `POOR_SHARE` of that.
    poor_stop_chance: float
    #: Medians over the inputs' ranges.
    capital_usd: float
    crash_usd: float
    #: The share of the members that give no water at all, and so have no relative error.
    share_dry: float
    members: int
    years: Years
    is_estimated: bool
    ranges: InputRanges
    #: The ranges that are not drawn, because the weather is a record; and those that do not hold their key's value.
    undrawn: list[str]
    stale: dict[str, Spread]
    #: `fleet.plants` as it was given. The campaign is that of one plant.
    fleet_plants: int
    progress: Progress | None

    @property
    def last_day(self) -> int:
        """The day up to which the stop rule goes."""
        return int(self.dataset["least_water_m3"].count())


def campaign(
    scenario: Scenario,
    within: float,
    weather: xr.Dataset | None = None,
    *,
    telemetry: LogSource | None = None,
    members: int | None = None,
    compute: Compute | None = None,
) -> Campaign:
    """Simulate campaigns over the years of weather and the inputs' ranges. See `scenarios.campaign`."""
    _check(scenario, within, members)
    fleet_plants = scenario.fleet.plants
    if fleet_plants > 1:
        scenario = scenario.changed({"fleet.plants": 1})
    log = None if telemetry is None else read_log(scenario, telemetry)
    record = shared_weather(scenario, weather)
    years = years_for(scenario, record)
    ranges = input_ranges(scenario, record, is_own_weather=False)
    undrawn = [] if record is None else [key for key in ranges.spreads if key.startswith(("weather.", "estimate."))]
    spreads = {key: spread for key, spread in ranges.spreads.items() if key not in undrawn}
    flown = fly_members(scenario, members or years.members_for(scenario), record, years, spreads, compute)
    if not flown.water_m3.any():
        raise ScenarioError(
            "the plant gives no water in this weather, so a campaign has no yield to measure. ",
            Phrase.unless_on_page("`airhes run`", "Simulate"),
            " says why.",
        )

    is_estimated = bool(scenario.weather.estimate if record is None else record.attrs.get("estimate"))
    trials_from = partial(Trials, flown, years, is_estimated)
    every_day = np.ones(LONGEST_DAYS)
    errors_pct = np.array([trials_from(day, every_day).error_pct for day in _FIRSTS_OF_MONTHS])
    if log:
        trials = trials_from(log.start_day, log.measured_from_here_on)
    else:
        months = _ranked_months(errors_pct, within, years.missing_months)
        has_seasons = years.basis == "record" or np.ptp(flown.seasonal_shape) > _FLAT_SHAPE
        # With no seasons the best month is only the luckiest, and its error too small. The middle one is typical.
        month = months[0] if has_seasons else months[len(months) // 2]
        trials = trials_from(_FIRSTS_OF_MONTHS[month], every_day)

    days = _days_needed(trials.error_pct, within)
    if log and trials.error_pct[log.days - 1] > within:  # The error may have been lower on an earlier day.
        days = _days_needed(trials.error_pct, within, at_least=log.days)
    p90_m3_per_day = float(np.quantile(flown.yearly_m3_per_day, 0.1))
    least_shares = trials.least_shares(max(days or LONGEST_DAYS, log.days if log else 0))
    least_water_m3 = p90_m3_per_day * least_shares
    low, median, high = np.quantile(flown.long_term_m3_per_day, _RANGE).tolist()
    return Campaign(
        scenario=scenario,
        dataset=_by_day(flown, trials, least_water_m3),
        weather=record,
        failed=flown.failed,
        resumed=flown.resumed,
        within_pct=within,
        start_month=int(MONTH_OF_DAY[trials.start_day]) + 1,
        days=days,
        days_by_month=[_days_needed(error_pct, within) for error_pct in errors_pct],
        error_pct_by_month=errors_pct,
        seasonal_shape=flown.seasonal_shape,
        prior_m3_per_day=(low, median, high),
        p90_m3_per_day=p90_m3_per_day,
        poor_stop_chance=trials.stop_chance(least_shares, POOR_SHARE) if p90_m3_per_day else 0.0,
        capital_usd=float(np.median(flown.capital_usd)),
        crash_usd=float(np.median(flown.crash_usd)),
        share_dry=float(np.mean(flown.long_term_m3_per_day == 0)),
        members=len(flown.water_m3),
        years=years,
        is_estimated=is_estimated,
        ranges=InputRanges(spreads, ranges.sources, ranges.is_assumed),
        undrawn=undrawn,
        stale=stale_ranges(scenario),
        fleet_plants=fleet_plants,
        progress=progress_of(log, trials, least_water_m3, days) if log else None,
    )


def _check(scenario: Scenario, within: float, members: int | None) -> None:
    if members is not None and not 1 <= members <= _MOST_MEMBERS:
        name = Phrase("--members", "members", "the number of plants")
        raise ScenarioError(name, f" is {members:,}, but it must be from 1 to {_MOST_MEMBERS:,}.")
    if not 0 < within < np.inf:
        name = Phrase("--within", "within", "the error that is wanted")
        raise ScenarioError(name, f" is {within:g}. Give the error that will do in percent, above 0: such as 30.")
    if not scenario.kind.collects_water:
        raise ScenarioError(
            f"a campaign measures water, and {scenario.name} collects none. Try practical-pilot, or another plant with "
            "a mesh."
        )


def _days_needed(error_pct: Array, within: float, at_least: int = 0) -> int | None:
    """The first day on which the error is small enough. None if there is none."""
    days = np.flatnonzero(error_pct <= within) + 1
    days = days[days >= max(at_least, SHORTEST_DAYS)]
    return int(days[0]) if len(days) else None


def _ranked_months(errors_pct: Array, within: float, missing_months: list[int]) -> list[int]:
    """The months, from 0, by the length of their campaign; of equals, the one that learns soonest comes first.

    The best of twelve samples is partly the luckiest. So each month is judged together with its neighbours, and must
    also do by itself. The months that the record lacks are left out, unless it lacks them all.
    """
    smoothed_pct = (np.roll(errors_pct, 1, axis=0) + 2 * errors_pct + np.roll(errors_pct, -1, axis=0)) / 4

    def merit(month: int) -> tuple[bool, float, float]:
        is_out_of_reach = _days_needed(errors_pct[month], within) is None
        days = _days_needed(smoothed_pct[month], within) or np.inf
        return is_out_of_reach, days, smoothed_pct[month, : YEAR_DAYS // 2].mean()

    held = [month for month in range(12) if month + 1 not in missing_months]
    return sorted(held or range(12), key=merit)


def _by_day(members: Members, trials: Trials, least_water_m3: Array) -> xr.Dataset:
    """The figures of a campaign that ends on each day."""
    day = np.arange(1, LONGEST_DAYS + 1)
    costs_usd = members.capital_usd[:, None] + np.outer(members.running_usd_per_year, day / YEAR_DAYS)
    low_usd, median_usd, high_usd = np.quantile(costs_usd, _RANGE, axis=0)
    columns = {
        "error_pct": trials.error_pct,
        "expected_water_m3": np.median(members.long_term_m3_per_day) * trials.seasonal_days,
        "least_water_m3": np.pad(least_water_m3, (0, LONGEST_DAYS - len(least_water_m3)), constant_values=np.nan),
        "low_cost_usd": low_usd,
        "cost_usd": median_usd,
        "high_cost_usd": high_usd,
        "crash_chance": trials.crash_chance,
    }
    variables = {name: ("day", values, attributes_of(name)) for name, values in columns.items() if values is not None}
    return xr.Dataset(variables, {"day": ("day", day, {"long_name": "Day of the campaign", "units": "1"})})
