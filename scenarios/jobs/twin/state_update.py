"""Brings a twin's stored state up to date: finds what has changed in the log, weather and scenario, and takes it in."""

from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Literal

import numpy as np
import xarray as xr

from airhes_base.messages import Phrase
from airhes_base.shell import command_line
from sim.twin import (
    STORE_FILE,
    Bookmark,
    LogSource,
    Monitor,
    Origin,
    Revision,
    Store,
    Telemetry,
    WeatherSource,
    opened_store,
    read_new_rows,
    read_telemetry,
)
from weather import WeatherError
from weather.fetching import time_now
from weather.reading import find_files

from ...compute.checkpoint import fingerprint
from ...compute.json_data import plain
from ...definition.layers import at_home
from ...definition.policies import BUILT_IN, policy_code
from ...definition.scenario import Scenario
from ...errors import ScenarioError
from .comparison import fetching_from, replay_of
from .scenario_hash import model_hash, table_hash


def check_state(folder: str | Path) -> None:
    """Refuse a folder that holds no state."""
    if not Path(folder, STORE_FILE).is_file():
        command = command_line("twin", "monitor", "--state", Path(folder))
        how = Phrase.unless_on_page(f"`{command}` and --telemetry", "`airhes twin monitor` and the plant's log")
        raise ScenarioError(f"{folder} holds no state. Make one with ", how, ".")


def scenario_of(folder: Path) -> Scenario:
    """The scenario with which a state last took in its log. One whose policy would run code is refused."""
    check_state(folder)
    with opened_store(folder, to_write=False) as store:
        given = store.get("scenario")
    scenario = None if given is None else Scenario(given)
    if scenario is None or scenario.control.policy not in BUILT_IN:
        why = "does not tell its scenario" if scenario is None else "has a policy that runs code of its own"
        command = command_line("serve", "SCENARIO", "--state", Path(folder))
        how = Phrase.unless_on_page(f": {command}", " when you start `airhes serve`.")
        raise ScenarioError(f"the state in {folder} {why}. Name the scenario", how)
    return scenario


def last_change(folder: Path, forecast: list[str]) -> object:
    """A value that changes when the state or the forecast's files do. One that is missing hides no other's change."""
    paths = [folder / STORE_FILE]
    for name in forecast:
        with suppress(OSError, WeatherError):
            paths += find_files([name])
    stamps = []
    for path in paths:
        with suppress(OSError):
            status = path.stat()
            stamps.append((path, status.st_size, status.st_mtime_ns))
    return stamps


