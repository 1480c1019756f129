"""The commands `run`, `design`, `presets`, `init` and `validate`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import scenarios
from airhes_base.shell import command_line

from ..definition import DEFAULT_PRESET
from ..errors import ScenarioError
from .options import INPUT, OUTPUT, Flags, Name, takes
from .terminal import finish, progress_bar, say, show, warn


@takes(*INPUT, *OUTPUT, "verbose")
def run(
    flags: Flags,
    name: Name = DEFAULT_PRESET,
    no_bridge: Annotated[
        bool, Option("--no-bridge", help="Skip the loss waterfall, and the advice on losses.")
    ] = False,
    no_findings: Annotated[bool, Option("--no-findings", help="Skip the search for better settings.")] = False,
) -> None:
    """Simulate a plant through weather, and write a report."""
    from weather.note_codes import NoteCode
    from weather.record_notes import find_notes

    from ..views.result_folder import RUN_FILES
    from ..views.run import text
    from .run_output import print_run

    skipped = {"report.bridge": no_bridge, "report.findings": no_findings}
    scenario = flags.scenario(name, {key: False for key, skip in skipped.items() if skip})
    folder = flags.folder("run", scenario.name, RUN_FILES, scenario)
    with progress_bar() as stage:
        assessment = scenarios.assess(scenario, stages=stage)
        if folder:
            stage("Writing the report")
            assessment.save(folder)
    summary = assessment.summary
    outcome = assessment._run
    if not flags.as_json:
        print_run(outcome, flags.verbose)
    warn([*find_notes(outcome.weather, NoteCode.LOCATION), *text.cautions(outcome)])
    finish(summary, flags.as_json, folder, more="" if flags.verbose else "Add --verbose for every step")


@takes("settings", "as_json", "verbose")
def design(
    flags: Flags,
    name: Name,
    out: Annotated[Path | None, Option("--out", metavar="DIR", help="Also write the figures here.")] = None,
) -> None:
    """Size, yield and cost by the closed form."""
    from ..jobs.corrected_form import closed_forms_in_own_weather
    from ..jobs.parts.sheet import designed_margin
    from ..views import design as view
    from ..views.result_folder import write_folder

    scenario = flags.scenario(name)
    tether = designed_margin(scenario)
    forms = closed_forms_in_own_weather(scenario)
    summary = view.summary(scenario, tether, forms)
    if out:
        write_folder(out, "design", summary, {"scenario.toml": scenario.to_toml()})
    warn(summary["warnings"])
    if not flags.as_json:
        say(view.answer(scenario, tether, forms))
        tables = view.tables(scenario, tether)
        for table in tables if flags.verbose else tables[:1]:
            show(table)
        if not flags.verbose:
            print("\n--verbose lists all sizes, masses, forces and costs.")
    finish(summary, flags.as_json, out)


@takes("settings", "as_json")
def presets(
    flags: Flags,
    simulate: Annotated[bool, Option("--simulate", help="Run the published designs for 10 simulated years.")] = False,
) -> None:
    """List the bundled sites, the related plants and the published designs."""
    from ..jobs.validate import fly_published
    from ..views.page import Table
    from ..views.validate import flown_table

    if simulate:
        with progress_bar() as stage:
            flown = fly_published(flags.overrides, stage("Simulating"))
        listed = [*map(vars, flown)]
        table = flown_table(flown)
    else:
        listed = [{"name": name, "description": text} for name, text in scenarios.presets().items()]
        table = Table(["Preset", "What it is"], [list(row.values()) for row in listed])
    if not flags.as_json:
        show(table)
    finish({"presets": listed}, flags.as_json)


@takes("as_json")
def init(
    flags: Flags,
    file: Annotated[Path, Argument(help="The file to write.")] = Path("scenario.toml"),
    base: Annotated[str, Option("--base", metavar="PRESET", help="The preset to start from.")] = DEFAULT_PRESET,
) -> None:
    """Write a commented scenario file."""
    from ..definition.loading import example_file

    text = example_file(base)
    file.parent.mkdir(parents=True, exist_ok=True)
    try:
        with file.open("x", encoding="utf-8") as written:
            written.write(text)
    except FileExistsError:
        raise ScenarioError(f"{file} exists, and is left alone. Give another name: airhes init my-site.toml") from None
    if not flags.as_json:
        print(f"Wrote {file}. Edit it, then:", command_line("run", file))
    finish({"file": str(file)}, flags.as_json)


@takes("settings", "as_json")
def validate(
    flags: Flags,
    years: Annotated[int, Option(min=1, max=1000, help="Simulated years a seed. Fewer may fail by chance.")] = 100,
    seeds: Annotated[int, Option(min=1, max=1000, help="Number of seeds.")] = 5,
) -> None:
    """Check against the published tables and the closed form. Exits with 1 if a check fails."""
    from ..jobs.validate import validate as job
    from ..views import validate as view

    with progress_bar() as stage:
        outcome = job(flags.overrides, years=years, seeds=seeds, progress=stage("Simulating"))
    if not flags.as_json:
        for table in view.tables(outcome):
            show(table)
        print("\nAll checks pass." if outcome.passed else "\nSome checks FAIL.")
    finish(view.summary(outcome), flags.as_json)
    if not outcome.passed:
        raise typer.Exit(1)
