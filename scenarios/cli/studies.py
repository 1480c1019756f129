"""The commands `compare`, `ensemble`, `sweep`, `optimize` and `map`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..errors import ScenarioError
from .options import (
    Elevation,
    Ideal,
    Json,
    Lat,
    Lon,
    Name,
    Out,
    Set,
    Weather,
    folder_for,
    overrides_from,
    scenario_from,
)
from .terminal import present, progress_bar, warn

if TYPE_CHECKING:
    from ..scenario import Scenario
    from ..studies.study import Study

Workers = Annotated[int | None, Option("--workers", metavar="N", help="Processes to use. Default: all cores.")]
Scheduler = Annotated[str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")]
Words = list[str] | None


def compare(
    name: Name,
    policies: Annotated[
        Words,
        Option(
            "--policy",
            metavar="POLICY",
            help=(
                "A standard policy, file.py:Class, or keys as vd_m_s=18,vs_m_s=12. Repeatable; "
                "the first is the baseline."
            ),
        ),
    ] = None,
    resize: Annotated[bool, Option("--resize", help="Size the hardware for each policy.")] = False,
    no_bridge: Annotated[bool, Option("--no-bridge", help="Skip each policy's bridge.")] = False,
    settings: Set = None,
    weather: Weather = None,
    lat: Lat = None,
    lon: Lon = None,
    elevation: Elevation = None,
    ideal: Ideal = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Compare policies on the same weather and the same failures."""
    from ..studies.compare import compare as study

    overrides = overrides_from(settings, weather, lat, lon, elevation) | ({"report.bridge": False} if no_bridge else {})
    _carry_out(
        "compare",
        study,
        scenario_from(name, overrides, ideal),
        workers,
        scheduler,
        out,
        as_json,
        policies=policies,
        resize=resize,
    )


def ensemble(
    name: Name,
    members: Annotated[int, Option("--members", "--years", metavar="N", help="Members, of one year each.")] = 100,
    uncertain: Annotated[
        Words, Option("--uncertain", metavar="TABLE.KEY=LOW:HIGH", help="A key's 95 % range. Repeatable.")
    ] = None,
    weather_only: Annotated[bool, Option("--weather-only", help="Take every key as certain.")] = False,
    settings: Set = None,
    weather: Weather = None,
    lat: Lat = None,
    lon: Lon = None,
    elevation: Elevation = None,
    ideal: Ideal = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """P50 and P90 of yield and cost, over years and uncertain keys."""
    from ..studies.ensemble import ensemble as study

    overrides = overrides_from(settings, weather, lat, lon, elevation) | _ranges("uncertainty.ranges", uncertain)
    _carry_out(
        "ensemble",
        study,
        scenario_from(name, overrides, ideal),
        workers,
        scheduler,
        out,
        as_json,
        members=members,
        weather_only=weather_only,
    )


def sweep(
    name: Annotated[str, Argument(metavar="SCENARIO", help="A scenario file, or the name of a preset.")] = "pilot-3",
    vary: Annotated[
        Words, Option("--vary", metavar="TABLE.KEY=VALUES", help="Values as 1,2,5 or as first:last:count. Repeatable.")
    ] = None,
    ready: Annotated[
        str | None,
        Option(metavar="NAME", help="weibull-shape, persistence, correlation, relaunch-delay or record-length."),
    ] = None,
    seeds: Annotated[int | None, Option(metavar="N", help="Draws of weather and failures at each point.")] = None,
    shown: Annotated[str | None, Option("--show", metavar="FIGURE", help="The figure to lead with.")] = None,
    settings: Set = None,
    weather: Weather = None,
    lat: Lat = None,
    lon: Lon = None,
    elevation: Elevation = None,
    ideal: Ideal = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Run scenario keys on a grid."""
    from ..studies.sweep import parse_axis
    from ..studies.sweep import sweep as study

    grid = dict(map(parse_axis, vary or []))
    if (ready and vary) or len(grid) < len(vary or []):
        raise ScenarioError("give either --ready, or --vary once for each key.")
    scenario = scenario_from(name, overrides_from(settings, weather, lat, lon, elevation), ideal)
    _carry_out("sweep", study, scenario, workers, scheduler, out, as_json, grid=ready or grid, seeds=seeds, show=shown)


def optimize(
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
    settings: Set = None,
    weather: Weather = None,
    lat: Lat = None,
    lon: Lon = None,
    elevation: Elevation = None,
    ideal: Ideal = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Search for the best design, and write it as a scenario."""
    from ..studies.search.optimize import optimize as study

    if weather and not simulate:
        raise ScenarioError("the closed form reads no weather. Add --simulate to search on it.")
    scenario = scenario_from(name, overrides_from(settings, weather, lat, lon, elevation), ideal)
    table = scenario.optimize
    keys: dict[str, Any] = {"fix": [*table.fix, *(fix or [])], "require": [*table.require, *(require or [])]}
    keys |= {"minimize": minimize, "maximize": maximize} if minimize or maximize else {}
    keys |= {} if seed is None else {"seed": seed}
    scenario = scenario.changed({"optimize": keys} | _ranges("optimize.bounds", bounds))
    _carry_out("optimize", study, scenario, workers, scheduler, out, as_json, simulate=simulate)


def site_map(
    name: Name,
    settings: Set = None,
    weather: Weather = None,
    elevation: Elevation = None,
    ideal: Ideal = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Run every cell of a gridded file, and list the best sites."""
    from ..studies.site_map import site_map as study

    scenario = scenario_from(name, overrides_from(settings, weather, elevation=elevation), ideal)
    _carry_out("map", study, scenario, workers, scheduler, out, as_json)


def _ranges(table: str, words: Words) -> dict[str, Any]:
    from ..files.layers import parse_value

    ranges = {}
    for word in words or []:
        key, _, text = word.partition("=")
        if text.count(":") != 1:
            raise ScenarioError(f"{word} needs the form table.key=LOW:HIGH, as plant.area_m2=100:300.")
        ranges[f"{table}.{key.strip()}"] = [parse_value(end) for end in text.split(":")]
    return ranges


def _carry_out(
    command: str,
    run: Callable[..., Study],
    scenario: Scenario,
    workers: int | None,
    scheduler: str | None,
    out: Path | None,
    as_json: bool,
    **arguments: Any,
) -> None:
    from ..studies.checkpoint import CHECKPOINT_FILE
    from ..studies.runner import Compute
    from ..studies.study import STUDY_FILES

    folder = folder_for(command, scenario.name, out, as_json, STUDY_FILES)
    with progress_bar() as stage:
        checkpoint = folder / CHECKPOINT_FILE if folder else None
        compute = Compute(
            workers=workers, scheduler=scheduler, checkpoint=checkpoint, progress=stage("Running the cases")
        )
        study = run(scenario, compute=compute, **arguments)
        if folder:
            stage("Writing the report")
            study.save(folder)
    resumed = study.summary["resumed_cases"]
    warn([f"Cases that were already in {checkpoint}: {resumed:,}."] * bool(resumed))
    present(study, as_json, folder, f"Run it with: airhes run {folder}/scenario.toml" * (command == "optimize"))
