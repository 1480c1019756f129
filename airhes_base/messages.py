"""Messages that ask a question or propose a setting, worded for the place that shows them.

A user answers with a flag in the terminal, with a key in Python, and in a field on the web page. So a message keeps
what it asks as a value beside its text, and no code has to read the sentence.

>>> message = Message("mast.csv has 2 stations. Say which, with ", Question("station", "weather.station", ("A", "B")))
>>> print(message)
mast.csv has 2 stations. Say which, with --set weather.station=A or B
>>> print(message.worded("library"))
mast.csv has 2 stations. Say which, with the key weather.station=A or B
>>> message.question.choices
('A', 'B')
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal

from .shell import set_text, set_value, shell_word

Audience = Literal["terminal", "library", "page"]

#: A sentence lists at most this many choices. The question itself holds them all.
_MOST_LISTED = 30


@dataclass(frozen=True)
class Question:
    """Something that only the user can tell. In a sentence it stands for the way to answer it.

    Attributes
    ----------
    code : str
        What is asked, such as ``unit``, ``column``, ``time_zone``, ``station`` or ``coordinates``.
    key : str
        The scenario key that takes the answer.
    choices : tuple of str
        Every answer that is known to fit. With none, the user must type one.
    labels : tuple of str
        What to call each choice, where the choice itself says too little.
    examples : tuple of str
        What a sentence shows in place of the choices, such as ``NAME``.
    is_open : bool
        Whether an answer outside the choices may be right too.
    more_keys : tuple of str
        Other keys that belong to the answer, as a longitude does to a latitude.
    flag : str
        How the terminal takes the answer, if not by ``--set``.
    """

    code: str
    key: str
    choices: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    examples: tuple[str, ...] = ()
    is_open: bool = False
    more_keys: tuple[str, ...] = ()
    flag: str = ""

    @property
    def keys(self) -> tuple[str, ...]:
        return self.key, *self.more_keys

    def worded(self, audience: Audience) -> str:
        if audience == "terminal" and self.flag:
            return self.flag
        shown = self.examples or self.choices[:_MOST_LISTED]
        if audience == "page" and (self.examples or len(shown) > 1):
            shown = ()  # The page offers them under the message.
        answers = " or ".join(map(set_value if audience == "terminal" else set_text, shown))
        if shown and not self.examples and len(self.choices) > len(shown):
            answers += f" (or one of {len(self.choices) - len(shown):,} more)"
        settings = [f"{key}={answers}" if answers else key for key in self.keys]
        if audience == "terminal":
            return " and ".join(f"--set {setting}" for setting in settings)
        return _named(settings, audience)


@dataclass(frozen=True)
class Proposal:
    """Settings that a message advises: for each scenario key, its value as a user would type it."""

    settings: Mapping[str, str]

    def worded(self, audience: Audience) -> str:
        settings = [f"{key}={text}" for key, text in self.settings.items()]
        if audience == "terminal":
            return " ".join(f"--set {shell_word(setting)}" for setting in settings)
        return _named(settings, audience)


@dataclass(frozen=True)
class Phrase:
    """Words that differ from place to place, such as a flag and the argument that does the same."""

    terminal: str
    library: str
    page: str

    @classmethod
    def unless_on_page(cls, usual: str, page: str) -> Phrase:
        """Words about a command, which serve the terminal and the library alike."""
        return cls(usual, usual, page)

    def worded(self, audience: Audience) -> str:
        return str(getattr(self, audience))


Part = str | Question | Proposal | Phrase
_PART_TYPES = {kind.__name__: kind for kind in (Question, Proposal, Phrase)}


class Message(str):
    """A sentence made of text, questions, proposals and phrases. As a string, it is worded for the terminal.

    ``+``, `paragraph` and ``Message(...)`` keep the parts of the messages that they join. An f-string or ``str.join``
    keeps only the terminal's text.
    """

    __slots__ = ("parts",)
    parts: tuple[Part, ...]

    def __new__(cls, *pieces: Part) -> Message:
        parts: list[Part] = []
        for piece in pieces:
            parts += piece.parts if isinstance(piece, Message) else [piece]
        message = super().__new__(cls, _joined(parts, "terminal"))
        message.parts = tuple(parts)
        return message

    def __reduce__(self) -> tuple[type[Message], tuple[Part, ...]]:
        return Message, self.parts

    def __add__(self, other: str) -> Message:
        return Message(self, other) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> Message:
        return Message(other, self) if isinstance(other, str) else NotImplemented

    def worded(self, audience: Audience) -> str:
        return _joined(self.parts, audience)

    @property
    def question(self) -> Question | None:
        """Its last question. An earlier one belongs to a note that it quotes."""
        questions = [part for part in self.parts if isinstance(part, Question)]
        return questions[-1] if questions else None

    @property
    def proposals(self) -> list[Proposal]:
        return [part for part in self.parts if isinstance(part, Proposal)]


class UserError(ValueError):
    """A mistake that the user can mend. It is made of the same parts as a `Message`, and keeps them when pickled."""

    def __init__(self, *parts: Any) -> None:
        is_message = bool(parts) and all(isinstance(part, Part) for part in parts)
        super().__init__(*([Message(*parts)] if is_message else parts))

    @property
    def message(self) -> Message:
        """The error's text, which can be worded for the terminal, the library or the web page."""
        has_message = len(self.args) == 1 and isinstance(self.args[0], str)
        return Message(self.args[0] if has_message else super().__str__())

    @property
    def question(self) -> Question | None:
        """What the user must tell for the work to go on, if that is the cure."""
        return self.message.question

    def __str__(self) -> str:
        return self.message.worded("library")


def paragraph(sentences: Iterable[str]) -> Message:
    """The sentences that are not empty, parted by spaces, with all that they ask and propose."""
    spaced = [piece for sentence in sentences if sentence for piece in (" ", sentence)]
    return Message(*spaced[1:])


def stored_parts(notes: Iterable[str]) -> str | None:
    """As JSON, the parts of those notes that are more than text; None if none is. A Dataset's attribute can hold it."""
    messages = [note for note in notes if isinstance(note, Message)]
    stored = [
        [part if isinstance(part, str) else {type(part).__name__: asdict(part)} for part in message.parts]
        for message in messages
        if not all(isinstance(part, str) for part in message.parts)
    ]
    return json.dumps(stored) if stored else None


def with_stored_parts(notes: Iterable[str], stored: str | None) -> list[str]:
    """The notes, each with the parts that `stored_parts` kept of it. Parts that cannot be read leave it plain text."""
    try:
        messages = [Message(*map(_restored, parts)) for parts in json.loads(stored or "[]")]
    except (ValueError, TypeError, KeyError, AttributeError):
        messages = []
    by_text: dict[str, str] = {message: message for message in messages}
    return [by_text.get(note, note) for note in notes]


def _restored(stored: str | dict[str, dict[str, Any]]) -> Any:
    if isinstance(stored, str):
        return stored
    ((kind, fields),) = stored.items()
    fields = {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}
    return _PART_TYPES[kind](**fields)


def _joined(parts: Iterable[Part], audience: Audience) -> str:
    return "".join(part if isinstance(part, str) else part.worded(audience) for part in parts)


def _named(settings: list[str], audience: Audience) -> str:
    noun = "key" if audience == "library" else "setting"
    if len(settings) == 1:
        return f"the {noun} {settings[0]}"
    return f"the {noun}s {', '.join(settings[:-1])} and {settings[-1]}"