class Twin:
    """A scenario's `Monitor` on an open store. `weather` replaces the scenario's own."""

    def __init__(self, scenario: Scenario, store: Store, weather: xr.Dataset | None) -> None:
        self.scenario = scenario
        self.store = store
        self._given = weather
        model = model_hash(scenario)
        has_record = weather is not None or scenario.weather.has_record
        density = None if has_record else scenario.weather.air_density_kg_m3
        self.monitor = Monitor(replay_of(scenario), store, model, density)
        #: Whether the state was made under another scenario.
        self.is_changed = (store.get("setting") or {"model": model})["model"] != model
        self.new_rows = 0
        #: The weather that was read for this call, if any was needed.
        self.record: xr.Dataset | None = None

    def take_in(self, telemetry: LogSource, is_growing: bool) -> Telemetry:
        """Read a log and merge it into the state. If it `is_growing`, later calls may bring more of it."""
        form = self.scenario.telemetry
        clock = {"time_zone": form.time_zone, "date_order": form.date_order}
        earlier = self.store.get("clock") or clock
        if earlier != clock and self.store.blocks("readings"):
            key = next(key for key in clock if clock[key] != earlier[key])
            raise ScenarioError(
                f"the state's rows were read with telemetry.{key} = {earlier[key] or 'none'}, so their times would not "
                "match. Give --state a new folder and the whole log."
            )
        self.store.put("clock", clock)
        self.store.put("scenario", plain(self.scenario.given))
        log, origin = self._read(telemetry) if is_growing else (read_telemetry(telemetry, form), Origin())
        log = log.for_mesh_of(self.scenario.plant.area_m2)
        code = policy_code(self.scenario.control.policy)
        policy = fingerprint(code) if code else None
        is_edited = self.store.get("policy") != policy
        self.store.put("policy", policy)
        revision = self.monitor.take_in(
            log, origin, WeatherSource(self._weather_change(), self._weather_from), is_edited
        )
        self.new_rows = revision.new_rows
        return replace(_with_notes(log, revision), water_is=self.store.get("setting")["water_is"])

    def stored_log(self) -> Telemetry:
        """How the stored rows were read, for a report that takes in no new ones."""
        setting = self.store.get("setting")
        if not setting or self.is_changed:
            raise ScenarioError(
                "the state was not made with this scenario, so its alerts say nothing of it. Give the scenario that it "
                "was made with, or run `airhes twin monitor` with ",
                Phrase.unless_on_page("--telemetry", "this scenario"),
                " to go through the log again.",
            )
        return Telemetry({}, setting["water_is"], setting["stamps"], "the stored log")

    def about_the_weather(self) -> xr.Dataset:
        """The attributes of the weather that was last read."""
        own = {"source": "the weather in the log"}
        return xr.Dataset(attrs=own if self.store.get("setting")["is_onboard"] else self.store.get("about") or own)

    def _read(self, telemetry: LogSource) -> tuple[Telemetry, Origin]:
        """A log that may have been read before. Of one file that has only grown, just the new rows are read."""
        form = self.scenario.telemetry
        form_hash = table_hash(self.scenario, "telemetry")
        if not isinstance(telemetry, str | Path | list | tuple):
            return read_telemetry(telemetry, form, growing=True), Origin()
        patterns = [*map(str, telemetry if isinstance(telemetry, list | tuple) else [telemetry])]
        name = fingerprint(sorted(str(at_home(each).absolute()) for each in patterns))
        paths = find_files(patterns)
        if len(paths) != 1:
            self.store.drop("bookmark")
            return read_telemetry(telemetry, form, growing=True), Origin(name)
        stored = self.store.get("bookmark") or {}
        area_m2 = self.scenario.plant.area_m2
        is_same_log = (stored.get("form"), stored.get("name")) == (form_hash, name)
        is_same_log &= stored.get("area_m2", area_m2) == area_m2  # A catch for each m2 is stored for the whole mesh.
        last_read = Bookmark(**stored["at"]) if is_same_log else Bookmark()
        log, is_whole, bookmark = read_new_rows(paths[0], form, last_read)
        self.store.put("bookmark", {"form": form_hash, "name": name, "area_m2": area_m2, "at": asdict(bookmark)})
        rows_before = 0.0
        if stored and "name" not in stored and 0 < bookmark.offset < stored["at"]["offset"]:
            # A bookmark of the first format has no name, but still tells how long the log was.
            rows_before = len(log.readings["time_s"]) * (stored["at"]["offset"] / bookmark.offset)
        return log, Origin(name, is_whole, rows_before)

    def _weather_change(self) -> Literal["none", "edited", "other", "instead"]:
        """How the weather differs from the last call's, as `WeatherSource.news`. Even a file that grew is edited."""
        before = self.store.get("source")
        paths = find_files(self.scenario.weather.files)
        is_given = self._given is not None
        files = {} if is_given else {str(path): fingerprint(path) for path in paths}
        source = self.scenario.weather
        if not is_given and source.is_fetched:  # As a file that grows by the hour.
            files = {f"place {source.place}": str(time_now().astype("datetime64[h]"))}
        now = {"keys": table_hash(self.scenario, "weather", files=()), "files": files, "is_given": is_given}
        self.store.put("source", now)
        if not before:
            return "other"
        if before == now and not is_given:
            return "none"
        if files.keys() & before["files"].keys():
            return "edited" if before["keys"] == now["keys"] else "instead"
        was_simulated = not before["files"] and (self.store.get("about") or {}).get("simulated")
        return "instead" if was_simulated and not before.get("is_given", is_given) else "other"

    def _weather_from(self, start: np.datetime64) -> xr.Dataset:
        """Load the weather that is needed from a time on, and store its attributes."""
        scenario = self.scenario
        record = self._given
        if record is None and scenario.weather.files and not scenario.weather.start:
            with suppress(WeatherError):  # Reading all of it says what is wrong.
                record = scenario.changed({"weather.start": str(start)}).load_weather()
        elif record is None and scenario.weather.is_fetched and not scenario.weather.start:
            record = fetching_from(scenario, start).load_weather()
        self.record = scenario.usable(record)
        self.store.put("about", plain(self.record.attrs))
        return self.record


def _with_notes(log: Telemetry, revision: Revision) -> Telemetry:
    """Add notes on the stored rows that the log lacks."""
    assumptions = list(log.assumptions)
    warnings = list(log.warnings)
    if revision.withdrawn_rows:
        assumptions.append(
            f"{revision.withdrawn_rows:,} stored rows had readings that {log.source} now lacks. Those are left out."
        )
    if revision.trimmed_rows:
        # If rows go from the start while none come, they were more likely deleted than rotated.
        notes = assumptions if revision.new_rows else warnings
        notes.append(
            f"{revision.trimmed_rows:,} rows are gone from the start of {log.source}. They still count, as in a log "
            "that was rotated. To leave them out, give --state a new folder."
        )
    return replace(log, assumptions=assumptions, warnings=warnings)
