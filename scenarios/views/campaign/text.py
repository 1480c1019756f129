"""What `airhes campaign` says: the verdict, the answer and the table."""

import calendar
import math

from ...jobs.campaign.campaign import Campaign
from ...jobs.campaign.progress import Progress
from ..page import Table
from ..wording import about_dollars, amount, number, percent, plural, product_of, rough_dollars
from .lengths import listed_lengths, on_day

_WATER = "water_m3_per_h"
#: The table goes on to this many times the campaign's length, and at least to a quarter of a year.
_SHOWN_BEYOND = 3
_ALWAYS_SHOWN_DAYS = 90
_NEARLY_ALL = 0.98
#: Months differ notably by this factor.
_NOTABLE = 1.3


def volume(water_m3: float) -> str:
    """In litres or in m3, whichever reads best."""
    return f"{number(1000 * water_m3, 2)} litres" if 0 < water_m3 < 1 else f"{number(water_m3, 3)} m3"


def _daily(m3_per_day: float) -> str:
    return amount(m3_per_day / 24, _WATER, 2)


def _daily_range(low_m3_per_day: float, high_m3_per_day: float) -> str:
    if math.isnan(high_m3_per_day):
        return f"{_daily(low_m3_per_day)} or more"
    product = product_of(_WATER, high_m3_per_day / 24)
    return f"{number(low_m3_per_day / 24 * product.factor, 2)} to {_daily(high_m3_per_day)}"


def error_words(error_pct: float) -> str:
    return f"{error_pct:.0f} %" if error_pct >= 9.5 else percent(error_pct / 100)


def headline(outcome: Campaign) -> str:
    """What to do."""
    goal = f"within {outcome.within_pct:g} %"
    progress = outcome.progress
    if progress and progress.verdict == "stop":
        return (
            f"Stop: by day {progress.log.days} the plant has given {volume(progress.log.water_m3.sum())}, under the "
            f"stop rule's {volume(progress.least_water_m3)}. Unless a fault explains that, it is unlikely ever to give "
            f"its P90 of {_daily(outcome.p90_m3_per_day)}."
        )
    if outcome.days is None:
        return f"No campaign of up to two years will tell the long-term yield {goal}."
    if progress and progress.verdict == "done":
        proviso = ", if the site has the simulated climate's seasons" if outcome.years.basis == "simulated" else ""
        return f"The campaign can end{proviso}: the long-term yield is known {goal}, 8 times in 10."
    if progress:
        left = plural(outcome.days - progress.log.days, "more day")
        return f"Go on for {left}, to day {outcome.days}. The long-term yield is then known {goal}, 8 times in 10."
    return (
        f"Start in {calendar.month_name[outcome.start_month]}, and measure for {outcome.days} days. The long-term "
        f"yield is then known {goal}, 8 times in 10."
    )


def answer(outcome: Campaign) -> str:
    if outcome.progress:
        sentences = [_known_so_far(outcome, outcome.progress), _before(outcome)]
        if outcome.progress.verdict == "out_of_reach":
            sentences.append(_best_there_is(outcome))
    elif outcome.days is None:
        sentences = [_best_there_is(outcome), _before(outcome), _stop_rule(outcome)]
    else:
        sentences = [_cost(outcome, outcome.days), _other_months(outcome), _before(outcome), _stop_rule(outcome)]
    return " ".join(filter(None, sentences))


def _cost(outcome: Campaign, days: int) -> str:
    day = on_day(outcome, days)
    low, median, high = (rough_dollars(day[name]) for name in ("low_cost_usd", "cost_usd", "high_cost_usd"))
    capital = rough_dollars(outcome.capital_usd)
    text = f"Without instruments, the campaign costs about {median}"
    if low != high:
        text += f" (80 % range: {low} to {high})"
    text += ", nearly all of it to build." if capital == median else f", of which {capital} is to build."
    if "crash_chance" in day:
        crash = about_dollars(outcome.crash_usd)
        text += f" Its chance of a crash is {percent(day['crash_chance'])}, and one would cost {crash}."
    return text


