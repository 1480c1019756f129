"""What a visitor has entered, the scenario that it gives, and the command that gives the same."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..definition.layers import parse_settings, preset_data, read_file
from ..definition.loading import load
from ..definition.policies import BUILT_IN
from ..definition.scenario import Scenario
from ..definition.writing import as_typed, set_words, shell_word
from ..errors import ScenarioError
from ..jobs.twin.state_update import scenario_of
from ..jobs.weather import in_climate, keys_of_record, without_keys_of_record
from ..views.wording import plural
from .dropped_files import DroppedFiles, check_kept, file_names
from .weather_choice import SOURCES, WEATHER_TABLES, WeatherChoice

FIRST_PRESET = "practical-pilot"
#: The name under which a scenario is downloaded.
SCENARIO_FILE = "scenario.toml"
#: Scenario keys, and their values as they stand after `--set`.
Settings = Mapping[str, str]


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
    """All that was entered on a page, as one value. Each entry makes a new one, so undo only has to keep the old."""

    start: Start
    #: A preset's name, a dropped scenario file, or None for the scenario that the command line gave.
    base: str | Path | None = None
    #: The source of weather that is chosen, and what was entered for each source.
    source: str = "own"
    choices: Mapping[str, WeatherChoice] = field(
        default_factory=lambda: {source: WeatherChoice.blank(source) for source in SOURCES}
    )
    plant_settings: Settings = field(default_factory=dict)
    #: Settings that were made for another plant, and that this one cannot take.
    set_aside: Settings = field(default_factory=dict)
    #: For each tab, what its own fields hold. These are no part of the scenario.
    forms: Mapping[str, Settings] = field(default_factory=dict)
    #: The logs of measured water, by the tab that each is for. They are no part of the scenario either.
    logs: Mapping[str, DroppedFiles] = field(default_factory=dict)

    @classmethod
    def first(cls, start: Start) -> Inputs:
        inputs = cls(start, start.name if start.name in preset_data() else None)
        return inputs if start.place is None else inputs.with_weather(WeatherChoice("place", start.place))

    @property
    def weather(self) -> WeatherChoice:
        """The weather in use: the one that is chosen, or the scenario's own until that is given."""
        chosen = self.choices[self.source]
        return chosen if chosen.is_given else self.choices["own"]

    @property
    def settings(self) -> Settings:
        """All the settings in use."""
        return {**self.weather.settings, **self.plant_settings}

    @property
    def identity(self) -> object:
        """A value that is equal for inputs that give the same scenario."""
        return self.base, self.weather, self.plant_settings

    @property
    def plant_name(self) -> str:
        return self.start.scenario.name if self.base is None else Path(self.base).name

    def with_weather(self, choice: WeatherChoice) -> Inputs:
        return replace(self, source=choice.source, choices={**self.choices, choice.source: choice})

    def with_form(self, tab: str, entries: Settings) -> Inputs:
        return replace(self, forms={**self.forms, tab: {**self.forms.get(tab, {}), **entries}})

    def with_log(self, tab: str, log: DroppedFiles) -> Inputs:
        return replace(self, logs={**self.logs, tab: log})

    def with_settings(self, settings: Mapping[str, str | None]) -> Inputs:
        """None takes a setting back. One for a whole table replaces those for its entries."""

        def untouched(old: Settings) -> dict[str, str]:
            return {key: text for key, text in old.items() if not any(_is_in(key, new) for new in settings)}

        every = untouched(self.settings) | {key: text for key, text in settings.items() if text is not None}
        of_weather = {key: text for key, text in every.items() if key.partition(".")[0] in WEATHER_TABLES}
        of_plant = {key: text for key, text in every.items() if key not in of_weather}
        weather = self.weather if of_weather == self.weather.settings else self.weather.with_settings(of_weather)
        choices = {**self.choices, weather.source: weather}
        return replace(self, choices=choices, plant_settings=of_plant, set_aside=untouched(self.set_aside))

    def applying(self, settings: Settings) -> Inputs:
        """With a proposal's settings, and without the earlier settings that those displace."""
        with suppress(ValueError):  # The scenario of the new inputs tells what is wrong.
            old = self.scenario()
            settings = {**settings, **settings_between(old, old.changed(parsed(settings)))}
        return self.with_settings(settings)

    def with_plant(self, base: str | Path | None) -> Inputs:
        """Another plant, with the same weather and settings. Those that it cannot take wait for one that can."""
        wanted = {**self.set_aside, **self.plant_settings}
        moved = replace(self, base=base)
        taken = _settings_taken(moved.unchanged(), wanted)
        left = {key: text for key, text in wanted.items() if key not in taken}
        choices = dict(self.choices)
        with suppress(ScenarioError):
            if self.unchanged().weather.has_record:  # What was said of its own weather was said of that record.
                choices["own"] = WeatherChoice.blank("own")
        return replace(moved, choices=choices, plant_settings=taken, set_aside=left)

    def with_scenario_file(self, path: Path) -> Inputs:
        """A dropped scenario as it is, on those of the dropped weather files that it names."""
        choices = {**self.choices, "own": WeatherChoice.blank("own")}
        opened = Inputs(self.start, path, choices=choices, forms=self.forms, logs=self.logs)
        names = _weather_file_names(opened.unchanged())
        if not names:
            return opened
        files = tuple(each for each in self.choices["files"].files if each.name in names)
        return opened.with_weather(WeatherChoice("files", files=files))

    def unchanged(self) -> Scenario:
        """The preset or the file, with no setting."""
        if isinstance(self.base, Path):
            check_kept(self.base)
            _check_base(self.base)
        return self.start.scenario if self.base is None else load(self.base)

    def keys_left_out(self) -> Settings:
        """What the plant's scenario says of its own files or place, if the weather in use is other weather."""
        base = self.unchanged()
        weather = self.weather
        is_its_own = {
            "own": True,
            "climate": False,
            "place": base.weather.is_fetched and weather.name == base.weather.place,
            "files": {path.name for path in weather.files} <= _weather_file_names(base),
        }
        if is_its_own[weather.source]:
            return {}
        return {key: as_typed(value) for key, value in keys_of_record(base).items()}

    def scenario(self) -> Scenario:
        weather = self.weather
        weather.check()
        base = without_keys_of_record(self.unchanged()) if self.keys_left_out() else self.unchanged()
        if weather.source == "climate":
            base = in_climate(base, weather.name)
        scenario = base.changed(weather.as_keys() | parsed(self.settings))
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
        foreign = set(scenario.weather.files) - {*map(str, self.weather.files), *trusted.weather.files}
        if foreign:
            raise ScenarioError(
                f"weather.files names {file_names(sorted(map(Path, foreign)))}, but the page reads no file that it was "
                "not given. Drop the weather anywhere on this page."
            )

    def arguments(self, files_flag: str = "--weather ") -> str:
        """The scenario and the flags that give it to a command."""
        name = self.start.name if self.base is None else self.plant_name
        weather = self.weather
        if name is None or weather.source == "climate" or self.keys_left_out():
            return SCENARIO_FILE
        words = [shell_word(Path(name)), *(files_flag + shell_word(Path(path.name)) for path in weather.files)]
        if weather.source == "place":
            words.append(f"--at={shell_word(weather.name)}")
        return " ".join([*words, set_words(self.settings)]).rstrip()

    def in_words(self) -> str:
        subject = f"{self.plant_name}, on {self.weather.in_words()}"
        return f"{subject}, with {plural(len(self.settings), 'change')}" if self.settings else subject


