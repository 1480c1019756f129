"""Telling a user's mistake from a fault of the program, and making its message safe to print."""

import re

import airhes_model
from airhes_base.messages import UserError

#: Control codes but for the tab and the line feed, and the marks that turn the direction of text.
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class ScenarioError(UserError):
    """A mistake in a scenario, a study or a command. The message names the cause and what to do about it."""


def escaped(text: str) -> str:
    """The text with its control codes written out, as `\\x1b`, so that a terminal does not act on them."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def explain(error: BaseException) -> str | None:
    """The message for an error that the user can mend; None for any other."""
    if isinstance(error, UserError):
        return error.message
    if isinstance(error, airhes_model.DesignError):
        return str(error)
    if isinstance(error, OSError):
        cause = f"{error.filename or 'a file'} cannot be used: {error.strerror or error}."
        return f"{cause} Check the path, its permissions and the free space."
    return None
