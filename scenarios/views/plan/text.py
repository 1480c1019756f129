"""A plan as JSON and in words."""

from math import isfinite

from airhes_base.messages import Message, Proposal
from airhes_model.practical import lightning_crashes_per_year
from weather.note_codes import NoteCode
from weather.record_notes import find_notes

from ...compute.json_data import Json
from ...definition.keys import keys_of
from ...jobs.plan.break_even import CLOUD_WATER, DEMAND, FACTORS, TRUCK
from ...jobs.plan.layouts import demand_of
from ...jobs.plan.plan import Option, Plan
from ..calibration_notes import fit_assumptions, fit_warnings
from ..months import month_names, month_warnings, weighing_notes
from ..study import setting
from ..wording import dollars, duration, number, percent, safety

NAMES = {"airhes": "a balloon", "ground-net": "nets on the ground", "truck": "a truck", "desalination": "desalination"}
#: By the start of its key: how to learn an input.
_TO_LEARN = {
    "estimate.shear": "Measure the wind aloft, from soundings or with a lidar",
    "estimate.": "Measure the cloud's water and depth at the working height, through a year",
    "plant.efficiency": "Measure the cloud's water and depth at the working height, through a year",
    "costs.": "Get a quote",
    "mesh.": "Test a panel of the mesh in cloud",
    "risk.flashes": "Look up the site's lightning",
    "": "Ask a maker or an operator of aerostats",
}
#: Each break-even value: its name, how it is shown, and how far the search for it went in the balloon's favour.
_TURNS = {
    TRUCK: ("The truck's price", lambda usd: f"{dollars(usd)} per m3", ""),
    CLOUD_WATER: ("The cloud's water", lambda factor: f"{number(factor, 2)} times as much", "times as much"),
    "costs.envelope_usd_m2": ("The balloon's price", lambda usd: f"{dollars(usd)} per m2", ""),
    "costs.envelope_life_years": ("The balloon's life", lambda years: f"{number(years, 2)} years", "times as long"),
    DEMAND: ("The demand", lambda m3: f"{number(m3, 2)} m3 a day", "times as much"),
}
_US_CEILING_M = 152
_NOTABLE_FROST = 0.02
_SURE = 0.75
#: Less weather than this is a spell, and no climate.
_LEAST_HOURS = 28 * 24


def summary(plan: Plan) -> Json:
    flying = plan.options["airhes"].design
    return {
        "demand_m3_per_day": demand_of(plan.start),
        "best": plan.best,
        "toss_up": plan.toss_up,
        "missing_months": plan.months.missing,
        "options": [_option(name, each) for name, each in plan.options.items()],
        "sensitivity": [
            {"key": each.key, "low": each.low, "high": each.high, "source": plan.ranges[each.key].source}
            | {"input_range": [plan.ranges[each.key].spread.low, plan.ranges[each.key].spread.high]}
            | {"at_its_ends": each.at_ends}
            for each in plan.swings
        ],
        "break_even": [{"key": key, "value": value} for key, value in plan.break_even.items()]
        + [{"key": "alternatives.hill_m", "value": plan.hills and plan.hills.winning_m}],
        "hills": plan.hills and plan.hills._asdict(),
        "learn_first": learn_first(plan),
        "obstacles": obstacles(plan),
    } | setting(plan, _method(plan), _warnings(plan), flying.scenario if flying else plan.start)


def _option(name: str, option: Option) -> Json:
    found = {
        "name": name,
        "feasible": not option.reason,
        "reason": option.reason or None,
        "capital_usd": option.capital_usd,
        "tank_m3": option.tank_m3,
        "share_of_days_served": option.share_of_days_served,
        "chance_cheapest": option.chance_cheapest,
        "delivered_cost_usd_m3": dict(zip(("low", "median", "high"), option.levels_usd_m3 or [None] * 3, strict=True))
        | {"at_defaults": option.likeliest_usd_m3},
    }
    design = option.design
    if design:
        scenario = design.scenario
        keys = ["plant.collector", "plant.area_m2", "plant.angle_deg"]
        if name == "airhes":
            keys += [f"plant.{each}" for each in ("balloon_volume_m3", "kite_area_m2", "tether_length_m")]
            keys += ["plant.tether_strength_n", "plant.hose_diameter_mm", "balloon.shape", "control.policy"]
            keys += ["control.height_m", "control.vs_m_s", "control.vd_m_s"]
        found |= {
            "plants": design.plants,
            "design": {key: scenario.value(key) for key in keys},
            "flown_height_m": design.result.figures.mean_height_m,
            "water_m3_per_day": 24 * design.plants * design.result.figures.water_m3_per_h,
        }
    return found


