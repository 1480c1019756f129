"""What `nets` warns of, what it assumed, and what to measure next."""

import numpy as np

from airhes_base.messages import Message, Phrase, Proposal, Question
from airhes_base.notes import Note
from weather.note_codes import NoteCode
from weather.record_notes import find_notes

from ...jobs.nets.nets import Nets
from ...jobs.nets.reference import rests_on_hygrometer
from ...jobs.nets.screening import Screened, Spell
from ..months import month_names
from ..twin.comparison import water_form_note
from ..wording import count, number, plural

_MEASURED = Phrase("--measured", "measured=", "the collector's log")
_REFERENCE = Phrase("--weather or --at", "weather= or weather.place", "a weather file or a place")
_DEMAND = Phrase("--people or --demand", "people= or demand=", "the people or the demand")
_HILL = Phrase("--hill", "hill=", "the hill's height")
#: A site that yields less than this is no place for nets.
POOR_L_M2_DAY = 1.0
#: Fewer measured days than this are hardly a season.
SHORT_DAYS = 30
#: A long series of fewer years than this may well miss a long dry spell.
_SHORT_YEARS = 3
_SPELL_WORDS = {
    "dead": "The gauge read 0 {when}, though the weather had fog. It is taken as dead, and those days are left out.",
    "stuck": "The gauge gave one and the same reading {when}. It is taken as stuck, and those days are left out.",
    "suspect": "The gauge read 0 {when}, which is counted as dry. If it was dead or blocked, blank those readings.",
}


def moment(time_s: int) -> str:
    """In UTC, as JSON has it."""
    return f"{np.datetime64(int(time_s), 's')}Z"


def day(time: np.datetime64) -> str:
    return str(time.astype("datetime64[D]"))


def warnings(outcome: Nets) -> list[str]:
    notes = reading_warnings(outcome.readings) if outcome.readings else []
    notes += _month_warnings(outcome)
    if outcome.is_simulated:
        notes.append(Message("The weather is simulated. Give ", _MEASURED, ", and ", _REFERENCE, "."))
    elif (
        outcome.resource.long_term.median < POOR_L_M2_DAY and not outcome.readings and not outcome.start.weather.hill_m
    ):
        notes.append(Message("If the nets are to stand above the place of this weather, give ", _HILL, "."))
    is_corrected = find_notes(outcome.weather, NoteCode.HYGROMETER_DRIFT)
    if outcome.resource.basis == "corrected" and rests_on_hygrometer(outcome.weather) and not is_corrected:
        notes.append(
            Message(
                "The reference rests on a humidity that is not corrected for a hygrometer's drift. If it was measured, "
                "read it with ",
                Proposal({"weather.hygrometer_drift": "true"}),
                ".",
            )
        )
    if outcome.design and not outcome.start.supply.pipe_length_m and outcome.start.quotes.pipe_usd is None:
        notes.append(
            Message(
                "The cost has no pipe to the users, which is often the largest item. Add ",
                Question("pipe_length", "supply.pipe_length_m", examples=("METRES",)),
                ".",
            )
        )
    return notes


def reading_warnings(readings: Screened) -> list[str]:
    log = readings.log
    notes = list(log.warnings)
    notes += map(_spell_note, readings.spells)
    if readings.rainy_days and readings.is_rain_subtracted:
        notes.append(
            f"Most readings had rain, so {number(readings.rain_l_m2)} L/m2 is subtracted for it "
            "(nets.rain_catch_ratio). A mesh can catch several times what a rain gauge does, so the fog may be "
            "overstated."
        )
    elif readings.rainy_days:
        notes.append(
            f"Rain is not fog, so the readings with rain are left out: {number(readings.rainy_days, 2)} days, with "
            f"{number(readings.rain_l_m2)} L/m2."
        )
    if readings.is_shifted:
        notes.append(
            f"The readings follow the weather far better if a row's time is its interval's {log.stamps}, so they are "
            "taken so. To settle it, set telemetry.water_is and telemetry.stamps."
        )
    if not log.catch_l_m2.any():
        notes.append("No reading has any fog. If the collector was wet at times, the gauge is dead or blocked.")
    if log.days.sum() < SHORT_DAYS:
        notes.append(f"The readings hold only {number(log.days.sum(), 2)} days, which is too few to design on.")
    return notes


def _spell_note(spell: Spell) -> Note:
    first, last = (day(np.datetime64(each, "s")) for each in (spell.start_s, spell.end_s))
    text = _SPELL_WORDS[spell.cause].format(when=f"for {count(round(spell.days))} days, from {first} to {last}")
    return Note(text, f"{spell.cause}_gauge", start=moment(spell.start_s), end=moment(spell.end_s))


def _month_warnings(outcome: Nets) -> list[str]:
    missing = outcome.missing_months
    if not missing or len(missing) == 12:
        return []
    whose = "The readings" if outcome.resource.basis == "measured" else "The weather"
    text = f"{whose} cannot speak for {month_names(missing)}."
    if outcome.design:
        dry_m3 = 365 / 12 * len(missing) * (outcome.start.supply.demand_m3_per_day or 0)
        text += (
            f" The design takes that time to be like the rest. If it has no fog, the users need {number(dry_m3, 2)} m3 "
            "more of storage and the nets to fill it, or another source."
        )
    return [Note(text, "missing_months", months=missing)]


