"""The commands `run`, `design`, `presets`, `init` and `validate`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ..report.page import Table
from ..wording import DEFAULT_PRESET, amount, number, percent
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
from .terminal import finish, progress_bar, say, show, warn


def run(
    name: Name = DEFAULT_PRESET,
    settings: Set = None,
    weather: Weather = None,
    lat: Lat = None,
    lon: Lon = None,
    elevation: Elevation = None,
    ideal: Ideal = False,
    no_bridge: Annotated[bool, Option("--no-bridge", help="Skip the bridge, and so the findings on losses.")] = False,
    no_findings: Annotated[bool, Option("--no-findings", help="Skip the findings.")] = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Simulate a plant through weather, and write a report."""
    from ..assessment.assess import RUN_FILES, assess
    from ..report import run_text

    skipped = {f"report.{part}": False for part, skip in (("bridge", no_bridge), ("findings", no_findings)) if skip}
    scenario = scenario_from(name, overrides_from(settings, weather, lat, lon, elevation) | skipped, ideal)
    folder = folder_for("run", scenario.name, out, as_json, RUN_FILES)
    with progress_bar() as stage:
        assessment = assess(scenario, stages=stage)
        if folder:
            stage("Writing the report")
            assessment.save(folder)
    summary = assessment.summary
    warn([note for note in summary["assumptions"] if note.startswith("The cell used")] + run_text.cautions(summary))
    if not as_json:
        say(f"{scenario.name}, on {summary['weather_source']}")
        say(run_text.answer(scenario, summary))
        show(run_text.headline(scenario, summary))
        if summary["bridge"]:
            show(run_text.bridge_table(summary, scenario.built.product))
        for finding in summary["findings"]:
            print()
            say(finding["message"])
            if change := finding["change"]:
                say(change["message"], indent=2)
                print(f"  {change['set']}")
    finish(summary, as_json, folder)


def design(
    name: Name,
    settings: Set = None,
    out: Annotated[Path | None, Option("--out", metavar="DIR", help="Also write the figures here.")] = None,
    as_json: Json = False,
) -> None:
    """Size, yield and cost by the closed form."""
    from ..files.folder import write_folder
    from ..report.design_text import design_table

    scenario = scenario_from(name, overrides_from(settings))
    figures = scenario.closed_form()
    summary = {
        "scenario": scenario.name,
        "kind": scenario.kind.name,
        "method": (method := getattr(scenario.design, "method", "paper")),
        **figures,
        "warnings": scenario.kind.design_warnings(scenario),
    }
    if out:
        write_folder(out, "design", summary, {"scenario.toml": scenario.to_toml()})
    warn(summary["warnings"])
    if not as_json:
        say(
            f"{scenario.name} gives {amount(scenario.built.rated_output, scenario.built.product)} by the closed form "
            f"({method} method). `airhes run` adds what that leaves out."
        )
        show(design_table(figures))
    finish(summary, as_json, out)


def presets(
    simulate: Annotated[
        bool, Option("--simulate", help="Run the published designs for 10 years of their design climate.")
    ] = False,
    settings: Set = None,
    as_json: Json = False,
) -> None:
    """List the bundled sites, the related plants and the published designs."""
    from ..scenario import presets as described
    from ..validation import published_against_simulated

    if simulate:
        with progress_bar() as stage:
            listed = published_against_simulated(overrides_from(settings), stage("Simulating"))
        header = [
            "Preset",
            "Published, m3/h",
            "Simulated, m3/h",
            "Share",
            "Availability",
            "Safety factor",
            "Largest loss",
        ]
        rows = [
            [
                row["name"],
                number(row["published_m3_per_h"]),
                number(row["water_m3_per_h"]),
                percent(row["water_m3_per_h"] / row["published_m3_per_h"]),
                percent(row["availability"]),
                number(row["lowest_safety_factor"], 2),
                row["largest_loss"],
            ]
            for row in listed
        ]
    else:
        listed = [{"name": name, "description": text} for name, text in described().items()]
        header, rows = ["Preset", "What it is"], [list(row.values()) for row in listed]
    if not as_json:
        show(Table(header, rows))
    finish({"presets": listed}, as_json)


def init(
    file: Annotated[Path, Argument(help="The file to write.")] = Path("scenario.toml"),
    base: Annotated[str, Option("--base", metavar="PRESET", help="The preset to start from.")] = DEFAULT_PRESET,
    as_json: Json = False,
) -> None:
    """Write a commented scenario file."""
    from ..errors import ScenarioError
    from ..files.writing import template
    from ..scenario import load
    from ..scenario import presets as described

    text = template(load(base), base if base in described() else str(Path(base).resolve()))
    file.parent.mkdir(parents=True, exist_ok=True)
    try:
        with file.open("x", encoding="utf-8") as written:
            written.write(text)
    except FileExistsError:
        raise ScenarioError(f"{file} exists, and is left alone. Give another name: airhes init my-site.toml") from None
    if not as_json:
        say(f"Wrote {file}. Edit it, then: airhes run {file}")
    finish({"file": str(file)}, as_json)


def validate(
    settings: Set = None,
    years: Annotated[
        int, Option(min=1, max=1000, help="Simulated years for each seed. Fewer may fail by chance.")
    ] = 100,
    seeds: Annotated[int, Option(min=1, max=1000, help="Number of seeds.")] = 5,
    as_json: Json = False,
) -> None:
    """Check against the published tables and the closed form. Exits with 1 if a check fails."""
    from ..validation import validate as run_checks

    with progress_bar() as stage:
        checks = run_checks(overrides_from(settings), years=years, seeds=seeds, progress=stage("Simulating"))
    if not as_json:
        rows = [
            [
                ", ".join([check["preset"] + suffix, *map(str, check.get("set", {}).values())]),
                str(check["figures"]),
                f"{100 * check['share_of_tolerance_used']:.0f} %",
                _verdict(check),
            ]
            for kind, suffix in (("designs", ""), ("sweeps", ", wind sweep"), ("related", ""))
            for check in checks[kind]
        ]
        show(Table(["Published", "Figures", "Tolerance used", "Result"], rows))
        rows = [
            [
                f"{check['preset']}, {'kW' if check['unit'] == 'kw' else 'm3/h'}",
                *(number(check[f"{which}_{check['unit']}"], 5) for which in ("exact", "simulated")),
                " to ".join(number(check[f"{end}_{check['unit']}"], 5) for end in ("low", "high")),
                f"{check['error_pct']:+.2f} %",
                _verdict(check),
            ]
            for check in checks["simulations"]
        ]
        show(
            Table(
                [
                    f"Ideal runs, {years * seeds} years",
                    "Integral",
                    "Simulated",
                    "95 % interval",
                    "Error",
                    "Result",
                ],
                rows,
            )
        )
        print("\nAll checks pass." if checks["passed"] else "\nSome checks FAIL.")
    finish(checks, as_json)
    if not checks["passed"]:
        raise typer.Exit(1)


def _verdict(check: dict) -> str:
    misses = [
        f"{miss['figure']} is {number(miss['computed'], 5)}, not {number(miss['published'], 5)}"
        for miss in check.get("misses", [])
    ]
    return (
        "pass"
        if check["passed"]
        else "FAIL" + (f": {misses[0]}" if misses else "") + (f", and {len(misses) - 1} more" if misses[1:] else "")
    )