def settings_between(old: Scenario, new: Scenario) -> dict[str, str]:
    """The settings that turn one scenario into another that was made from it."""
    settings: dict[str, str] = {}
    for table in new.table_types:
        before = old.given.get(table, {})
        after = new.given.get(table, {})
        changed = [key for key in before | after if after.get(key) != before.get(key)]
        settings |= {f"{table}.{key}": as_typed(after.get(key)) for key in changed}
    return settings


def parsed(settings: Settings) -> dict[str, object]:
    return parse_settings(f"{key}={text}" for key, text in settings.items())


def _is_in(key: str, table: str) -> bool:
    return f"{key}.".startswith(f"{table}.")


def _settings_taken(base: Scenario, wanted: Settings) -> dict[str, str]:
    """As many of these settings as a scenario accepts together."""

    def accepts(settings: Settings) -> bool:
        try:
            base.changed(parsed(settings))
        except ValueError:
            return False
        return True

    if accepts(wanted):
        return dict(wanted)
    taken: dict[str, str] = {}
    for key in [*wanted, *wanted]:  # Twice, since a setting may need a later one.
        if key not in taken and accepts(taken | {key: wanted[key]}):
            taken[key] = wanted[key]
    return taken


def _weather_file_names(scenario: Scenario) -> set[str]:
    return {Path(name).name for name in scenario.weather.files}


def _check_base(dropped: Path) -> None:
    """Look at a dropped scenario's base before it is loaded, which would read that file."""
    base = read_file(dropped).get("base")
    if base is not None and not (isinstance(base, str) and base in preset_data()):
        raise ScenarioError(
            f"the base of {dropped.name} is no preset, and the page reads no file that it was not given. Drop the "
            "complete scenario.toml that a run writes, or start the page with: airhes serve SCENARIO"
        )