def method_notes(outcome: Nets) -> list[str]:
    scenario = outcome.start
    resource = outcome.resource
    notes = []
    if outcome.readings:
        log = outcome.readings.log
        notes += [*log.assumptions, water_form_note(log.water_is, log.stamps)]
        if np.isnan(outcome.readings.raw.rain_mm).all():
            notes.append("The log has no rain, so all of the catch is taken to be fog.")
        notes.append(
            f"The nets are taken to have the collector's mesh and exposure, and to catch "
            f"{100 * scenario.nets.net_share:g} % of its water on each m2 (nets.net_share)."
        )
    else:
        notes.append("With no readings, [telemetry], nets.net_share and nets.rain_catch_ratio do not act.")
    notes.append(_BASIS_WORDS[resource.basis])
    if resource.basis == "corrected" and outcome.index and outcome.index.fog_above_pct:
        above_pct = outcome.index.fog_above_pct
        text = f"The readings show fog to set in at a humidity of {above_pct:.0f} %, so the reference is read that way."
        notes.append(Note(text, "fog_threshold", humidity_pct=above_pct))
    notes.append(
        f"A year's yield varies by {100 * resource.year_sigma:.0f} %, by the data's own years and "
        "nets.year_to_year_pct. The dry year (P90) allows for that and for the uncertainty of the long-term mean."
    )
    if outcome.people:
        notes.append(f"Each person gets {scenario.nets.litres_per_person_day:g} L a day (nets.litres_per_person_day).")
    if outcome.design:
        notes.append(
            "The nets and the tank are the cheapest pair that serves the demand with every year as dry as the P90. "
            "The tank is chosen anew, whatever supply.tank_m3 is; nets.largest_tank_m3 limits it. "
            "The prices are those of [costs], and none is a quote unless you gave it."
        )
    if outcome.has_stand_in_weather:
        notes.append(
            "The scenario that is written has a simulated climate with the same mean yield, for want of weather with "
            "fog at the nets. Its days are not the measured ones."
        )
    elif outcome.readings:
        notes.append("In the scenario that is written, plant.efficiency_factor makes a run give the long-term median.")
    return notes


_BASIS_WORDS = {
    "corrected": "The long term is by measure-correlate-predict: the measured catch is scaled by the long-term mean of "
    "the weather's flux of fog, over its mean in the measured hours. Each calendar month counts equally.",
    "measured": "The long term is the mean of the readings. Its range allows for how much one season differs from "
    "the next on measured hills.",
    "estimated": "The long term is the model's catch in this weather. Its range is that of the weather's estimates, "
    "with a factor of 1.7 for the mesh.",
    "calibrated": "The long term is the catch of the calibrated model in this weather, with the calibration's range.",
}


def next_steps(outcome: Nets) -> list[Note]:
    """What would improve the answer, the most useful first."""
    resource = outcome.resource
    steps = []
    if resource.basis == "estimated":
        steps.append(Note(_how_to_measure(outcome), "measure"))
    elif resource.basis == "measured" and not outcome.index:
        request = Message("Give several years of weather as a reference, with ", _REFERENCE, ".")
        steps.append(Note(request, "add_reference"))
    if outcome.readings:
        steps += _more_readings(outcome)
    if resource.basis == "measured" and outcome.index:
        text = "Log the humidity and the wind beside the collector: they follow fog better than a distant station."
        steps.append(Note(text, "log_weather"))
    years = resource.days.known.sum() / 365
    if resource.basis == "corrected" and years < _SHORT_YEARS:
        text = f"The reference has {count(round(365 * years))} days. More years of it would show longer dry spells."
        steps.append(Note(text, "longer_reference"))
    if not outcome.rose:
        text = "No wind direction is known. Log it, or set up two collectors at right angles, to find the best facing."
        steps.append(Note(text, "log_direction"))
    if outcome.readings and np.isnan(outcome.readings.raw.rain_mm).all():
        steps.append(Note("Keep a rain gauge beside the collector, and log it in a column rain (mm).", "log_rain"))
    if not outcome.start.supply.demand_m3_per_day:
        steps.append(Note(Message("To size nets and a tank, give ", _DEMAND, "."), "give_demand"))
    return steps


def _how_to_measure(outcome: Nets) -> Message:
    facing = "square to the fog's wind" if outcome.facing_deg is None else f"facing {outcome.facing_deg:g} degrees"
    by_month = np.nan_to_num(outcome.resource.days.by_month)
    when = ""
    if by_month.any() and not outcome.is_simulated:
        best_start = int(np.argmax(by_month + np.roll(by_month, -1) + np.roll(by_month, -2)))
        when = f", and at least through {month_names([(best_start + each) % 12 + 1 for each in range(3)])}"
    return Message(
        f"Before you build, set up a standard collector (1 m2 of double Raschel mesh, 2 m up, {facing}) with a rain "
        f"gauge. Read both daily for a year{when}, and give the log with ",
        _MEASURED,
        ".",
    )


def _more_readings(outcome: Nets) -> list[Note]:
    unmeasured = outcome.unmeasured_months
    if not unmeasured:
        return [Note("Keep the collector running: each further year narrows the range.", "measure_on")]
    if len(unmeasured) == 12:
        return [Note("Go on measuring for three months at least, and better for a year.", "measure_on")]
    if outcome.resource.basis == "corrected":
        by_month = np.nan_to_num(outcome.resource.days.by_month)
        share = by_month[np.array(unmeasured) - 1].sum() / by_month.sum()
        text = (
            f"Go on measuring: by the weather, {100 * share:.0f} % of the fog comes in the "
            f"{plural(len(unmeasured), 'month')} with no readings."
        )
    else:
        text = f"Go on measuring through {month_names(unmeasured)}."
    return [Note(text, "measure_months", months=unmeasured)]
