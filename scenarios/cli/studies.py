"""The commands `plan`, `compare`, `ensemble`, `sensitivity`, `sweep`, `optimize` and `map`."""

from collections.abc import Callable
from typing import Annotated

from typer import Option

import scenarios
from airhes_base.shell import command_line

from ..errors import ScenarioError
from .options import CORES, INPUT, OUTPUT, Flags, Measured, Name, Words, takes
from .terminal import present, progress_bar, warn

_POLICY_HELP = (
    "A standard policy, file.py:Class, or keys as vd_m_s=18,vs_m_s=12. Repeatable; the first is the baseline."
)
_Uncertain = Annotated[
    Words, Option("--uncertain", metavar="TABLE.KEY=LOW:HIGH", help="A key's 95 % uncertainty range. Repeatable.")
]


@takes("settings", "lat", "lon", "elevation", "weather", "at", *CORES, *OUTPUT)
def plan(
    flags: Flags,
    name: Name = "practical-pilot",
    demand: Annotated[float | None, Option(metavar="M3_PER_DAY", help="The water that is needed.")] = None,
    budget: Annotated[
        float | None, Option(metavar="USD", help="Design for the most water that this builds, not for a demand.")
    ] = None,
    hill: Annotated[float | None, Option(metavar="M", help="A hill for nets: its height above the site.")] = None,
    measured: Measured = None,
    seed: Annotated[int | None, Option(metavar="N", help="The seed of the search and the draws.")] = None,
) -> None:
    """Should we build it here? Design the cheapest plant for a demand, and compare it with the alternatives."""
    scenario = flags.scenario(name, {} if seed is None else {"plan.seed": seed})
    arguments = {"demand": demand, "hill": hill, "budget": budget, "measured": measured or None}
    run_study("plan", scenarios.plan, scenario, flags, **arguments)


@takes(*INPUT, *CORES, *OUTPUT)
def compare(
    flags: Flags,
    name: Name,
    policies: Annotated[Words, Option("--policy", metavar="POLICY", help=_POLICY_HELP)] = None,
    resize: Annotated[bool, Option("--resize", help="Size the hardware for each policy.")] = False,
    no_bridge: Annotated[bool, Option("--no-bridge", help="Skip each policy's loss waterfall.")] = False,
) -> None:
    """Compare policies on the same weather and the same failures."""
    scenario = flags.scenario(name, {"report.bridge": False} if no_bridge else {})
    run_study("compare", scenarios.compare, scenario, flags, policies=policies, resize=resize)


@takes(*INPUT, *CORES, *OUTPUT)
def ensemble(
    flags: Flags,
    name: Name,
    members: Annotated[int, Option("--members", "--years", metavar="N", help="Members, of one year each.")] = 100,
    uncertain: _Uncertain = None,
    weather_only: Annotated[bool, Option("--weather-only", help="Take every key as certain.")] = False,
) -> None:
    """P50 and P90 of yield and cost, over years and uncertain keys."""
    scenario = flags.scenario(name, _ranges("uncertainty.ranges", uncertain))
    run_study("ensemble", scenarios.ensemble, scenario, flags, members=members, weather_only=weather_only)


@takes(*INPUT, *CORES, *OUTPUT)
def sensitivity(
    flags: Flags,
    name: Name = "practical-pilot",
    samples: Annotated[int, Option(metavar="N", help="A power of two. Four times as many halve the intervals.")] = 256,
    uncertain: _Uncertain = None,
) -> None:
    """What matters most? Rank the climate and the uncertain keys by their Sobol indices for yield and cost."""
    scenario = flags.scenario(name, _ranges("uncertainty.ranges", uncertain))
    run_study("sensitivity", scenarios.sensitivity, scenario, flags, samples=samples)


@takes(*INPUT, *CORES, *OUTPUT)
def sweep(
    flags: Flags,
    name: Name = "pilot-3",
    vary: Annotated[
        Words, Option("--vary", metavar="TABLE.KEY=VALUES", help="Values as 1,2,5 or as first:last:count. Repeatable.")
    ] = None,
    ready: Annotated[
        str | None,
        Option(metavar="NAME", help="weibull-shape, persistence, correlation, relaunch-delay or record-length."),
    ] = None,
    seeds: Annotated[int | None, Option(metavar="N", help="Draws of weather and failures at each point.")] = None,
    shown: Annotated[str | None, Option("--show", metavar="FIGURE", help="The figure to lead with.")] = None,
) -> None:
    """Run scenario keys on a grid."""
    from ..jobs.sweep import parse_axis

    grid = dict(map(parse_axis, vary or []))
    if (ready and vary) or len(grid) < len(vary or []):
        raise ScenarioError("give either --ready, or --vary once for each key.")
    scenario = flags.scenario(name)
    run_study("sweep", scenarios.sweep, scenario, flags, grid=ready or grid, seeds=seeds, show=shown)


