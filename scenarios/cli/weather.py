"""The commands `weather inspect`, `weather fit` and `weather fetch`."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..errors import ScenarioError
from .options import Elevation, Json, Lat, Lon, Out, Set, folder_for, overrides_from
from .terminal import finish, progress_bar, say, show, warn

if TYPE_CHECKING:
    import xarray as xr

Files = Annotated[list[str], Argument(metavar="FILE...", help="Weather files, or quoted globs.")]
Height = Annotated[float, Option("--height", metavar="M", help="The working height above ground.")]

_FIT_YEARS = 20


def inspect(
    files: Files,
    height: Height = 1500.0,
    lat: Lat = None,
    lon: Lon = None,
    elevation: Elevation = None,
    settings: Set = None,
    save: Annotated[Path | None, Option(metavar="FILE", help="Save the prepared site as a small NetCDF.")] = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Show what weather files hold, and what was assumed."""
    import weather

    from ..files.folder import write_folder
    from ..report.weather_pages import inspect_page, weather_answer, weather_cautions, weather_table

    folder = folder_for("inspect", Path(files[0]).stem, out, as_json, ["report.html"])
    record = _read(height, overrides_from(settings, files, lat, lon, elevation))
    summary = weather.describe(record, height)
    if save:
        weather.save_site(record, save)
    if folder:
        write_folder(folder, "inspect", summary, {"report.html": inspect_page(record, summary).html()})
    warn(weather_cautions(summary) + [note for note in summary["assumptions"] if as_json and "cell used" in note])
    if not as_json:
        say(summary["source"])
        say(weather_answer(summary))
        show(weather_table(summary))
        print("\nAssumed:")
        for note in summary["assumptions"]:
            say(note, indent=2)
        if save:
            say(f"\nSaved {save}. Use it with: airhes run --weather {save}")
    finish(summary, as_json, folder)


def fit(
    files: Files,
    height: Height = 1500.0,
    lat: Lat = None,
    lon: Lon = None,
    elevation: Elevation = None,
    settings: Set = None,
    base: Annotated[str, Option(metavar="PRESET", help="The plant of the scenario that is written.")] = "pilot-sized",
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Fit the weather generator to a record, and write it as a scenario."""
    from dataclasses import asdict, replace

    import weather

    from ..files.folder import write_folder
    from ..report.weather_pages import fit_answer, fit_page, fit_table, weather_cautions
    from ..scenario import load

    folder = folder_for("fit", Path(files[0]).stem, out, as_json, ["scenario.toml", "report.html"])
    plant, record = load(base), _read(height, overrides_from(settings, files, lat, lon, elevation))
    fitted, described = weather.fit(record, height), weather.describe(record, height)
    step_h = min(max(described["step_h"], 1), 24)
    simulated = weather.generate(replace(fitted.climate, years=_FIT_YEARS, step_h=step_h))
    summary: dict[str, Any] = {
        "weather": fitted.keys,
        "cannot_tell": fitted.cannot_tell,
        "estimate": described["estimate"],
        "record": described,
        "fit": weather.describe(simulated, height),
    }
    if described["flux_g_m2_s"] and abs(summary["fit"]["flux_g_m2_s"] / described["flux_g_m2_s"] - 1) > 0.1:
        fitted.cannot_tell.append("One layer of cloud fits this record poorly. Trust a run on the record itself more.")
    if folder:
        source = described["source"] + (f", in which {described['estimate']}" if described["estimate"] else "")
        keys: dict[str, Any] = {"name": "fitted", "description": f"Simulated weather, fitted to {source}"}
        keys["weather"] = asdict(replace(fitted.climate, years=10)) | {"files": []}
        if height <= plant.built.rig.tether_length_m:
            keys["control.height_m"] = height
        text = plant.changed(keys).to_toml()
        write_folder(
            folder,
            "fit",
            summary,
            {"scenario.toml": text, "report.html": fit_page(record, simulated, summary, text).html()},
        )
    warn(weather_cautions(described) + fitted.cannot_tell)
    if not as_json:
        say(fit_answer(summary))
        show(fit_table(summary))
        print(f"\nRun it with: airhes run {folder}/scenario.toml")
    finish(summary, as_json, folder)


def fetch(
    lat: Annotated[float, Option("--lat", help="Latitude of the site, north positive.")],
    lon: Annotated[float, Option("--lon", help="Longitude of the site, east positive.")],
    years: Annotated[str, Option("--years", help="Which years: 2020, 2015-2024 or 2018,2020.")],
    elevation: Elevation = None,
    step: Annotated[int, Option(metavar="HOURS", help="Time between samples.")] = 1,
    cache: Annotated[
        Path | None, Option(metavar="DIR", help="Where downloads are kept. Default: ~/.cache/airhes/era5.")
    ] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Print the requests, and send none.")] = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Download ERA5 for a site, with your own key for the Climate Data Store."""
    import json

    import weather
    from weather.fetching.plan import Plan, default_cache
    from weather.site import as_site

    from ..files.folder import write_folder

    plan = Plan(lat, lon, _years(years), elevation, step, cache or default_cache())
    if dry_run:
        requests = [{"dataset": piece.dataset, "request": plan.request(piece)} for piece in plan.lacking()]
        if not as_json:
            print(*map(json.dumps, requests), sep="\n")
        warn([f"{len(requests)} requests would be sent. {len(plan.cached())} pieces are in {plan.folder} already."])
        finish({"requests": requests}, as_json)
        return
    folder = folder_for("fetch", f"{lat:g}_{lon:g}_{years}", out, as_json, ["site.nc"])
    with progress_bar() as stage:
        paths = weather.fetch(
            lat, lon, _years(years), elevation_m=elevation, step_h=step, cache=cache, progress=stage("Downloading")
        )
        source = weather.Source(
            files=tuple(map(str, paths)), latitude_deg=lat, longitude_deg=lon, elevation_m=elevation
        )
        record = weather.read(source, progress=stage("Reading"))
    record.attrs["source"] = f"ERA5 (Copernicus Climate Change Service) for {years}"
    summary = {"downloads": source.files, "samples": record.sizes["time"], "warnings": weather.warnings(record)}
    warn(weather.assumptions(record)[:1] + weather.warnings(record))
    if folder:
        write_folder(folder, "fetch", summary, {"site.nc": as_site(record)})
    if not as_json:
        print(f"Got {record.sizes['time']:,} samples. Use them with: airhes run --weather {folder}/site.nc")
    finish(summary, as_json, folder)


def _years(text: str) -> list[int]:
    spans = [re.fullmatch(r"\s*(\d{4})(?:\s*(?:-|:|\.\.)\s*(\d{4}))?\s*", part) for part in text.split(",")]
    if not all(span and span[1] <= (span[2] or span[1]) for span in spans):
        raise ScenarioError(f"--years is {text!r}. Write the years themselves, as 2020, 2015-2024 or 2018,2020.")
    return [year for span in spans if span for year in range(int(span[1]), int(span[2] or span[1]) + 1)]


def _read(height_m: float, overrides: dict[str, Any]) -> xr.Dataset:
    from ..scenario import load

    if not 0 < height_m <= 10000:
        raise ScenarioError(f"--height is {height_m:g}, but it must be above 0 and at most 10000 m.")
    with progress_bar() as stage:
        return load(overrides={"weather.table_height_m": height_m} | overrides).load_weather(stage("Reading"))
