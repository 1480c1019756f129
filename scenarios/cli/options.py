"""The arguments and flags that commands share, each declared once."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import scenarios

from ..definition import WEATHER_SUFFIXES
from ..errors import ScenarioError

DEFAULT_FOLDER = Path("airhes-out")
_TAKE_FILES = ("--weather", "--telemetry", "--measured", "--forecast")

Words = list[str] | None
Name = Annotated[str, Argument(metavar="SCENARIO", help="A scenario file, or the name of a preset.")]
Measured = Annotated[
    Words, Option("--measured", metavar="LOG", help="A fog collector's readings: a time and a catch. Repeatable.")
]

PLACE = ("settings", "lat", "lon", "elevation", "hill")
INPUT = (*PLACE, "weather", "at", "ideal")
CORES = ("workers", "scheduler")
OUTPUT = ("out", "as_json")


@dataclass(frozen=True)
class Flags:
    """The shared flags as the user gave them, and the scenario and result folder that they mean."""

    settings: Annotated[
        Words, Option("--set", metavar="TABLE.KEY=VALUE", help="Change a scenario key. Repeatable.")
    ] = None
    weather: Annotated[Words, Option("--weather", metavar="FILE", help="Weather files, or a glob. Repeatable.")] = None
    at: Annotated[
        str | None,
        Option("--at", metavar="PLACE", help="Fetch the weather of a place: a name, or LAT,LON as --at=-20.3,-70.1."),
    ] = None
    lat: Annotated[float | None, Option("--lat", help="Latitude of the site, north positive.")] = None
    lon: Annotated[float | None, Option("--lon", help="Longitude of the site, east positive.")] = None
    elevation: Annotated[float | None, Option("--elevation", help="The ground above sea level, in m.")] = None
    hill: Annotated[
        float | None, Option("--hill", metavar="M", help="The plant is on a hill this far above the weather's ground.")
    ] = None
    ideal: Annotated[bool, Option("--ideal", help="Keep the closed form's assumptions: every effect off.")] = False
    workers: Annotated[int | None, Option("--workers", metavar="N", help="Processes to use. Default: all cores.")] = (
        None
    )
    scheduler: Annotated[str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")] = None
    out: Annotated[
        Path | None, Option("--out", metavar="DIR", help=f"Folder for the results. Default: under {DEFAULT_FOLDER}/.")
    ] = None
    as_json: Annotated[bool, Option("--json", help="Print one JSON object, and write nothing without --out.")] = False
    verbose: Annotated[bool, Option("--verbose", "-v", help="Print every table, not only the main figures.")] = False

    @property
    def overrides(self) -> dict[str, object]:
        from ..definition.layers import parse_settings

        if self.weather and self.at is not None:
            raise ScenarioError("--at fetches weather, so it takes no weather files. Give one of the two.")
        keys = {
            "place": self.at,
            "files": self.weather or None,
            "latitude_deg": self.lat,
            "longitude_deg": self.lon,
            "elevation_m": self.elevation,
            "hill_m": self.hill,
        }
        return parse_settings(self.settings or []) | {
            f"weather.{key}": each for key, each in keys.items() if each is not None
        }

    def scenario(self, name: str, more: dict[str, object] | None = None) -> "scenarios.Scenario":
        """With `--ideal`, an effect can still be switched on by `--set`."""
        from ..definition.policies import announce

        announce.cache_clear()  # Each command tells of a policy's code anew.
        scenario = scenarios.load(name, self.overrides | (more or {}))
        effects = {key: value for key, value in self.overrides.items() if key.startswith("effects.")}
        return scenario.ideal().changed(effects) if self.ideal else scenario

    def folder(
        self, command: str, name: str, files: list[str] | None = None, scenario: "scenarios.Scenario | None" = None
    ) -> Path | None:
        """Where to write, checked before any long work.

        The default files are a study's. `scenario` is the one that will be written, if that is known by now.
        """
        from ..views.result_folder import SITE, STUDY_FILES, check_folder

        default = DEFAULT_FOLDER / re.sub(r"[^\w-]+", "-", f"{command}-{name}")[:80]
        out = self.out or (None if self.as_json else default)
        if out:
            names = list(files or STUDY_FILES)
            if scenario and scenario.weather.place:
                names.append(SITE)
            check_folder(out, command, names, scenario.to_toml() if scenario and out.exists() else None)
        return out


def with_globs_gathered(arguments: list[str]) -> list[str]:
    """A glob that the shell has expanded leaves more files after a flag. Each of them gets the flag."""
    gathered: list[str] = []
    flag = None
    for before, word in zip(["", *arguments], arguments, strict=False):
        if before in _TAKE_FILES:
            flag = before
        elif flag and _is_more_data(word, before):
            gathered.append(flag)
        else:
            flag = None
        gathered.append(word)
    return gathered


def _is_more_data(word: str, before: str) -> bool:
    suffix = Path(word).suffix.lower()
    return not word.startswith("-") and bool(suffix) and suffix in (Path(before).suffix.lower(), *WEATHER_SUFFIXES)


def takes(*names: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these shared flags after its own. They reach it as `Flags`, in its first parameter."""
    shared = [
        inspect.Parameter(each.name, inspect.Parameter.KEYWORD_ONLY, default=each.default, annotation=each.type)
        for each in fields(Flags)
        if each.name in names
    ]

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def with_flags(**given: object) -> None:
            command(Flags(**{name: given.pop(name) for name in names}), **given)  # type: ignore[arg-type]

        parameters = [*list(inspect.signature(command).parameters.values())[1:], *shared]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_flags

    return decorate
