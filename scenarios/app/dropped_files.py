"""Files that were dropped on the page, with what the visitor has said of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from ..errors import ScenarioError


@dataclass(frozen=True, kw_only=True)
class DroppedFiles:
    """What is said of some files, such as their unit, never holds for another file unasked."""

    files: tuple[Path, ...] = ()
    #: Scenario keys, and their values as they stand after `--set`.
    settings: Mapping[str, str] = field(default_factory=dict)
    #: The files for which those settings were made.
    settings_are_for: tuple[Path, ...] = ()

    @property
    def unconfirmed(self) -> tuple[Path, ...]:
        """The files that came after the settings. The user must say whether those hold for them too."""
        return tuple(path for path in self.files if self.settings and path not in self.settings_are_for)

    def with_settings(self, settings: Mapping[str, str]) -> Self:
        """With these settings in place of its own, for all its files."""
        return replace(self, settings=settings, settings_are_for=self.files if settings else ())

    def with_files(self, added: Sequence[Path]) -> Self:
        """With more files. One that has the name of an earlier file replaces it."""
        by_name = {path.name: path for path in (*self.files, *added)}
        return replace(self, files=tuple(by_name.values()))

    def without_file(self, name: str) -> Self:
        """The settings go with the last of the files for which they were made."""
        rest = replace(self, files=tuple(path for path in self.files if path.name != name))
        return rest if set(rest.files) & set(self.settings_are_for) else rest.with_settings({})

    def check(self) -> None:
        """Raise if a file is gone, or if the settings are not confirmed for it."""
        check_kept(*self.files)
        if self.unconfirmed:
            made = ", ".join(f"{key} = {text}" for key, text in self.settings.items())
            raise ScenarioError(
                f"you set {made} for {file_names(self.settings_are_for)}. A setting holds for all files. Is it right "
                f"for the new {file_names(self.unconfirmed)} too?"
            )

    def confirmations(self) -> dict[str, str]:
        """The ways to answer that question: the label of each button, by its name."""
        only_new = f"Use only {file_names(self.unconfirmed)}"
        return {"keep_settings": "Yes, keep it", "drop_settings": "No, ask anew", "only_new_files": only_new}

    def confirmed(self, button: str) -> Self:
        """The files and their settings, once one of those buttons is pressed."""
        chosen = replace(self, files=self.unconfirmed) if button == "only_new_files" else self
        return chosen.with_settings(self.settings if button == "keep_settings" else {})


def check_kept(*dropped: Path) -> None:
    """A link can outlast the files that it names."""
    gone = [path for path in dropped if not path.is_file()]
    if gone:
        raise ScenarioError(
            f"the page keeps a dropped file only until its server stops. Drop {file_names(gone)} again: all that you "
            "entered is still here."
        )


def file_names(paths: Sequence[Path]) -> str:
    return ", ".join(path.name for path in paths)