@takes(*INPUT, *CORES, *OUTPUT)
def optimize(
    flags: Flags,
    name: Name,
    simulate: Annotated[
        bool, Option("--simulate", help="Search on weather, with every effect, instead of the closed form.")
    ] = False,
    fix: Annotated[Words, Option("--fix", metavar="KEY_OR_TABLE", help="Hold this as it is. Repeatable.")] = None,
    bounds: Annotated[
        Words, Option("--bounds", metavar="TABLE.KEY=LOW:HIGH", help="Search this range. Repeatable.")
    ] = None,
    minimize: Annotated[str | None, Option(metavar="FIGURE", help="The figure to make least.")] = None,
    maximize: Annotated[str | None, Option(metavar="FIGURE", help="The figure to make most.")] = None,
    require: Annotated[
        Words, Option("--require", metavar="LIMIT", help="Such as 'total_cost_usd<=5000'. Repeatable.")
    ] = None,
    seed: Annotated[int | None, Option(metavar="N", help="The seed of the search.")] = None,
) -> None:
    """Search for the best design, and write it as a scenario."""
    if (flags.weather or flags.at) and not simulate:
        raise ScenarioError("the closed form reads no weather. Add --simulate to search on it.")
    scenario = flags.scenario(name)
    table = scenario.optimize
    keys: dict[str, object] = {"fix": [*table.fix, *(fix or [])], "require": [*table.require, *(require or [])]}
    keys |= {"minimize": minimize, "maximize": maximize} if minimize or maximize else {}
    keys |= {} if seed is None else {"seed": seed}
    scenario = scenario.changed({"optimize": keys} | _ranges("optimize.bounds", bounds))
    run_study("optimize", scenarios.optimize, scenario, flags, simulate=simulate)


@takes("settings", "weather", "elevation", "hill", "ideal", *CORES, *OUTPUT)
def site_map(flags: Flags, name: Name) -> None:
    """Run every cell of a gridded file, and list the best sites."""
    run_study("map", scenarios.site_map, flags.scenario(name), flags)


def _ranges(table: str, words: Words) -> dict[str, object]:
    """Words of the form KEY=LOW:HIGH as overrides of a table of ranges."""
    from ..definition.layers import parse_value

    ranges = dict[str, object]()
    for word in words or []:
        key, _, text = word.partition("=")
        if text.count(":") != 1:
            raise ScenarioError(f"{word} needs the form table.key=LOW:HIGH, as plant.area_m2=100:300.")
        ranges[f"{table}.{key.strip()}"] = [parse_value(end) for end in text.split(":")]
    return ranges


def run_study(command: str, run: Callable, scenario: "scenarios.Scenario", flags: Flags, **arguments: object) -> None:
    """Run a study with a checkpoint and a progress bar, save it, and print it."""
    from ..compute.checkpoint import CHECKPOINT_FILE

    folder = flags.folder(command, scenario.name, scenario=None if command in ("optimize", "plan") else scenario)
    with progress_bar() as stage:
        checkpoint = folder / CHECKPOINT_FILE if folder else None
        progress = stage("Running the cases")
        compute = scenarios.Compute(
            workers=flags.workers, scheduler=flags.scheduler, checkpoint=checkpoint, progress=progress
        )
        study = run(scenario, compute=compute, **arguments)
        if folder:
            stage("Writing the report")
            study.save(folder)
    resumed = study.summary["resumed_cases"]
    if resumed:
        warn([f"Cases that were already in {checkpoint}: {resumed:,}."])
    has_design = command == "optimize" or (command == "plan" and study.summary["options"][0]["feasible"])
    next_step = f"Run it with: {command_line('run', folder / 'scenario.toml')}" if folder and has_design else ""
    if folder and command == "plan" and study.summary["best"] == "ground-net":
        next_step = f"Run the nets with: {command_line('run', folder / 'nets.toml')}"
    if folder and has_design and study.summary.get("budget"):
        next_step += f"\nList its parts with: {command_line('parts', folder / 'scenario.toml')}"
    present(study, flags.as_json, folder, next_step)
