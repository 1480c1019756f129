"""What a run reports only for a fleet or a limited crew: the teams, the waiting, and each plant's own figures."""

from sim.fleet_result import plants_of

from ...definition.scenario import Scenario
from ...jobs.money import counts_of
from ...jobs.run.assess import Run
from ..kinds import view_of
from ..page import Section, Table
from ..wording import count, flagged, number, percent, plural, product_of


def subject(scenario: Scenario) -> str:
    """What gives the yield, as the subject of a sentence."""
    plants = scenario.fleet.plants
    return f"the fleet of {plants:,} plants" if plants > 1 else "the plant"


def pays_crew(scenario: Scenario) -> bool:
    """Whether the teams are an item of the costs."""
    return scenario.is_practical and not scenario.is_net


def shift_words(shift: tuple[float, ...]) -> str:
    """As "from 08:00 to 17:30"."""
    start, end = (f"{minutes // 60:02d}:{minutes % 60:02d}" for minutes in (round(60 * hour) for hour in shift))
    return f"from {start} to {end}"


def crew_words(scenario: Scenario) -> str:
    """The teams and their shift."""
    crew = scenario.crew
    teams = plural(crew.teams, "team") if crew.teams else "a team for each plant"
    if not crew.has_shift:
        return teams
    return f"{teams}, {shift_words(crew.shift)} {crew.time_zone or 'UTC'}"


def headlines(run: Run) -> list[list[str]]:
    """A row for a limited crew, with the time that is lost in waiting for it."""
    if not run.scenario.crew.is_limited:
        return []
    waiting = percent(run.figures.downtime_hours.get("crew_wait", 0.0) / run.figures.hours)
    return [["Crew", f"{crew_words(run.scenario)}; a plant waits {waiting} of the time"]]


def warnings(run: Run) -> list[str]:
    scenario = run.scenario
    plants, teams = counts_of(scenario)
    if teams <= plants or not pays_crew(scenario):
        return []
    return [f"crew.teams is {teams} for {plural(plants, 'plant')}. Every team is paid, though some will be idle."]


def assumptions(run: Run) -> list[str]:
    scenario = run.scenario
    notes = []
    if scenario.fleet.plants > 1:
        totals = "Water, shutdowns" if scenario.is_net else "Water, energy, descents, crashes"
        notes.append(
            f"The plants meet the same weather, and none shelters another. {totals} and money are the fleet's totals. "
            "Hours, shares, sizes and loads are those of one plant."
        )
    if scenario.crew.is_limited and not pays_crew(scenario):
        notes.append("The costs of this hardware have no item for the crew, so they are the same for any teams.")
    elif scenario.crew.has_shift:
        notes.append("A team costs the same whatever its shift. Set costs.crew_usd_per_year to suit the hours.")
    return notes


def sections(run: Run) -> list[Section]:
    """Each plant of a fleet."""
    plants = plants_of(run.result)
    if len(plants) == 1:
        return []
    product = product_of(run.product, run.figures.rate(run.product) / len(plants))
    stops = f"{view_of(run.scenario).stop.capitalize()}s"
    header = ["Plant", product.heading, "Availability", "Waiting for the crew, h", stops]
    if run.result.risk:
        header.append("Crashes")
    rows = []
    for place, plant in enumerate(plants, 1):
        figures = plant.figures
        row = [
            str(place),
            number(figures.rate(run.product) * product.factor),
            percent(figures.availability),
            count(figures.downtime_hours.get("crew_wait", 0.0)),
            f"{figures.descents:,}",
        ]
        if run.result.risk:
            row.append(str(plant.risk.losses if plant.risk else 0))
        rows.append(row)
    text = "The plants are equal. They differ only in their failures, and in their turn for a team."
    return [Section(flagged("Each plant", run.figures.estimate), text, tables=[Table(header, rows)])]
