"""The names under which a plant's results are given.

The engine has one set of modes, events and figures, named for a plant that flies. A plant for which those names would
mislead gives its rig a `Vocabulary`, and its summary, series and events then use that.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Vocabulary:
    """A plant's own names for the engine's figures, columns, modes and events."""

    renamed: Mapping[str, str] = field(default_factory=dict)
    #: Those that it does not have at all.
    dropped: frozenset[str] = frozenset()

    def has(self, name: str) -> bool:
        """Whether the plant has what the engine calls by this name."""
        return name not in self.dropped

    def name_of(self, name: str) -> str:
        """The plant's name for it."""
        return self.renamed.get(name, name)

    def translated(self, figures: Mapping[str, Any]) -> dict[str, Any]:
        """The figures that the plant has, under its names. Tables within the table are translated too."""
        return {
            self.name_of(name): self.translated(value) if isinstance(value, dict) else value
            for name, value in figures.items()
            if self.has(name)
        }
