"""One source of weather on the page, with the settings that were made for it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

SOURCES = ("own", "climate", "place", "files")
CLIMATES = {
    "coastal-desert": "A desert coast under stratocumulus",
    "trade-winds": "Trade winds and broken cumulus",
    "temperate-storms": "A temperate coast with storms",
}
#: The tables whose keys describe the weather, and so belong to its source and not to the plant.
WEATHER_TABLES = ("weather", "estimate")
#: These keys hold for any simulated climate.
_OF_ANY_CLIMATE = ("weather.years", "weather.seed")


@dataclass(frozen=True)
class WeatherChoice:
    """A source of weather. What is said of it, such as a file's unit, never holds for other weather unasked."""

    #: One of `SOURCES`. `own` is the weather that the scenario itself has.
    source: str
    #: The climate or the place.
    name: str = ""
    files: tuple[Path, ...] = ()
    #: Keys of `WEATHER_TABLES`, and their values as they stand after `--set`.
    settings: Mapping[str, str] = field(default_factory=dict)
    #: The files for which those settings were made.
    settings_are_for: tuple[Path, ...] = ()

    @classmethod
    def blank(cls, source: str) -> WeatherChoice:
        return cls(source, next(iter(CLIMATES)) if source == "climate" else "")

    @property
    def is_given(self) -> bool:
        """False until a place is typed or a file is dropped."""
        return self.source == "own" or bool(self.name or self.files)

    @property
    def unconfirmed(self) -> tuple[Path, ...]:
        """The files that came after the settings. The user must say whether those hold for them too."""
        return tuple(path for path in self.files if self.settings and path not in self.settings_are_for)

    def with_name(self, name: str) -> WeatherChoice:
        """Another climate or place."""
        if name == self.name:
            return self
        kept = {key: text for key, text in self.settings.items() if key in _OF_ANY_CLIMATE}
        return WeatherChoice(self.source, name, settings=kept)

    def with_settings(self, settings: Mapping[str, str]) -> WeatherChoice:
        """With these settings in place of its own, for all its files."""
        return replace(self, settings=settings, settings_are_for=self.files if settings else ())

    def with_files(self, added: Sequence[Path]) -> WeatherChoice:
        """With more files. One that has the name of an earlier file replaces it."""
        by_name = {path.name: path for path in (*self.files, *added)}
        return replace(self, files=tuple(by_name.values()))

    def without_file(self, name: str) -> WeatherChoice:
        """The settings go with the last of the files for which they were made."""
        rest = replace(self, files=tuple(path for path in self.files if path.name != name))
        return rest if set(rest.files) & set(self.settings_are_for) else rest.with_settings({})

    def as_keys(self) -> dict[str, object]:
        """The scenario keys that select a place or files."""
        if self.source == "place":
            return {"weather.place": self.name}
        return {"weather.files": [*map(str, self.files)]} if self.files else {}

    def in_words(self) -> str:
        return {
            "own": "its own weather",
            "climate": f"the simulated climate of {self.name}",
            "place": f"the weather of {self.name or 'a place'}",
            "files": file_names(self.files) or "weather files",
        }[self.source]


def file_names(paths: Sequence[Path]) -> str:
    return ", ".join(path.name for path in paths)
