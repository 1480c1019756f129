"""Finding and changing a record's assumptions by their codes."""

from collections.abc import Iterable

import xarray as xr

from airhes_base.messages import stored_parts
from airhes_base.notes import Note, with_code

from .dataset import assumptions, warnings
from .note_codes import NOTE_CODES, NoteCode, decode_codes, encode_codes
from .stored_sentences import note_for


def find_notes(record: xr.Dataset, *codes: NoteCode) -> list[Note]:
    """The assumptions and warnings of a record that have one of these codes."""
    return with_code(_coded(record, assumptions(record) + warnings(record)), *codes)


def without_assumptions(record: xr.Dataset, *codes: NoteCode) -> xr.Dataset:
    """The record without the assumptions that have these codes, for a use on which they do not bear."""
    dropped = find_notes(record, *codes)
    return record.assign_attrs(assumptions="\n".join(each for each in assumptions(record) if each not in dropped))


def with_assumption_replaced(record: xr.Dataset, new: Note) -> xr.Dataset:
    """The record with `new` in the place of the assumption that has the same code."""
    notes = _coded(record, assumptions(record))
    old = with_code(notes, new.code)
    if not old:
        return record
    notes = [new if each in old else each for each in notes]
    codes = encode_codes(notes + _coded(record, warnings(record)))
    return record.assign_attrs({"assumptions": "\n".join(notes), NOTE_CODES: codes})


def with_notes(
    record: xr.Dataset, more_assumptions: list[str], more_warnings: list[str], without: Iterable[NoteCode] = ()
) -> xr.Dataset:
    """The record with more notes, and without those of its own that have one of some codes."""
    dropped = find_notes(record, *without)
    assumed = [each for each in _coded(record, assumptions(record)) if each not in dropped] + more_assumptions
    warned = [each for each in _coded(record, warnings(record)) if each not in dropped] + more_warnings
    attrs = record.attrs | {
        "assumptions": "\n".join(dict.fromkeys(assumed)),
        "warnings": "\n".join(dict.fromkeys(warned)) or None,
        "note_parts": stored_parts(assumed + warned),
        NOTE_CODES: encode_codes(assumed + warned),
    }
    record = record.copy()
    record.attrs = {name: value for name, value in attrs.items() if value is not None}
    return record


def _coded(record: xr.Dataset, sentences: list[str]) -> list[str]:
    if NOTE_CODES in record.attrs:
        return decode_codes(sentences, record.attrs[NOTE_CODES])
    return [note_for(each) for each in sentences]
