"""The base class of a study that takes a log of measured water, as Nets, Plan and Campaign do."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

from ...definition.scenario import Scenario
from ...definition.writing import set_words, shell_word
from ...views.questions import prompts_of
from ..background_jobs import message_of
from ..dropped_files import DroppedFiles
from ..fields import Field, Fields, as_setting
from ..inputs import Settings, parsed
from .study import StudyTab

#: The name of the field on which the log is dropped.
LOG = "log"
#: The keys that start so tell of the log. They are kept with its files, and are no part of the shared scenario.
_OF_LOG = ("telemetry.", "nets.collector_area_m2")
#: Before the name of a button that confirms the log's settings, and not the weather's.
_CONFIRM = "log_"


class LoggedTab(StudyTab):
    #: The flag with which its command takes the log, and the name under which the log is kept. Tabs may share one.
    log_flag: ClassVar[str]
    log_name: ClassVar[str]
    #: Whether a table that is dropped beside all boxes is the log, or else weather.
    takes_any_drop: ClassVar[bool] = True

    @property
    def log(self) -> DroppedFiles:
        return self.visit.inputs.logs.get(self.log_name, DroppedFiles())

    def log_field(self, label: str, hint: str) -> Field:
        own = self.visit.scenario.given.get("telemetry")
        if own and self.log.files:
            hint += f" It is read with the scenario's {', '.join(f'telemetry.{name}' for name in own)}."
        names = {path.name: path.name for path in self.log.files}
        return Field(LOG, label, kind="file", hint=hint, options=names, answers=self.log.settings)

    def log_keys(self) -> dict[str, list[Field]]:
        """The folded fields that say how the log is written."""
        if not self.log.files:
            return {}
        of = Fields(self.visit.scenario, {**self.visit.inputs.settings, **self.log.settings})
        return {"How to read the log": [each for each in of.table("telemetry") + of.table("nets") if is_of_log(each)]}

    def with_log(self, scenario: Scenario) -> Scenario:
        """The scenario with what was said of the log."""
        return scenario.changed(parsed(self.log.settings))

    def log_flags(self) -> list[str]:
        flags = [f"--{self.log_flag} {shell_word(Path(path.name))}" for path in self.log.files]
        return [*flags, set_words(self.log.settings)] if self.log.settings else flags

    def take(self, paths: Sequence[Path], field: str) -> bool:
        if field != LOG and (field or not self.takes_any_drop):
            return False
        self._change(self.log.with_files(paths))
        self._check_log()
        return True

    def enter(self, settings: Settings, continues: bool = False) -> None:
        scenario = self.visit.scenario
        of_log = {key: as_setting(key, text, scenario) for key, text in settings.items() if key.startswith(_OF_LOG)}
        if of_log:
            self._change(self.log.with_settings({**self.log.settings, **of_log}))
        super().enter({key: text for key, text in settings.items() if key not in of_log}, continues)

    def act(self, name: str, value: Any) -> None:
        log = self.log
        if name == f"remove-{LOG}":
            self._change(log.without_file(value))
        elif name == "forget":
            self._change(log.with_settings({key: text for key, text in log.settings.items() if key != value}))
        elif name.startswith(_CONFIRM):
            self._change(log.confirmed(name.removeprefix(_CONFIRM)))
        elif name != "start" or self._check_log():
            super().act(name, value)

    def field_of(self, message: str) -> str:
        asks_of_log = any(prompt.key.startswith(_OF_LOG) for prompt in prompts_of(message))
        names_log = any(path.name in message for path in self.log.files)
        return LOG if asks_of_log or names_log else super().field_of(message)

    def question(self) -> object:
        return super().question(), self.log

    def _change(self, log: DroppedFiles) -> None:
        self.visit.change(self.visit.inputs.with_log(self.log_name, log), LOG)

    def _check_log(self) -> bool:
        """Whether the log can be read. If not, the reason is shown beside it."""
        log = self.log
        try:
            log.check()
        except ValueError as error:
            buttons = {_CONFIRM + name: label for name, label in log.confirmations().items() if log.unconfirmed}
            self.own_mistake = self.visit.mistake_at(LOG, message_of(error))._replace(buttons=buttons)
            self.refresh()
            return False
        return True


def is_of_log(field: Field) -> bool:
    return field.name.startswith(_OF_LOG)
