"""One source of weather on the page, with the settings that were made for it."""

from __future__ import annotations

from dataclasses import dataclass

from .dropped_files import DroppedFiles, file_names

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
class WeatherChoice(DroppedFiles):
    """A source of weather. Its settings are keys of `WEATHER_TABLES`, and never hold for other weather unasked."""

    #: One of `SOURCES`. `own` is the weather that the scenario itself has.
    source: str
    #: The climate or the place.
    name: str = ""

    @classmethod
    def blank(cls, source: str) -> WeatherChoice:
        return cls(source, next(iter(CLIMATES)) if source == "climate" else "")

    @property
    def is_given(self) -> bool:
        """False until a place is typed or a file is dropped."""
        return self.source == "own" or bool(self.name or self.files)

    def with_name(self, name: str) -> WeatherChoice:
        """Another climate or place."""
        if name == self.name:
            return self
        kept = {key: text for key, text in self.settings.items() if key in _OF_ANY_CLIMATE}
        return WeatherChoice(self.source, name, settings=kept)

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
