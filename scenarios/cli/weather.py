"""The commands `weather inspect`, `weather fit` and `weather fetch`."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import scenarios
import weather
from airhes_base.shell import command_line

from ..errors import ScenarioError
from .options import OUTPUT, PLACE, Flags, Words, takes
from .terminal import finish, progress_bar, say, show, warn

if TYPE_CHECKING:
    import xarray as xr

Files = Annotated[Words, Argument(metavar="FILE...", help="Weather files, or quoted globs; or else give --at.")]
Height = Annotated[float, Option("--height", metavar="M", help="The working height above ground.")]
_HEIGHT_M = 1500.0


@takes(*PLACE, "at", *OUTPUT)
def inspect(
    flags: Flags,
    files: Files = None,
    height: Height = _HEIGHT_M,
    save: Annotated[Path | None, Option(metavar="FILE", help="Save the prepared site as a small NetCDF.")] = None,
    name: Annotated[
        str | None,
        Option("--scenario", metavar="SCENARIO", help="Show the weather as this scenario has it, at its own height."),
    ] = None,
) -> None:
    """Show what weather files or a place's weather hold, and what was assumed."""
    from weather.note_codes import NoteCode
    from weather.record_notes import find_notes

    from ..jobs.weather import site_record
    from ..views.result_folder import write_folder
    from ..views.weather import columns_table, inspect_page, weather_answer, weather_cautions, weather_table

    scenario = None if name is None else replace(flags, weather=files).scenario(name)
    folder = flags.folder("inspect", scenario.name if scenario else _name(files, flags), ["report.html"])
    if scenario and height != _HEIGHT_M:
        raise ScenarioError("with --scenario, the height is the plant's. Change it with --set control.height_m=M.")
    record = site_record(scenario) if scenario else _read(files, height, flags)
    height = scenario.working_height_m if scenario else height
    summary = weather.describe(record, height)
    if save:
        weather.save_site(record, save)
    if folder:
        write_folder(folder, "inspect", summary, {"report.html": inspect_page(record, summary).html()})
    warn(weather_cautions(summary))
    if flags.as_json:
        warn(find_notes(record, NoteCode.LOCATION))
    if not flags.as_json:
        say(summary["source"])
        say(weather_answer(summary))
        show(weather_table(summary))
        if summary["columns"]:
            show(columns_table(summary))
        print("\nAssumed:")
        for note in summary["assumptions"]:
            say(note, indent=2)
        if save:
            print(f"\nSaved {save}. Use it with:", command_line("run", "--weather", save))
    finish(summary, flags.as_json, folder)


@takes(*PLACE, "at", *OUTPUT)
def fit(
    flags: Flags,
    files: Files = None,
    height: Height = _HEIGHT_M,
    base: Annotated[str, Option(metavar="PRESET", help="The plant of the scenario that is written.")] = "pilot-sized",
) -> None:
    """Fit the weather generator to a record, and write it as a scenario."""
    from ..jobs.weather import fit_climate
    from ..views.result_folder import write_folder
    from ..views.weather import fit_answer, fit_page, fit_summary, fit_table, weather_cautions

    folder = flags.folder("fit", _name(files, flags), ["scenario.toml", "report.html"])
    fitted = fit_climate(scenarios.load(base), _read(files, height, flags), height)
    summary = fit_summary(fitted)
    if folder:
        contents = {"scenario.toml": fitted.scenario.to_toml(), "report.html": fit_page(fitted).html()}
        write_folder(folder, "fit", summary, contents)
    warn(weather_cautions(fitted.of_record) + summary["cannot_tell"])
    if not flags.as_json:
        say(fit_answer(summary))
        show(fit_table(summary))
    if folder and not flags.as_json:
        print("\nRun it with:", command_line("run", folder / "scenario.toml"))
    finish(summary, flags.as_json, folder)


@takes("at", "lat", "lon", "elevation", "hill", *OUTPUT)
def fetch(
    flags: Flags,
    years: Annotated[
        str | None, Option("--years", help="As 2020, 2015-2024 or 2018,2020. Default with --at: all whole ones.")
    ] = None,
    step: Annotated[int, Option(metavar="HOURS", help="For ERA5: the time between samples.")] = 1,
    cache: Annotated[
        Path | None, Option(metavar="DIR", help="For ERA5: where downloads are kept. Default: ~/.cache/airhes/era5.")
    ] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="For ERA5: print the requests, and send none.")] = False,
) -> None:
    """Download a site's weather: with --at from Open-Meteo, or with --lat and --lon ERA5, which needs an account."""
    if flags.at is not None:
        if step != 1 or cache or dry_run or flags.lat is not None or flags.lon is not None:
            raise ScenarioError(
                "--lat, --lon, --step, --cache and --dry-run are for ERA5. With --at, the weather is hourly, and the "
                "variable AIRHES_CACHE moves the cache."
            )
        _fetch_place(flags, years)
    elif flags.lat is None or flags.lon is None or years is None:
        raise ScenarioError('say what to fetch: --at "Iquique, Chile", or for ERA5 all of --lat, --lon and --years.')
    else:
        _fetch_era5(flags, flags.lat, flags.lon, years, step, cache, dry_run)


