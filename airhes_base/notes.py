"""A sentence for people that also carries a code and data for programs."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from .messages import Message


class Note(Message):
    """An assumption or a warning that other code needs to recognise.

    It is a string, so it goes wherever sentences go: into lists, onto the screen, into JSON. Code tells notes apart by
    `code` and reads their figures from `data`. It never reads the sentence, which may then be reworded freely.

    Parameters
    ----------
    text
        The sentence. If it is a `Message`, the note keeps its questions.
    code
        What kind of note it is.
    **data
        The figures and names in the sentence, as JSON can hold them.

    Examples
    --------
    >>> notes = ["Gaps are left out.", Note("The column T has no values.", "empty_column", column="T")]
    >>> [note.data["column"] for note in with_code(notes, "empty_column")]
    ['T']
    """

    code: str
    data: dict[str, Any]

    def __new__(cls, text: str, code: str, **data: Any) -> "Note":
        note: Any = super().__new__(cls, text)
        note.code = code
        note.data = data
        return note

    def __reduce__(self) -> Any:
        return partial(Note, **self.data), (Message(*self.parts), self.code)


def with_code(notes: Iterable[str], *codes: str) -> list[Note]:
    """The notes that have one of these codes, in their order. A plain sentence has none."""
    return [note for note in notes if isinstance(note, Note) and note.code in codes]
