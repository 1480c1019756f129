"""The JSON of `airhes campaign`, with its method and its warnings."""

from collections.abc import Sequence

from airhes_base.messages import Message, Phrase
from airhes_base.notes import Note
from weather.statistics import SEASON_SIGMA

from ...compute.json_data import Json, plain
from ...jobs.campaign.campaign import Campaign
from ...jobs.campaign.progress import Progress
from ...jobs.campaign.trials import FALSE_STOPS
from ...jobs.campaign.years import FEWEST_YEARS
from ..calibration_notes import fit_assumptions, fit_warnings
from ..months import month_names
from ..nets.notes import reading_warnings
from ..study import common_summary, height_warnings, ignored_value_warnings
from ..wording import listed, number, percent
from .lengths import listed_lengths, on_day

#: A log with less than this share of its time gets a warning.
_NEARLY_WHOLE = 0.9
#: So does a log whose yield is this many times above or below the model's range.
_FAR_OFF = 10
#: And a fitted climate whose yield is off the record's by more than this factor.
_POOR_FIT = 1.5
#: And a study of fewer members than this.
_FEW_MEMBERS = 30


def summary(outcome: Campaign) -> Json:
    planned = on_day(outcome, outcome.days) if outcome.days else None
    least_water_m3 = outcome.dataset["least_water_m3"].values[: outcome.last_day]
    figures = {
        "within_pct": outcome.within_pct,
        "start_month": outcome.start_month,
        "days": outcome.days,
        **(_of_length(planned) if planned else dict.fromkeys(("error_pct", "cost_usd", "crash_chance"))),
        "by_length": [{"days": days} | _of_length(on_day(outcome, days)) for days in listed_lengths(outcome)],
        "by_start_month": [{"month": month, "days": days} for month, days in enumerate(outcome.days_by_month, 1)],
        "stop_rule": [{"day": day, "least_water_m3": water} for day, water in enumerate(least_water_m3, 1)],
        "p90_m3_per_day": outcome.p90_m3_per_day,
        "chance_to_stop_half_p90": outcome.poor_stop_chance,
        "prior_m3_per_day": _range(outcome.prior_m3_per_day),
        "seasonal_shape": outcome.seasonal_shape,
        "so_far": _so_far(outcome, outcome.progress) if outcome.progress else None,
        "weather_basis": outcome.years.basis,
        "members": outcome.members,
    }
    return plain(figures) | common_summary(outcome, _method(outcome), _warnings(outcome))


def _range(values: Sequence[float]) -> Json:
    return dict(zip(("low", "median", "high"), values, strict=True))


def _of_length(day: dict[str, float]) -> Json:
    return {
        "error_pct": day["error_pct"],
        "cost_usd": _range([day["low_cost_usd"], day["cost_usd"], day["high_cost_usd"]]),
        "crash_chance": day.get("crash_chance"),
    }


def _so_far(outcome: Campaign, progress: Progress) -> Json:
    log = progress.log
    return {
        "verdict": progress.verdict,
        "start": log.start,
        "days": log.span_days,
        "measured_days": log.measured.sum(),
        "days_left": None if outcome.days is None else max(outcome.days - log.days, 0),
        "water_m3": log.water_m3.sum(),
        "least_water_m3": progress.least_water_m3,
        "error_pct": progress.error_pct,
        "long_term_m3_per_day": _range(progress.long_term_m3_per_day),
    }


def _method(outcome: Campaign) -> list[str]:
    years = outcome.years
    weather = {
        "simulated": f"its own {years.per_member} years of the scenario's simulated climate",
        "record": f"{years.per_member} of the record's {len(years.of_record)} full years",
        "fitted": f"its own {years.per_member} simulated years of a climate that is fitted to the record",
    }
    notes = [
        f"The campaigns are cut from the runs of {outcome.members} plants. Each has its own draw of the uncertain "
        f"inputs, its own outages, and {weather[years.basis]}.",
        "A campaign divides its water by the sum of the seasonal shape over its days, and knows nothing else. Its "
        "error is that estimate over the plant's true long-term yield, less 1. Days of outage count, with no water.",
        "A plant is sound if its long-term yield reaches the P90: what nine years in ten pass, over the inputs' "
        f"ranges. Checked every day, the stop rule ends {percent(FALSE_STOPS)} of the plants that just reach it, and "
        "fewer of the better ones.",
        "The cost is that of building the plant and of running it, with crashes at their expected cost. It has no "
        "instruments or travel, and nothing is sold afterwards.",
    ]
    if years.basis == "fitted":
        notes.append(f"The water in the fitted climate is multiplied by {number(years.scale)}, to match the record's.")
    if outcome.is_estimated:
        notes.append(
            f"The weather is an estimate, so each campaign also has a lognormal error of {SEASON_SIGMA:g}, as found "
            "for one season of real fog collectors. Beyond a year, it is assumed to fall with the root of the years."
        )
    if outcome.ranges.is_assumed:
        notes.append("The scenario gives no uncertainty range, so that of the efficiency is this project's assumption.")
    for key, each in outcome.ranges.spreads.items():
        source = f" ({outcome.ranges.sources[key]})" if key in outcome.ranges.sources else ""
        notes.append(f"{key} is {each.distribution}, from {each.low:.4g} to {each.high:.4g}{source}.")
    if outcome.progress:
        notes += outcome.progress.log.readings.assumptions
    return notes + fit_assumptions(outcome.scenario, outcome.weather)


