"""What could change a plan's verdict: break-even values, what to measure first, and what could forbid the plant."""

from math import isfinite

from airhes_model.practical import lightning_crashes_per_year
from weather.note_codes import NoteCode
from weather.record_notes import find_notes

from ...definition.scenario import Scenario
from ...jobs.plan.break_even import CLOUD_WATER, DEMAND, FACTORS, TRUCK
from ...jobs.plan.plan import Plan
from .. import nets as nets_view
from ..keys import meaning
from ..wording import dollars, number, percent, rough_dollars

#: By the start of its key: how to learn an input.
_TO_LEARN = {
    "estimate.hill": "Measure the fog on the hill with a standard collector",
    "estimate.lifted": "Measure the fog on the hill with a standard collector",
    "estimate.dilution": "Measure the fog on the hill with a standard collector",
    "estimate.inversion": "Measure the fog on the hill with a standard collector",
    "alternatives.hill": "Measure the fog on the hill with a standard collector",
    "estimate.shear": "Measure the wind aloft, from soundings or with a lidar",
    "estimate.": "Measure the cloud's water and depth at the working height, through a year",
    "plant.efficiency": "Measure the cloud's water and depth at the working height, through a year",
    "costs.": "Get a quote",
    "mesh.": "Test a panel of the mesh in cloud",
    "risk.flashes": "Look up the site's lightning",
    "": "Ask a maker or an operator of aerostats",
}
#: Each break-even value: its name, how it is shown, and how far the search for it went in the balloon's favour.
_BREAK_EVEN = {
    TRUCK: ("The truck's price", lambda usd: f"{dollars(usd)} per m3", ""),
    CLOUD_WATER: ("The cloud's water", lambda factor: f"{number(factor, 2)} times as much", "times as much"),
    "costs.envelope_usd_m2": ("The balloon's price", lambda usd: f"{dollars(usd)} per m2", ""),
    "costs.envelope_life_years": ("The balloon's life", lambda years: f"{number(years, 2)} years", "times as long"),
    DEMAND: ("The demand", lambda m3: f"{number(m3, 2)} m3 a day", "times as much"),
}
_US_CEILING_M = 152
_NOTABLE_FROST = 0.02


def shown_usd(usd: float) -> str:
    return rough_dollars(usd) if isfinite(usd) else "no limit"


def break_even_rows(plan: Plan) -> list[list[str]]:
    """For each input: its present value, and the value at which the cheapest option changes."""
    rows = []
    wins = plan.best == "airhes"
    for key, value in plan.break_even.items():
        label, shown, unit = _BREAK_EVEN[key]
        if value is not None:
            words = shown(value)
        elif key == TRUCK:
            words = "None: it is ruled out" if plan.options["truck"].reason else "None: another option stays cheaper"
        else:
            words = "None would do"
            if unit and not wins:
                words += f", up to {FACTORS[key][0][-1]:,g} {unit}"
        rows.append([label, "as in the weather" if key == CLOUD_WATER else shown(plan.start.value(key)), words])
    return rows


def learn_first(plan: Plan) -> list[str]:
    """What to find out next: for the leading options, and for the three inputs that sway a design's cost most."""
    steps = {
        "truck": "Ask what trucked water costs here, and set alternatives.truck_usd_m3.",
        "desalination": "Get a quote for desalination, or rule it out with alternatives.desalination = false.",
        "ground-net": "Stand a collector of 1 m2 where the nets would be, and read it for a year.",
    }
    if plan.measured:
        steps["ground-net"] = nets_view.next_steps(plan.measured)[0]
    found = [steps[name] for name in steps if name == plan.best or plan.options[name].chance_cheapest > 0.25]
    tasks: dict[str, list[str]] = {}
    whose = "nets'" if plan.nets_swings else "balloon's"
    for swing in plan.nets_swings or plan.swings:
        task = next(words for start, words in _TO_LEARN.items() if swing.key.startswith(start))
        if len(tasks) < 3 and task not in tasks:
            tasks[task] = [swing.key, shown_usd(swing.low), shown_usd(swing.high)]
    return found + [
        f"{task}. “{meaning(key, plan.start)}” ({key}) alone puts the {whose} water from {low} to {high} per m3."
        for task, (key, low, high) in tasks.items()
    ]


def obstacles(plan: Plan) -> list[str]:
    """What could forbid the plant, whatever it costs."""
    design = plan.options["airhes"].design
    if not design:
        return []
    scenario = design.scenario
    height_m = design.result.figures.mean_height_m or 0.0
    is_fixed = scenario.control.policy == "threshold"
    top_m = scenario.working_height_m if is_fixed else scenario.plant.tether_length_m
    return [
        f"Airspace. The tether stands in cloud, up to {number(top_m)} m, and needs closed airspace or a waiver. "
        f"In the US, a moored balloon must otherwise stay under {_US_CEILING_M} m and clear of cloud. Ask the aviation "
        "authority first, and give its limit as plan.highest_m.",
        f"Lightning. {_lightning_words(scenario, height_m)}",
        f"Frost. {_frost_words(plan)}",
    ]


def _lightning_words(scenario: Scenario, height_m: float) -> str:
    flashes = scenario.risk.flashes_per_km2_year
    text = f"The plan takes {flashes:g} flashes per km2 a year; a desert coast has 0.02, most land 0.5 to 5."
    per_flash = float(lightning_crashes_per_year(height_m, scenario.risk) / flashes) if flashes else 0.0
    if per_flash:
        text += f" At 1, lightning would cause {number(per_flash, 2)} crashes a year."
    return f"{text} Set risk.flashes_per_km2_year."


def _frost_words(plan: Plan) -> str:
    if plan.frozen_share > _NOTABLE_FROST:
        return (
            f"{percent(plan.frozen_share)} of the cloud's water at this height is below 0 C. The plant comes down for "
            "it, and the plan does not price ice on the mooring or a frozen tank."
        )
    if find_notes(plan.weather, NoteCode.NO_TEMPERATURE):
        return "The weather has no temperature, so the plan takes it never to freeze. Freezing cloud gives no water."
    return "Hardly any of the cloud at this height is below 0 C in this record."
