"""The arguments and flags that commands share."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

if TYPE_CHECKING:
    from ..scenario import Scenario

DEFAULT_FOLDER = Path("airhes-out")

Name = Annotated[str, Argument(metavar="SCENARIO", help="A scenario file, or the name of a preset.")]
Set = Annotated[list[str] | None, Option("--set", metavar="TABLE.KEY=VALUE", help="Change a scenario key. Repeatable.")]
Weather = Annotated[
    list[str] | None, Option("--weather", metavar="FILE", help="A weather file or a quoted glob. Repeatable.")
]
Lat = Annotated[float | None, Option("--lat", help="Latitude of the site, north positive.")]
Lon = Annotated[float | None, Option("--lon", help="Longitude of the site, east positive.")]
Elevation = Annotated[float | None, Option("--elevation", help="The ground above sea level, in m.")]
Ideal = Annotated[bool, Option("--ideal", help="Keep all the closed form's assumptions: switch every effect off.")]
Out = Annotated[
    Path | None, Option("--out", metavar="DIR", help=f"Folder for the results. Default: under {DEFAULT_FOLDER}/.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object, and write nothing without --out.")]


def overrides_from(
    settings: list[str] | None,
    weather: list[str] | None = None,
    lat: float | None = None,
    lon: float | None = None,
    elevation: float | None = None,
) -> dict[str, Any]:
    from ..files.layers import parse_settings

    flags = {"files": weather or None, "latitude_deg": lat, "longitude_deg": lon, "elevation_m": elevation}
    return parse_settings(settings or []) | {
        f"weather.{key}": value for key, value in flags.items() if value is not None
    }


def scenario_from(name: str, overrides: dict[str, Any], ideal: bool = False) -> Scenario:
    """With `--ideal`, an effect can still be switched on by `--set`."""
    from ..scenario import load

    scenario = load(name, overrides)
    effects = {key: value for key, value in overrides.items() if key.startswith("effects.")}
    return scenario.ideal().changed(effects) if ideal else scenario


def folder_for(command: str, name: str, out: Path | None, as_json: bool, files: list[str]) -> Path | None:
    """Where to write, checked before any long work."""
    from ..files.folder import check_folder

    if out is None and not as_json:
        out = DEFAULT_FOLDER / re.sub(r"[^\w-]+", "-", f"{command}-{name}")[:80]
    if out is not None:
        check_folder(out, command, files)
    return out