def _other_months(outcome: Campaign) -> str:
    """The worst month, if it is much worse. In a climate with no seasons, that would be chance."""
    if outcome.years.missing_months:
        return ""
    has_seasons = outcome.seasonal_shape.max() > _NOTABLE * outcome.seasonal_shape.min()
    needed = [days or math.inf for days in outcome.days_by_month]
    most = max(needed)
    month = calendar.month_name[needed.index(most) + 1]
    if outcome.days is None or not has_seasons or most < _NOTABLE * outcome.days:
        return "The month matters little."
    length = "over two years" if math.isinf(most) else f"{most} days"
    return f"A start in {month} would need {length}."


def _before(outcome: Campaign) -> str:
    low, _, high = outcome.prior_m3_per_day
    if not low < high:
        return ""
    return f"Before any measurement, the model's 80 % range is {_daily_range(low, high)}."


def _best_there_is(outcome: Campaign) -> str:
    season, year, two_years = (error_words(on_day(outcome, days)["error_pct"]) for days in (90, 365, 730))
    month = calendar.month_name[outcome.start_month]
    text = (
        f"With a start in {month}, the error is {season} after 90 days, {year} after a year and {two_years} after two."
    )
    if outcome.is_estimated:
        text += (
            " Part of it is there because this weather is only estimated, and so cannot tell how usual the measured "
            "time was. Several years of measured wind and cloud water would remove that part."
        )
    return text


def _stop_rule(outcome: Campaign) -> str:
    least_m3 = on_day(outcome, outcome.last_day)["least_water_m3"]
    if not least_m3:
        return "There is no stop rule: even a sound plant may give no water in that time."
    poor = "nearly all" if outcome.poor_stop_chance > _NEARLY_ALL else percent(outcome.poor_stop_chance)
    return (
        f"Stop if the water so far falls under the stop rule, which reaches {volume(least_m3)} by day "
        f"{outcome.last_day}: the plant is then unlikely ever to give its P90 of {_daily(outcome.p90_m3_per_day)}. "
        f"The rule ends at most 1 in 10 sound plants, and {poor} of those with half the P90."
    )


def _known_so_far(outcome: Campaign, progress: Progress) -> str:
    log = progress.log
    low, estimate, high = progress.long_term_m3_per_day
    start = log.start.astype("datetime64[D]")
    text = f"The log has {volume(log.water_m3.sum())} in {number(log.measured.sum())} measured days from {start}"
    if progress.verdict != "stop" and progress.least_water_m3:
        text += f", where the stop rule asks for {volume(progress.least_water_m3)}"
    if math.isnan(low):
        return f"{text}. That gives no range for the long-term yield yet."
    return (
        f"{text}. Allowing for the season, the long-term yield is {_daily(estimate)}, with an 80 % range of "
        f"{_daily_range(low, high)}. The error so far is {error_words(progress.error_pct)}."
    )


def table(outcome: Campaign) -> Table:
    """The figures of campaigns of several lengths."""
    header = ["Days", "Error, 8 times in 10", "Expected water", "Stop below", "Cost"]
    can_crash = "crash_chance" in outcome.dataset
    if can_crash:
        header.append("Chance of a crash")
    longest = max(_SHOWN_BEYOND * outcome.last_day, _ALWAYS_SHOWN_DAYS)
    rows = []
    for days in listed_lengths(outcome):
        if days > longest:
            break
        day = on_day(outcome, days)
        least = volume(day["least_water_m3"]) if days <= outcome.last_day else ""
        cost = rough_dollars(day["cost_usd"])
        row = [str(days), error_words(day["error_pct"]), volume(day["expected_water_m3"]), least, cost]
        if can_crash:
            row.append(percent(day["crash_chance"]))
        rows.append(row)
    return Table(header, rows, f"A campaign that starts in {calendar.month_name[outcome.start_month]}")
