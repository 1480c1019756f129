"""What a visitor has entered, the scenario that it gives, and the command that gives the same."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..definition.layers import parse_settings, preset_data
from ..definition.loading import load
from ..definition.policies import BUILT_IN
from ..definition.scenario import Scenario
from ..definition.writing import as_typed, set_words, shell_word
from ..errors import ScenarioError
from ..jobs.twin.state_update import scenario_of
from ..jobs.weather import in_climate

FIRST_PRESET = "practical-pilot"
#: The name under which a scenario is downloaded.
SCENARIO_FILE = "scenario.toml"


@dataclass(frozen=True)
class Start:
    """What the command line gave. Unlike what comes through the page, it may name code and files."""

    #: A preset or a file; None for the state's own scenario.
    name: str | None
    scenario: Scenario
    place: str | None
    state: Path | None
    forecast: list[str]

    @classmethod
    def of(cls, name: str | None, place: str | None, state: Path | None, forecast: list[str]) -> Start:
        if name is None and state is not None:
            return cls(None, scenario_of(state), place, state, forecast)
        return cls(name or FIRST_PRESET, load(name or FIRST_PRESET), place, state, forecast)


@dataclass(frozen=True)
class Inputs:
    start: Start
    #: A preset's name, an uploaded scenario, or None for the one that the command line gave.
    base: str | Path | None = None
    #: Where the weather comes from: `own`, `climate`, `place` or `files`.
    source: str = "own"
    climate: str = "coastal-desert"
    place: str = ""
    files: tuple[Path, ...] = ()
    #: Keys and their values, as they stand after `--set`.
    settings: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def first(cls, start: Start) -> Inputs:
        base = start.name if start.name in preset_data() else None
        return cls(start, base, "own" if start.place is None else "place", place=start.place or "")

    def with_settings(self, settings: Mapping[str, str | None]) -> Inputs:
        """None takes a setting back. One for a whole table replaces those for its entries."""
        kept = {key: text for key, text in self.settings.items() if not any(_is_in(key, new) for new in settings)}
        return replace(self, settings=kept | {key: text for key, text in settings.items() if text is not None})

    def applying(self, settings: Mapping[str, str]) -> Inputs:
        """A proposal holds for the scenario as it is, so it also takes away the earlier settings that it displaces."""
        with suppress(ValueError):  # The scenario of the new inputs tells what is wrong.
            old = self.scenario()
            settings = {**settings, **settings_between(old, old.changed(_parsed(settings)))}
        return self.with_settings(settings)

    def with_base(self, base: str | Path | None) -> Inputs:
        """Another plant at the same site."""
        is_kept = self.source != "own"
        kept = {
            key: text for key, text in self.settings.items() if is_kept and key.startswith(("weather.", "estimate."))
        }
        return replace(self, base=base, settings=kept)

    def with_site(self, **site: object) -> Inputs:
        """What was said of the weather before, such as a file's unit, does not hold for this one."""
        return replace(self.with_settings({"weather": None}), **site)  # type: ignore[arg-type]

    def unchanged(self) -> Scenario:
        return self.start.scenario if self.base is None else load(self.base)

    def scenario(self) -> Scenario:
        base = in_climate(self.unchanged(), self.climate) if self.source == "climate" else self.unchanged()
        scenario = base.changed(self._site() | _parsed(self.settings))
        self.check(scenario)
        return scenario

    def check(self, scenario: Scenario) -> None:
        """Refuse code and files that only the page has named."""
        trusted = self.start.scenario
        if scenario.control.policy not in (*BUILT_IN, trusted.control.policy):
            raise ScenarioError(
                f"control.policy names code of its own, which the page does not run. Choose {', '.join(BUILT_IN)}; or "
                "if you trust that code, start the page with: airhes serve SCENARIO"
            )
        foreign = set(scenario.weather.files) - {*map(str, self.files), *trusted.weather.files}
        if foreign:
            raise ScenarioError(
                f"weather.files names {', '.join(sorted(Path(name).name for name in foreign))}, but the page reads no "
                "file that it was not given. Drop the weather in the tab Site."
            )

    def arguments(self, files_flag: str = "--weather ") -> str:
        """The scenario and the flags that give it to a command."""
        name = self.start.name if self.base is None else Path(self.base).name
        if name is None or self.source == "climate":
            return SCENARIO_FILE
        site = {
            "place": [f"--at={shell_word(self.place)}"] * bool(self.place),
            "files": [files_flag + shell_word(Path(path.name)) for path in self.files],
        }
        return " ".join(filter(None, [shell_word(Path(name)), *site.get(self.source, []), set_words(self.settings)]))

    def in_words(self) -> str:
        plant = self.start.scenario.name if self.base is None else Path(self.base).name
        site = {
            "climate": f"the simulated climate of {self.climate}",
            "place": self.place and f"the weather of {self.place}",
            "files": ", ".join(path.name for path in self.files),
        }
        count = len(self.settings)
        changes = f", with {count} change{'s' * (count > 1)}" * bool(count)
        return f"{plant}, on {site.get(self.source) or 'its own weather'}{changes}"

    def _site(self) -> dict[str, object]:
        if self.source == "place" and self.place:
            return {"weather.place": self.place}
        return {"weather.files": [*map(str, self.files)]} if self.source == "files" and self.files else {}


def settings_between(old: Scenario, new: Scenario) -> dict[str, str]:
    """Those that turn one scenario into another that was made from it."""
    pairs = ((table, old.given.get(table, {}), new.given.get(table, {})) for table in new.table_types)
    return {
        f"{table}.{key}": as_typed(now.get(key))
        for table, was, now in pairs
        for key in was | now
        if now.get(key) != was.get(key)
    }


def _parsed(settings: Mapping[str, str]) -> dict[str, object]:
    return parse_settings(f"{key}={text}" for key, text in settings.items())


def _is_in(key: str, table: str) -> bool:
    return f"{key}.".startswith(f"{table}.")
