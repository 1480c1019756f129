"""The commands `twin calibrate`, `twin monitor`, `twin forecast` and `twin example`."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import scenarios
from airhes_base.shell import command_line

from ..errors import ScenarioError, explain
from .options import INPUT, OUTPUT, Flags, Name, Words, takes
from .terminal import finish, present, say, warn, worked

_TELEMETRY = Option("--telemetry", metavar="FILE", help="The plant's log, or a quoted glob. Repeatable.")
State = Annotated[
    Path | None, Option("--state", metavar="DIR", help="Folder in which the twin keeps what it has seen.")
]
#: Even if no file changes, the monitor runs this often, so that it notices a log that has stopped.
_RENEW_EVERY_S = 600


@takes(*INPUT, *OUTPUT)
def calibrate(
    flags: Flags,
    name: Name,
    telemetry: Annotated[list[str], _TELEMETRY],
    fit: Annotated[Words, Option("--fit", metavar="KEY", help="Repeatable. Default: plant.efficiency_factor.")] = None,
) -> None:
    """Fit scenario keys to a plant's log, and write the calibrated scenario."""
    scenario = flags.scenario(name)
    folder = flags.folder("twin calibrate", scenario.name)
    work = partial(scenarios.calibrate, scenario, telemetry, fit or ["plant.efficiency_factor"])
    study = worked("Fitting", work, folder)
    present(study, flags.as_json, folder, f"The calibrated scenario is {folder}/scenario.toml")


@takes(*INPUT, *OUTPUT)
def monitor(
    flags: Flags,
    name: Name,
    telemetry: Annotated[Words, _TELEMETRY] = None,
    state: State = None,
    follow: Annotated[bool, Option("--follow", help="Keep watching the log as it grows. Stop with Ctrl-C.")] = False,
    every: Annotated[float, Option(metavar="SECONDS", min=0.01, help="How often --follow looks.")] = 5.0,
) -> None:
    """Find where a plant departs from its model, and name the likely fault.

    With --state and no log, it tells what the state holds.
    """
    if follow and not telemetry:
        raise ScenarioError("--follow watches a log. Give it with --telemetry.")
    scenario = flags.scenario(name)
    folder = flags.folder("twin monitor", scenario.name, scenario=scenario)
    with tempfile.TemporaryDirectory(prefix="airhes-") as scratch:
        work = partial(scenarios.monitor, scenario, telemetry or None, state=state or (scratch if follow else None))
        watched = [*(telemetry or []), *scenario.weather.files]
        study = _follow(work, watched, every, folder, flags.as_json) if follow else worked("Comparing", work, folder)
    present(study, flags.as_json, folder)


@takes(*INPUT, *OUTPUT)
def forecast(
    flags: Flags,
    name: Name,
    files: Annotated[
        Words, Option("--forecast", metavar="FILE", help="The weather forecast, with one member or many. Repeatable.")
    ] = None,
    telemetry: Annotated[Words, _TELEMETRY] = None,
    state: State = None,
    days: Annotated[float | None, Option(metavar="N", help="How far ahead. Default: all the forecast, or 5.")] = None,
    runs: Annotated[int, Option(metavar="N", help="Runs from which the ranges come.")] = 100,
) -> None:
    """The order (stay up, come down, launch or stay down), and the water, energy and load of the coming days.

    With --at, the forecast is the place's live one. With no log and no state, --weather is taken as the forecast.
    """
    from ..jobs.twin.initial_conditions import read_forecast

    scenario = flags.scenario(name)
    folder = flags.folder("twin forecast", scenario.name, scenario=scenario)
    ahead = files or (None if telemetry or state else flags.weather)

    def work() -> "scenarios.Study":
        members = read_forecast(scenario, ahead) if ahead else None
        return scenarios.forecast(scenario, members, telemetry=telemetry or None, state=state, days=days, runs=runs)

    present(worked("Running the members", work, folder), flags.as_json, folder)


@takes("as_json")
def example(
    flags: Flags, folder: Annotated[Path, Argument(help="The folder to write to.")] = Path("twin-example")
) -> None:
    """Write a scenario, weather, logs and a forecast, all simulated, on which to try the twin."""
    from ..jobs.twin.example import EFFICIENCY, TORN_ON, TORN_SHARE, write_example

    scenario, _, early, log, ahead = paths = write_example(folder)
    if not flags.as_json:
        say(
            f"Wrote simulated logs to {folder}. The plant catches {EFFICIENCY:g} of its design's water, and on "
            f"{TORN_ON} it loses {100 * TORN_SHARE:.0f} % of its mesh. See whether the twin finds that:"
        )
        fitted = folder / "fit" / "scenario.toml"
        state = folder / "state"
        print("\n ", command_line("twin", "calibrate", scenario, "--telemetry", early, "--out", fitted.parent))
        print(" ", command_line("twin", "monitor", fitted, "--telemetry", log, "--state", state))
        print(" ", command_line("twin", "forecast", fitted, "--state", state, "--forecast", ahead))
        print()
        say("The last gives an order from a simulated forecast with a gale in it. All is in 2001, so it is a replay.")
    finish({"files": [str(path) for path in paths]}, flags.as_json)


def _follow(
    work: Callable[[], "scenarios.Study"], watched: list[str], every_s: float, folder: Path | None, quiet: bool
) -> "scenarios.Study":
    """Run the monitor again whenever a file changes, until Ctrl-C.

    Each alert is printed when it is raised and when it ends, and so is a log that stops. An error in the log is
    printed once, and the watch goes on.
    """
    from weather.reading import find_files

    def tell(news: str) -> None:
        if quiet:
            warn([news])
        else:
            print(news, flush=True)

    study = None
    seen = None
    told = set()
    problem = None
    try:
        while True:
            try:
                files = [(path, path.stat().st_size, path.stat().st_mtime_ns) for path in find_files(watched)]
                fingerprint = files, time.time() // _RENEW_EVERY_S
                if fingerprint != seen:
                    was_current = study is not None and study.summary["is_current"]
                    study = worked("Comparing", work, folder)
                    seen = fingerprint
                    problem = None
                    for alert in study.summary["alerts"]:
                        key = (alert["kind"], alert["start"], alert["end"])
                        if key not in told:
                            told.add(key)
                            tell(alert["message"])
                    if was_current and study.summary["notice"]:
                        tell(study.summary["notice"])
            except (ValueError, OSError) as error:
                message = explain(error)
                if study is None or message is None:
                    raise
                if message != problem:
                    warn([message])
                problem = message
            time.sleep(every_s)
    except KeyboardInterrupt:
        if study is None:
            raise ScenarioError("stopped before the log had been read.") from None
        return study
