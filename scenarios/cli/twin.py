"""The commands `twin calibrate`, `twin monitor`, `twin forecast` and `twin example`."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..errors import ScenarioError, explain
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
from .terminal import finish, present, progress_bar, say, warn

if TYPE_CHECKING:
    from ..scenario import Scenario
    from ..studies.study import Study

_TELEMETRY = Option("--telemetry", metavar="FILE", help="The plant's log, or a quoted glob. Repeatable.")
State = Annotated[
    Path | None, Option("--state", metavar="DIR", help="Folder in which the twin keeps what it has seen.")
]


def calibrate(
    name: Name,
    telemetry: Annotated[list[str], _TELEMETRY],
    fit: Annotated[
        list[str] | None, Option("--fit", metavar="KEY", help="Repeatable. Default: plant.efficiency_factor.")
    ] = None,
    settings: Set = None,
    weather: Weather = None,
    lat: Lat = None,
    lon: Lon = None,
    elevation: Elevation = None,
    ideal: Ideal = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Fit scenario keys to a plant's log, and write the calibrated scenario."""
    from ..twin.calibration import calibrate as job

    scenario = scenario_from(name, overrides_from(settings, weather, lat, lon, elevation), ideal)
    folder = _folder("calibrate", scenario, out, as_json)
    study = _done("Fitting", lambda: job(scenario, telemetry, fit or ["plant.efficiency_factor"]), folder)
    present(study, as_json, folder, f"The calibrated scenario is {folder}/scenario.toml")


def monitor(
    name: Name,
    telemetry: Annotated[list[str], _TELEMETRY],
    state: State = None,
    follow: Annotated[bool, Option("--follow", help="Keep watching the log as it grows. Stop with Ctrl-C.")] = False,
    every: Annotated[float, Option(metavar="SECONDS", min=0.01, help="How often --follow looks.")] = 5.0,
    settings: Set = None,
    weather: Weather = None,
    lat: Lat = None,
    lon: Lon = None,
    elevation: Elevation = None,
    ideal: Ideal = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Find where a plant departs from its model, and name the likely fault."""
    import tempfile

    from ..twin.monitoring import monitor as job

    scenario = scenario_from(name, overrides_from(settings, weather, lat, lon, elevation), ideal)
    folder = _folder("monitor", scenario, out, as_json)
    if not follow:
        present(_done("Comparing", lambda: job(scenario, telemetry, state=state), folder), as_json, folder)
        return
    with tempfile.TemporaryDirectory(prefix="airhes-") as scratch:
        watched = [*telemetry, *scenario.weather.files]
        study = _follow(lambda: job(scenario, telemetry, state=state or scratch), watched, every, folder, as_json)
    present(study, as_json, folder)


def forecast(
    name: Name,
    files: Annotated[
        list[str] | None,
        Option("--forecast", metavar="FILE", help="The weather forecast, with one member or many. Repeatable."),
    ] = None,
    telemetry: Annotated[list[str] | None, _TELEMETRY] = None,
    state: State = None,
    days: Annotated[float | None, Option(metavar="N", help="How far ahead. Default: all the forecast, or 5.")] = None,
    runs: Annotated[int, Option(metavar="N", help="Runs from which the ranges come.")] = 100,
    settings: Set = None,
    weather: Weather = None,
    lat: Lat = None,
    lon: Lon = None,
    elevation: Elevation = None,
    ideal: Ideal = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Water, energy and load in the coming days, and when to come down.

    With no log and no state, --weather is taken as the forecast.
    """
    from ..twin.forecasting import forecast as job
    from ..twin.starting import read_forecast

    scenario = scenario_from(name, overrides_from(settings, weather, lat, lon, elevation), ideal)
    folder = _folder("forecast", scenario, out, as_json)
    ahead = files or (None if telemetry or state else weather)

    def work() -> Study:
        members = read_forecast(scenario, ahead) if ahead else None
        return job(scenario, members, telemetry=telemetry or None, state=state, days=days, runs=runs)

    present(_done("Running the members", work, folder), as_json, folder)


def example(
    folder: Annotated[Path, Argument(help="The folder to write to.")] = Path("twin-example"), as_json: Json = False
) -> None:
    """Write a scenario, weather and logs, all simulated, on which to try the twin."""
    from ..twin.example import EFFICIENCY, TORN_ON, TORN_SHARE, write_example

    scenario, _, early, log = paths = write_example(folder)
    if not as_json:
        say(
            f"Wrote simulated logs to {folder}. The plant catches {EFFICIENCY:g} of its design's water, and on "
            f"{TORN_ON} it loses {100 * TORN_SHARE:.0f} % of its mesh. See whether the twin finds that:"
        )
        fitted, state = folder / "fit" / "scenario.toml", folder / "state"
        print(f"\n  airhes twin calibrate {scenario} --telemetry {early} --out {fitted.parent}")
        print(f"  airhes twin monitor {fitted} --telemetry {log} --state {state}")
        print(f"  airhes twin forecast {fitted} --state {state}")
    finish({"files": [str(path) for path in paths]}, as_json)


def _folder(job: str, scenario: Scenario, out: Path | None, as_json: bool) -> Path | None:
    from ..studies.study import STUDY_FILES

    return folder_for(f"twin {job}", scenario.name, out, as_json, STUDY_FILES)


def _done(doing: str, work: Callable[[], Study], folder: Path | None) -> Study:
    with progress_bar() as stage:
        stage(doing)
        study = work()
        if folder:
            stage("Writing the report")
            study.save(folder)
    return study


def _follow(work: Callable[[], Study], watched: list[str], every_s: float, folder: Path | None, quiet: bool) -> Study:
    """Go on whenever a file changes, and tell each alert as it is raised or ends. A bad row is told, and waited out."""
    from weather.reading.files import find_files

    study, seen, told, problem = None, None, set(), None
    try:
        while True:
            try:
                marks = [(path, path.stat().st_size, path.stat().st_mtime_ns) for path in find_files(watched)]
                if marks != seen:
                    seen, study, problem = marks, _done("Comparing", work, folder), None
                    for alert in study.summary["alerts"]:
                        if (key := (alert["kind"], alert["start"], alert["end"])) not in told:
                            told.add(key)
                            warn([alert["message"]]) if quiet else print(alert["message"], flush=True)
            except (ValueError, OSError) as error:
                if study is None or (message := explain(error)) is None:
                    raise
                warn([message] * (message != problem))
                problem = message
            time.sleep(every_s)
    except KeyboardInterrupt:
        if study is None:
            raise ScenarioError("stopped before the log had been read.") from None
        return study
