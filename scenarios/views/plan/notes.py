"""What a plan warns of, and the method behind its figures."""

from airhes_base.messages import Message, Proposal
from weather.hill import can_lift

from ...definition.writing import proposal_of
from ...jobs.plan.plan import Plan
from .. import nets as nets_view
from ..calibration_notes import fit_assumptions, fit_warnings
from ..months import month_warnings, weighing_notes
from ..wording import duration, number, percent, safety
from . import budget


def warnings(plan: Plan) -> list[str]:
    months = plan.weather_months
    is_told_for_nets = plan.measured and plan.measured.missing_months == months.missing
    notes = [] if is_told_for_nets else month_warnings(months, has_tank=plan.has_design)
    hours = sum(months.known_h)
    if not is_told_for_nets and hours < 0.7 * 8760 and months.missing:
        harm = "the tank may be far too small" if plan.has_design else "it may miss the cloud"
        notes.append(f"The record covers only {duration(hours)}. It misses the seasons, so {harm}. Give a whole year.")
    elif plan.has_design and not plan.years and (not plan.measured or plan.options["airhes"].design):
        notes.append("The record has under two full years, so the ranges and the tank leave out how years differ.")
    flying = plan.options["airhes"].design
    factor = flying.result.figures.lowest_safety_factor if flying else None
    if factor and factor < 1:
        notes.append(
            f"A new tether's safety factor falls to {safety(factor)} in this record. A wind that jumps past the limit "
            "is a false reading or a squall. The plan assumes that the balloon is down by then, and counts squalls "
            "only through risk.squalls_per_year."
        )
    notes += budget.margin_warnings(plan) + _sounding_warnings(plan)
    if plan.measured:
        notes += nets_view.warnings(plan.measured)
    elif len(plan.yields) == 1 and plan.nets_weather is plan.weather:
        notes.append(
            "The weather has one height, and is taken to hold for the balloon and the nets alike. "
            "It cannot tell how high to fly, or whether the nets would stand in cloud."
        )
    if "desalination" in (plan.best, *plan.toss_up):
        notes.append(
            Message(
                "Desalination needs sea water. If there is none, add ",
                Proposal({"alternatives.desalination": "false"}),
                ".",
            )
        )
    return notes + fit_warnings(flying.scenario if flying else plan.start, plan.weather, plan.ranges)


def _sounding_warnings(plan: Plan) -> list[str]:
    """What a design that follows the cloud would give in the hands of a real operator."""
    shares = plan.without_sounding
    if not shares:
        return []
    text = (
        "The balloon follows the cloud, which needs a perfect sounding that no plant has. With cloud-seeking, which "
        f"needs only a sensor on the plant, it gives {percent(shares['cloud-seeking'])} of this water; at a fixed "
        f"height, {percent(shares['threshold'])}. To plan for cloud-seeking, which takes much longer, add "
    )
    fixed = [*dict.fromkeys([*plan.start.plan.fix, "control.policy"])]
    return [Message(text, proposal_of({"control.policy": "cloud-seeking", "plan.fix": fixed}), ".")]


def method_notes(plan: Plan) -> list[str]:
    draws = plan.start.plan.draws
    years = f", and the record's {plan.years} years" if plan.years else ""
    on_hills = "Nets meet the weather of free air at their height."
    if can_lift(plan.weather):
        on_hills = "The fog of nets on a hill is estimated by lifting the air from the site."
    if plan.measured:
        on_hills = (
            "The nets are sized from the readings for a dry year, and their mesh is resized in each draw for a yield "
            "from the readings' range. The readings do not change the balloon."
        )
    return [
        *budget.method(plan),
        "Each design is the cheapest that a search found with every input at its default. Its cost includes the "
        "expected crashes, and its tank covers their downtime. The search tries a fixed height and following the "
        "cloud.",
        f"A cost is the median of {draws} draws over {len(plan.ranges)} uncertainty ranges{years}. Its likely range "
        "holds eight draws in ten. All options use the same draws, and mesh and tank are sized anew for each, as they "
        "would be once the inputs are known. Most ranges are skewed to higher costs, so the median lies above the "
        "cost at the defaults.",
        "To rank the inputs and find the break-even values, one input changes at a time. The design is resized, and "
        "not searched for again.",
        f"{on_hills} {_pipe_words(plan)} No option pays for land. The truck "
        "and desalination are taken to serve every day with no tank.",
        "Several balloons are run as one fleet, which shares a tank and the number of teams that makes its water "
        "cheapest. Each has its own permit, and none shelters another.",
        *(nets_view.method_notes(plan.measured) if plan.measured else []),
        *weighing_notes(plan.months),
        *fit_assumptions(plan.start, plan.weather),
    ]


def _pipe_words(plan: Plan) -> str:
    length_m = plan.start.supply.pipe_length_m
    if length_m:
        return f"Only the nets pay for a pipe to the users, of {number(length_m)} m from any hill."
    return "The nets pay for no pipe to the users, though it is often their largest item: set supply.pipe_length_m."