def headline(plan: Plan) -> str:
    """The verdict, and the months that it could not take into account."""
    missing = plan.months.missing
    if not missing or not _is_designed(plan):
        return _verdict(plan)
    lacking = "every month" if len(missing) == 12 else month_names(missing)
    return f"{_verdict(plan)} The weather is missing for {lacking}, without which the tank cannot be sized."


def _is_designed(plan: Plan) -> bool:
    return any(each.design for each in plan.options.values())


def tank_words(plan: Plan, tank_m3: float | None) -> str:
    """A tank that is sized on part of a year may be far too small."""
    return f"{number(tank_m3)} m3 or more" if plan.months.missing else f"{number(tank_m3)} m3"


def _verdict(plan: Plan) -> str:
    hours = sum(plan.months.known_h)
    first = f"On only {duration(hours)} of weather, which is too little to decide on: " * (hours < _LEAST_HOURS)
    if plan.weather.attrs.get("simulated"):
        first = "On simulated weather, which is that of no real place: "
    balloon = plan.options["airhes"]
    best = plan.best and plan.options[plan.best]
    if not plan.best or not best:
        return _sentence(f"{first}no. None of the options can meet this demand here.")
    if "airhes" in plan.toss_up:
        return _sentence(f"{first}perhaps. {_toss_up_words(plan)}")
    if plan.best == "airhes":
        verdict = "yes" if balloon.chance_cheapest >= _SURE else "perhaps"
        return _sentence(f"{first}{verdict}. A balloon is the cheapest way to this water, {_offer(plan, 'airhes')}.")
    verdict = "probably not" if balloon.chance_cheapest > 0.1 else "no"
    instead = _toss_up_words(plan) or f"The cheapest is {name_of(plan, plan.best)}, {_offer(plan, plan.best)}."
    if balloon.reason:
        return _sentence(f"{first}no. {balloon.reason.partition('. ')[0].rstrip('.')}. {instead}")
    return _sentence(f"{first}{verdict}. Water from a balloon would cost {_cost(plan, 'airhes')}. {instead}")


def _offer(plan: Plan, name: str) -> str:
    condition = ", if there is sea water" if name == "desalination" else ""
    return f"at {_cost(plan, name)}{condition}"


def _toss_up_words(plan: Plan) -> str:
    if not plan.toss_up:
        return ""
    *others, last = (f"{name_of(plan, name)}, {_offer(plan, name)}" for name in plan.toss_up)
    return f"It is a toss-up between {'; '.join(others)}; and {last}."


def answer(plan: Plan) -> str:
    demand = demand_of(plan.start)
    reliability = plan.start.supply.reliability_pct
    text = f"The demand is {number(demand)} m3 a day, on {reliability:g} % of days."
    balloon = plan.options["airhes"]
    design = balloon.design
    if design:
        plant = design.scenario.plant
        flown_m = design.result.figures.mean_height_m
        each = f"{design.plants:,} balloons, each" if design.plants > 1 else "a balloon"
        follows = " on average as it follows the cloud" * (design.scenario.control.policy != "threshold")
        text += (
            f" That takes {each} of {number(plant.balloon_volume_m3)} m3 with {number(plant.area_m2)} m2 of mesh, "
            f"flying at {number(flown_m)} m{follows}, and {tank_words(plan, balloon.tank_m3)} of storage: "
            f"{dollars(balloon.capital_usd)} to build."
        )
    return " ".join(filter(None, [_close_words(plan), text, hill_words(plan), "No price here is a quote."]))


