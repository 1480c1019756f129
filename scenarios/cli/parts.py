"""The command `parts`."""

from typing import Annotated

from typer import Option

import scenarios

from .options import OUTPUT, PLACE, Flags, Name, takes
from .terminal import finish, say, show, warn, worked


@takes(*PLACE, "weather", "at", *OUTPUT, "verbose")
def parts(
    flags: Flags,
    name: Name = "practical-pilot",
    budget: Annotated[float | None, Option(metavar="USD", help="Give the chance that the cost exceeds this.")] = None,
) -> None:
    """The sheet for suppliers and the aviation authority: parts, margins, masses, costs and airspace."""
    from ..views.parts import WORKBOOK
    from ..views.result_folder import STUDY_FILES

    scenario = flags.scenario(name)
    folder = flags.folder("parts", scenario.name, [*STUDY_FILES, WORKBOOK], scenario)
    study = worked("Simulating", lambda: scenarios.parts(scenario, budget=budget), folder)
    if not flags.as_json:
        _print_sheet(study, flags.verbose)
    warn(study.cautions)
    more = f"Spreadsheet: {folder / WORKBOOK}" if folder else ""
    finish(study.summary, flags.as_json, folder, more if flags.verbose else f"Add --verbose for every table. {more}")


def _print_sheet(study: "scenarios.Study", verbose: bool) -> None:
    """The margins and what to order; with `verbose`, all that the printed sheet has."""
    if study.headline:
        say(study.headline)
        print()
    say(f"{study.scenario.name}, on {study.summary['weather_source']}")
    say(study._details)
    show(study.table)
    sections = study._plots()
    for section in sections if verbose else sections[:2]:
        print(f"\n{section.heading}".rstrip())
        if section.text:
            say(section.text)
        for table in section.tables:
            show(table)
    print()