def _fetch_place(flags: Flags, years: str | None) -> None:
    from weather.fetching import past_reading

    source = scenarios.load(overrides=flags.overrides).weather
    chosen = None if years is None else _years(years)
    folder = flags.folder("fetch", "_".join(filter(None, (flags.at, years))), ["site.nc"])
    with progress_bar() as stage:
        record = past_reading(source, stage("Downloading"), chosen).weather()
    _save_site(record, {"downloads": []}, flags, folder)


def _fetch_era5(flags: Flags, lat: float, lon: float, years: str, step: int, cache: Path | None, dry_run: bool) -> None:
    from weather.fetching import DownloadPlan, default_cache

    elevation = flags.elevation
    plan = DownloadPlan(lat, lon, _years(years), elevation, step, cache or default_cache())
    if dry_run:
        requests = [{"dataset": piece.dataset, "request": plan.request(piece)} for piece in plan.lacking()]
        if not flags.as_json:
            print(*map(json.dumps, requests), sep="\n")
        warn([f"{len(requests)} requests would be sent. {len(plan.cached())} downloads are in {plan.folder} already."])
        if requests:
            warn([plan.outlook()])
        finish({"requests": requests, "likely_hours": sum(map(plan.likely_s, plan.lacking())) / 3600}, flags.as_json)
        return
    folder = flags.folder("fetch", f"{lat:g}_{lon:g}_{years}", ["site.nc"])
    with progress_bar() as stage:
        paths = weather.fetch(
            lat, lon, _years(years), elevation_m=elevation, step_h=step, cache=cache, progress=stage("Downloading")
        )
        source = weather.Source(
            files=tuple(map(str, paths)), latitude_deg=lat, longitude_deg=lon, elevation_m=elevation, hill_m=flags.hill
        )
        record = weather.read(source, progress=stage("Reading"))
    record.attrs["source"] = f"ERA5 (Copernicus Climate Change Service) for {years}"
    _save_site(record, {"downloads": source.files}, flags, folder)


def _save_site(record: "xr.Dataset", summary: dict[str, object], flags: Flags, folder: Path | None) -> None:
    from weather.dataset import place_of
    from weather.prepared_site import as_site

    from ..views.result_folder import SITE, write_folder

    estimate = record.attrs.get("estimate")
    summary |= {"samples": record.sizes["time"], "start": record["time"].values[0], "end": record["time"].values[-1]}
    summary |= {"place": place_of(record), "estimate": estimate, "warnings": weather.warnings(record)}
    warn(weather.assumptions(record)[:1] + weather.warnings(record))
    if estimate:
        warn([f"In this site, {estimate}."])
    if folder:
        write_folder(folder, "fetch", summary, {SITE: as_site(record)})
    if not flags.as_json:
        say(f"Got {record.sizes['time']:,} samples: {record.attrs['source']}.")
    if folder and not flags.as_json:
        print("Use them with:", command_line("run", "--weather", folder / SITE))
    finish(summary, flags.as_json, folder)


def _name(files: Words, flags: Flags) -> str:
    if not files and flags.at is None:
        raise ScenarioError('name the weather files, or a place: --at "Iquique, Chile".')
    return Path(files[0]).stem if files else str(flags.at)


def _years(text: str) -> list[int]:
    spans = [re.fullmatch(r"\s*(\d{4})(?:\s*(?:-|:|\.\.)\s*(\d{4}))?\s*", part) for part in text.split(",")]
    if not all(span and span[1] <= (span[2] or span[1]) for span in spans):
        raise ScenarioError(f"--years is {text!r}. Write the years themselves, as 2020, 2015-2024 or 2018,2020.")
    return [year for span in spans if span for year in range(int(span[1]), int(span[2] or span[1]) + 1)]


def _read(files: Words, height_m: float, flags: Flags) -> "xr.Dataset":
    from ..jobs.weather import read_at

    with progress_bar() as stage:
        return read_at(height_m, replace(flags, weather=files).overrides, stage("Reading"))