def _close_words(plan: Plan) -> str:
    if not plan.best or (chance := plan.options[plan.best].chance_cheapest) >= _SURE:
        return ""
    rival = max((name for name in plan.options if name != plan.best), key=lambda n: plan.options[n].chance_cheapest)
    return (
        f"Which is cheapest is not sure: the chance is {percent(chance)} for {name_of(plan, plan.best)}, and "
        f"{percent(plan.options[rival].chance_cheapest)} for {name_of(plan, rival)}."
    )


def name_of(plan: Plan, name: str) -> str:
    hill_m = plan.start.alternatives.hill_m
    return f"nets on the hill of {hill_m:,.0f} m" if name == "ground-net" and hill_m else NAMES[name]


def hill_words(plan: Plan) -> str:
    if not plan.start.alternatives.ground_net or plan.best == "ground-net" or len(plan.yields) < 2:
        return ""
    hills = plan.hills
    if not hills:
        return "Nets would work on no hill either."
    best = f"on a hill of {hills.best_m:,.0f} m, at {dollars(hills.best_usd_m3)} per m3"
    if hills.winning_m is None:
        return f"At the default inputs, no hill would make nets the cheapest; they do best {best}."
    hill_m = plan.start.alternatives.hill_m
    if hill_m is not None and abs(hills.best_m - hill_m) < 50:
        return ""
    if hills.winning_m == hills.best_m:
        return f"At the default inputs, nets would be the cheapest {best}."
    return (
        f"At the default inputs, nets need a hill of {hills.winning_m:,.0f} m to be the cheapest, and do best {best}."
    )


def turning_rows(plan: Plan) -> list[list[str]]:
    rows = []
    wins = plan.best == "airhes"
    for key, value in plan.break_even.items():
        label, shown, unit = _TURNS[key]
        if value is not None:
            words = shown(value)
        elif key == TRUCK:
            words = "None: it is ruled out" if plan.options["truck"].reason else "None: another option stays cheaper"
        else:
            words = "None would do" + f", up to {FACTORS[key][0][-1]:,g} {unit}" * bool(unit and not wins)
        rows.append([label, "as in the weather" if key == CLOUD_WATER else shown(plan.start.value(key)), words])
    return rows


def meaning(plan: Plan, key: str) -> str:
    if key == "plant.efficiency_factor":
        return "The catch, over the design's" if plan.start.uncertainty.fit else "The cloud's water, over its estimate"
    words = keys_of(plan.start.table_types)[key].metadata["description"]
    if key.startswith("balloon.") and "coefficient" in key:
        return f"The balloon's {key.partition('.')[2].replace('_', ' ')}"
    words = words.partition(";")[0].partition(": ")[0].partition(", ")[0]
    return f"Price: {words[0].lower()}{words[1:]}" if key.startswith("costs.") and "_usd" in key else words


def learn_first(plan: Plan) -> list[str]:
    """For the best option, and then the three things on which the balloon's cost depends most."""
    steps = {
        "truck": "Ask what trucked water costs here, and set alternatives.truck_usd_m3.",
        "desalination": "Get a quote for desalination, or rule it out with alternatives.desalination = false.",
        "ground-net": "Stand a collector of 1 m2 where the nets would be, and read it for a year.",
    }
    found = [steps[name] for name in steps if name == plan.best or plan.options[name].chance_cheapest > 0.25]
    tasks: dict[str, list[str]] = {}
    for swing in plan.swings:
        task = next(words for start, words in _TO_LEARN.items() if swing.key.startswith(start))
        if len(tasks) < 3 and task not in tasks:
            tasks[task] = [swing.key, shown_usd(swing.low), shown_usd(swing.high)]
    return found + [
        f"{task}. “{meaning(plan, key)}” ({key}) alone puts the balloon's water from {low} to {high} per m3."
        for task, (key, low, high) in tasks.items()
    ]