def _warnings(outcome: Campaign) -> list[str]:
    notes: list[str] = _log_warnings(outcome, outcome.progress) if outcome.progress else []
    if outcome.fleet_plants > 1:
        text = f"fleet.plants is {outcome.fleet_plants}, but a campaign tests one plant. Every figure is that of one."
        notes.append(Note(text, "one_plant", plants=outcome.fleet_plants))
    if outcome.within_pct >= 100:
        notes.append(Note("Even no water at all is within 100 % of the yield. Ask for less.", "within_too_wide"))
    if outcome.members < _FEW_MEMBERS:
        more = Phrase("--members 100", "members=100", "ask for 100")
        text = Message(
            f"With only {outcome.members} simulated plants, the figures are rough. More take longer: ", more, "."
        )
        notes.append(Note(text, "few_members", members=outcome.members))
    notes += _weather_warnings(outcome)
    if outcome.share_dry:
        text = f"{percent(outcome.share_dry)} of the drawn plants give no water at all. The error leaves them out."
        notes.append(Note(text, "dry_members", share=outcome.share_dry))
    if outcome.undrawn:
        text = f"A campaign takes a record as it is, so it does not draw {listed(outcome.undrawn)}."
        notes.append(Note(text, "undrawn_ranges", keys=outcome.undrawn))
    scenario = outcome.scenario
    notes += ignored_value_warnings(scenario, outcome.stale)
    return notes + fit_warnings(scenario, outcome.weather, outcome.ranges.spreads) + height_warnings(outcome)


def _weather_warnings(outcome: Campaign) -> list[str]:
    years = outcome.years
    notes: list[str] = []
    if years.basis == "fitted":
        text = f"The record has under {FEWEST_YEARS} full years, so campaigns are simulated in a climate fitted to it."
        notes.append(Note(text, "fitted_climate", full_years=len(years.of_record)))
        if not 1 / _POOR_FIT <= years.scale <= _POOR_FIT:
            text = (
                f"The fit is poor: the plant gives {number(years.scale, 2)} times as much on the record. "
                "`airhes weather fit` shows where they differ."
            )
            notes.append(Note(text, "poor_fit", scale=years.scale))
    if years.basis == "record":
        text = (
            f"The error rests on only {len(years.of_record)} years of weather. In other years it may hold 7 or 9 times "
            "in 10."
        )
        notes.append(Note(text, "few_years", full_years=len(years.of_record)))
    if years.missing_months:
        text = (
            f"The record lacks {month_names(years.missing_months)}, so neither the seasons nor the best month are "
            "known. The error is widened for the part of the year that a campaign does not measure."
        )
        notes.append(Note(text, "missing_months", months=years.missing_months))
    if years.basis != "record" and not outcome.is_estimated:
        text = (
            "A simulated climate has no wet and dry years beyond chance, such as El Nino brings. At a real site, "
            "expect to need longer."
        )
        notes.append(Note(text, "no_slow_swings"))
    return notes


def _log_warnings(outcome: Campaign, progress: Progress) -> list[str]:
    log = progress.log
    readings = log.readings
    notes = reading_warnings(readings.screened) if readings.screened else list(readings.warnings)
    share = log.measured.sum() / log.span_days
    if share < _NEARLY_WHOLE:
        text = (
            f"{readings.source} has the water of only {percent(share)} of its time, and the rest is left out. If "
            "the plant was down or dry then, log those times as 0, or the yield comes out too high."
        )
        notes.append(Note(text, "log_gaps", share=share))
    if readings.impossible:
        text = (
            f"Readings that are negative, or more than any mesh catches, are left out: {readings.impossible:,} in "
            f"{readings.source}."
        )
        notes.append(Note(text, "impossible_catch", readings=readings.impossible))
    if outcome.years.basis == "simulated":
        text = Message(
            "The log is judged by the seasons of a simulated climate, and so is the stop rule. If those are not the "
            "site's, the long-term yield may lie far outside its range. Give the site's own, with ",
            Phrase("--weather FILE or --at PLACE", "weather=", "a weather file or a place"),
            ".",
        )
        notes.append(Note(text, "log_in_simulated_climate"))
    if log.is_cut:
        text = f"{readings.source} is longer than any campaign. Its last two years are used."
        notes.append(Note(text, "log_cut"))
    low, _, high = outcome.prior_m3_per_day
    _, estimate, _ = progress.long_term_m3_per_day
    if estimate > _FAR_OFF * high or 0 < estimate < low / _FAR_OFF:
        text = (
            f"The water in {readings.source} is far from this plant's. Check its unit, and that it is the log of "
            f"{number(outcome.scenario.plant.area_m2)} m2 of mesh."
        )
        notes.append(Note(text, "log_far_off"))
    return notes
