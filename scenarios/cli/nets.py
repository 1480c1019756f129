"""The command `nets`."""

from typing import Annotated

from typer import Option

import scenarios
from airhes_base.shell import command_line

from .options import OUTPUT, PLACE, Flags, Measured, Name, takes
from .terminal import finish, say, say_with_flags, show, warn, worked


@takes(*PLACE, "weather", "at", *OUTPUT)
def nets(
    flags: Flags,
    name: Name = "fog-net",
    measured: Measured = None,
    demand: Annotated[float | None, Option(metavar="M3_PER_DAY", help="The water that is needed.")] = None,
    people: Annotated[int | None, Option(metavar="N", help="In place of --demand: the people to be served.")] = None,
) -> None:
    """From a fog collector's readings to the long-term yield, and the nets and tank for a village."""
    scenario = flags.scenario(name)
    folder = flags.folder("nets", scenario.name)
    study = worked(
        "Finding the yield",
        lambda: scenarios.nets(scenario, measured=measured or None, demand=demand, people=people),
        folder,
    )
    if flags.as_json:
        warn(study.cautions)
    else:
        _print(study)
    finish(study.summary, flags.as_json, folder)
    if folder and not flags.as_json:
        print(f"Run it with: {command_line('run', folder / 'scenario.toml')}")


def _print(study: "scenarios.Study") -> None:
    say(study.headline)
    print()
    details = study.answer.removeprefix(study.headline).strip()
    if details:
        say(details)
    show(study.table)
    print("\nWhat to do next")
    for step in study.summary["next_steps"]:
        say_with_flags(step["text"], "")
    if study.cautions:
        print()
    warn(study.cautions)