def obstacles(plan: Plan) -> list[str]:
    """What could forbid the plant, whatever it costs."""
    design = plan.options["airhes"].design
    if not design:
        return []
    scenario = design.scenario
    height_m = design.result.figures.mean_height_m or 0.0
    flashes = scenario.risk.flashes_per_km2_year
    top_m = scenario.working_height_m
    top_m = top_m if scenario.control.policy == "threshold" else scenario.plant.tether_length_m
    per_flash = float(lightning_crashes_per_year(height_m, scenario.risk) / flashes) if flashes else None
    frost = (
        f"{percent(plan.frozen_share)} of the cloud's water at this height is below 0 C. The plant comes down for it, "
        "and the plan does not price ice on the mooring or a frozen tank."
        if plan.frozen_share > _NOTABLE_FROST
        else "The weather has no temperature, so the plan takes it never to freeze. Freezing cloud gives no water."
        if find_notes(plan.weather, NoteCode.NO_TEMPERATURE)
        else "Hardly any of the cloud at this height is below 0 C in this record."
    )
    return [
        f"Airspace. The tether stands in cloud, up to {number(top_m)} m, and needs closed airspace or a waiver. "
        f"In the US, a moored balloon must otherwise stay under {_US_CEILING_M} m and clear of cloud. Ask the aviation "
        "authority first, and give its limit as plan.highest_m.",
        f"Lightning. The plan takes {flashes:g} flashes per km2 a year; a desert coast has 0.02, most land 0.5 to 5."
        + f" At 1, the plants lost to lightning would be {number(per_flash, 2)} a year." * bool(per_flash)
        + " Set risk.flashes_per_km2_year.",
        f"Frost. {frost}",
    ]


def shown_usd(usd: float) -> str:
    return dollars(usd) if isfinite(usd) else "no limit"


def _cost(plan: Plan, name: str) -> str:
    option = plan.options[name]
    assert option.levels_usd_m3
    low, median, high = option.levels_usd_m3
    if not isfinite(median):
        return "more than any price in most draws"
    estimated = "an estimated " * bool(option.design and plan.weather.attrs.get("estimate"))
    return f"{estimated}{dollars(median)} per m3" + f" (likely {dollars(low)} to {shown_usd(high)})" * (low < high)


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def _warnings(plan: Plan) -> list[str]:
    is_designed = _is_designed(plan)
    notes = month_warnings(plan.months, has_tank=is_designed)
    hours = sum(plan.months.known_h)
    if hours < 0.7 * 8760 and plan.months.missing:
        harm = "the tank may be far too small" if is_designed else "it may miss the cloud"
        notes.append(f"The record covers only {duration(hours)}. It misses the seasons, so {harm}. Give a whole year.")
    elif is_designed and not plan.years:
        notes.append("The record has under two full years, so the ranges and the tank leave out how years differ.")
    flying = plan.options["airhes"].design
    if flying and (factor := flying.result.figures.lowest_safety_factor or 1) < 1:
        notes.append(
            f"The safety factor falls to {safety(factor)} in this record. A wind that jumps past the limit is a false "
            "reading, or a squall: the plan takes the balloon to be down by then, but for risk.squalls_per_year."
        )
    if len(plan.yields) == 1:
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


def _method(plan: Plan) -> list[str]:
    draws = plan.start.plan.draws
    years = f", and the record's {plan.years} years" * bool(plan.years)
    return [
        "Each design is the cheapest that a search found with every input at its default. Its cost has the losses that "
        "are to be expected, and its tank bridges them. The search tries a fixed height and following the cloud.",
        f"A cost is the median of {draws} draws over {len(plan.ranges)} ranges{years}. Its likely range holds eight "
        "draws in ten. All options meet the same draws, and mesh and tank are sized anew for each, as they would be "
        "once the inputs are known. Most ranges reach further on the dear side, so the median lies above the cost at "
        "the defaults.",
        "To rank the inputs and find the break-even values, one input changes at a time. The design is resized, and "
        "not searched for again.",
        "Nets meet the weather of free air at their height. No option pays for land, or for a pipe to the users. The "
        "truck and desalination are taken to serve every day with no tank.",
        "Where several plants share the demand, each has its own crew, permit and tank.",
        *weighing_notes(plan.months),
        *fit_assumptions(plan.start, plan.weather),
    ]
