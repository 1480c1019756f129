"""The command `campaign`."""

from typing import Annotated

from typer import Option

import scenarios

from .options import CORES, INPUT, OUTPUT, Flags, Name, Words, takes
from .studies import run_study


@takes(*INPUT, *CORES, *OUTPUT)
def campaign(
    flags: Flags,
    name: Name = "practical-pilot",
    within: Annotated[
        float, Option(metavar="PCT", help="The error of the long-term yield that will do, 8 times in 10.")
    ] = 30,
    telemetry: Annotated[
        Words, Option("--telemetry", metavar="LOG", help="The log of a campaign that is under way. Repeatable.")
    ] = None,
    members: Annotated[int | None, Option(metavar="N", help="Plants to simulate. Default: up to 100.")] = None,
) -> None:
    """Plan a test: when to start, how long to measure, what it costs, and when to give up.

    With --telemetry, it says what is known so far, and whether to go on.
    """
    scenario = flags.scenario(name)
    run_study(
        "campaign", scenarios.campaign, scenario, flags, within=within, telemetry=telemetry or None, members=members
    )
