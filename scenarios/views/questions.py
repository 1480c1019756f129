"""A message's question and proposals as the web page offers them: fields to fill in and buttons to press."""

from collections.abc import Mapping
from typing import NamedTuple

from airhes_base.messages import Message
from airhes_base.shell import set_text


class Prompt(NamedTuple):
    """The field, the list or the buttons with which one key is answered."""

    key: str
    #: What to call each choice, by the text that sets the key to it.
    choices: dict[str, str]
    #: Whether an answer may be typed, and what the key was last set to.
    takes_text: bool
    entered: str = ""


def prompts_of(message: str, settings: Mapping[str, str] | None = None) -> list[Prompt]:
    """A prompt for each key that the message asks for. `settings` are those that the user has entered."""
    question = Message(message).question
    if question is None:
        return []
    labels = question.labels or question.choices
    choices = {set_text(choice): label for choice, label in zip(question.choices, labels, strict=True)}
    takes_text = question.is_open or not choices
    return [Prompt(key, choices, takes_text, (settings or {}).get(key, "")) for key in question.keys]


def proposals_of(message: str) -> list[dict[str, str]]:
    """Each group of settings that the message advises."""
    return [dict(proposal.settings) for proposal in Message(message).proposals]


def for_page(value: object) -> object:
    """A message in the page's words, which name no flag. Any other value is unchanged."""
    return value.worded("page") if isinstance(value, Message) else value
