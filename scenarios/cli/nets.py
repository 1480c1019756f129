"""The command `nets`."""

from typing import Annotated

from typer import Option

import scenarios
from airhes_base.shell import command_line

from .options import OUTPUT, PLACE, Flags, Measured, Name, takes
from .terminal import present, worked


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
    next_step = f"Run it with: {command_line('run', folder / 'scenario.toml')}" if folder else ""
    present(study, flags.as_json, folder, next_step)
