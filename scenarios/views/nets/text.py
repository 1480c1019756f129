"""The answer of `nets` in words, and its table of main figures."""

from weather.statistics import FEWEST_PERIODS, LEAST_CORRELATION

from ...jobs.nets.nets import Design, Nets
from ..page import Table
from ..wording import about_dollars, count, number, percent, plural, rough_dollars
from .notes import POOR_L_M2_DAY, SHORT_DAYS, day

_COMPASS = ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"]
#: A season within this share of the long-term mean is called usual.
_ABOUT_USUAL = 0.1
UNIT = "L/m2 a day"


def headline(outcome: Nets) -> str:
    """The yield and its range, with the limit that the reader must not miss."""
    resource = outcome.resource
    long_term = resource.long_term
    if not long_term.median:
        where = "The collector caught no fog" if outcome.readings else "This weather has no fog at the nets"
        return f"{where}, so there is no yield to design for."
    figures = f"{number(long_term.median, 2)} {UNIT} (80 % range: {span(long_term.low, long_term.high)})"
    if outcome.is_simulated:
        return f"In simulated weather, which is of no place, a net gives {figures}."
    months = 12 - len(outcome.missing_months)
    when = f" in the {plural(months, 'month')} of the year that the data hold" if 0 < months < 12 else ""
    text = f"The long-term yield{when} is {figures}."
    if resource.basis == "estimated":
        text = f"With no readings, the long-term yield{when} is only an estimate: {figures}."
    measured_days = outcome.readings.log.days.sum() if outcome.readings else SHORT_DAYS
    if measured_days < SHORT_DAYS:
        text += f" It rests on only {number(measured_days, 2)} days of readings, which is too few to design on."
    if long_term.high < POOR_L_M2_DAY:
        text += " That is too little for nets: working ones give 3 to 10."
    return text


def answer(outcome: Nets) -> str:
    sentences = [_season(outcome), _design(outcome), _facing(outcome)]
    return " ".join(filter(None, sentences))


def span(low: float, high: float) -> str:
    return f"{number(low, 2)} to {number(high, 2)}"


def compass(direction_deg: float) -> str:
    """A direction as "NNW (340 degrees)"."""
    return f"{_COMPASS[round(direction_deg / 22.5) % 16]} ({direction_deg:g} degrees)"


def _season(outcome: Nets) -> str:
    """What was measured, and whether the reference was of use."""
    prediction = outcome.resource.prediction
    if not outcome.readings or not prediction or not prediction.season_mean:
        return ""
    days = count(round(outcome.readings.log.days.sum(), 1))
    measured = f"The collector caught {number(prediction.season_mean, 2)} {UNIT} in {days} days."
    if prediction.uses_reference:
        return (
            f"{measured} The weather is of use as a reference (correlation {prediction.correlation:.2f}), and by it "
            f"those days were {_how_usual(prediction.season_mean / prediction.long_term.median)}."
        )
    if not outcome.index:
        return f"{measured} With no weather as a reference, nothing shows how usual those days were."
    return f"{measured} The weather is of no use as a reference, since {_why_of_no_use(outcome)}, so that mean stands."


def _how_usual(ratio: float) -> str:
    if abs(ratio - 1) < _ABOUT_USUAL:
        return "about as foggy as the long-term mean"
    return f"{number(ratio, 2)} times as foggy as the long-term mean"


def _why_of_no_use(outcome: Nets) -> str:
    prediction = outcome.resource.prediction
    assert prediction
    assert outcome.resource.periods
    assert outcome.index
    concurrent = outcome.resource.periods.concurrent
    if not len(concurrent.days):
        date = outcome.index.days.date
        return f"it has none of the measured days (it runs from {day(date[0])} to {day(date[-1])})"
    if not concurrent.index.any():
        return "it has no fog at the nets on the measured days"
    if len(concurrent.days) < FEWEST_PERIODS:
        return f"it can be compared with only {plural(len(concurrent.days), 'reading')}"
    if prediction.correlation is None:
        return "either it or the catch never changes"
    if prediction.correlation < LEAST_CORRELATION:
        return f"its correlation with the catch is only {prediction.correlation:z.2f}"
    return f"a correlation of {prediction.correlation:.2f} may be chance in {len(concurrent.days)} readings"


def _design(outcome: Nets) -> str:
    demand_m3_per_day = outcome.start.supply.demand_m3_per_day
    resource = outcome.resource
    if not resource.long_term.median:
        return ""
    dry_year = f"Nine years in ten pass {number(resource.p90, 2)} {UNIT}."
    if not demand_m3_per_day:
        return dry_year
    whom = f"{number(demand_m3_per_day)} m3 a day"
    if outcome.people:
        whom = f"{count(outcome.people)} people ({whom})"
    design = outcome.design
    reliability = f"on {outcome.start.supply.reliability_pct:g} % of the days"
    if design is None:
        return f"{dry_year} No number of nets serves {whom} {reliability}, with the tank that is allowed."
    layout = design.layout
    return (
        f"{dry_year} To serve {whom} {reliability} of so dry a year takes {plural(layout.nets, 'net')} of "
        f"{layout.net_area_m2:g} m2 and a tank of {number(layout.tank_m3)} m3. That costs "
        f"{about_dollars(layout.capital_usd)} to build, and {about_dollars(design.delivered_cost_usd_m3)} for each m3 "
        "delivered."
    )


def _facing(outcome: Nets) -> str:
    rose = outcome.rose
    if not rose:
        return ""
    if outcome.facing_deg is None or outcome.facing_deg == rose.facing_deg:
        return f"The nets should face {compass(rose.facing_deg)}."
    return f"The nets are set to face {compass(outcome.facing_deg)}; the fog favours {compass(rose.facing_deg)}."


def table(outcome: Nets) -> Table:
    resource = outcome.resource
    long_term = resource.long_term
    rows = []
    if resource.prediction:
        rows.append([f"Measured mean, {UNIT}", number(resource.prediction.season_mean, 2), ""])
    rows += [
        [f"Long-term mean, {UNIT}", number(long_term.median, 2), span(long_term.low, long_term.high)],
        [f"Dry year (P90), {UNIT}", number(resource.p90, 2), ""],
    ]
    if outcome.design:
        rows += _design_rows(outcome.design)
    return Table(["", "Figure", "80 % range"], rows)


def _design_rows(design: Design) -> list[list[str]]:
    layout = design.layout
    low, _, high = design.capital_levels_usd
    return [
        [f"Nets of {layout.net_area_m2:g} m2", f"{layout.nets:,}", ""],
        ["Tank, m3", number(layout.tank_m3), ""],
        ["Days served in a dry year", percent(design.dry_year.share_of_days_served), ""],
        ["Days served in the long term", percent(design.usual.share_of_days_served), ""],
        ["Cost to build", rough_dollars(layout.capital_usd), f"{rough_dollars(low)} to {rough_dollars(high)}"],
        ["Cost of a m3 delivered", rough_dollars(design.delivered_cost_usd_m3), ""],
    ]
