"""The assumptions and warnings that code needs to recognise, and how a record stores their codes."""

import json
from collections.abc import Iterable
from enum import StrEnum

from airhes_base.messages import UserError
from airhes_base.notes import Note

#: The attribute of a record that holds the code and the data of each such sentence, as JSON.
NOTE_CODES = "note_codes"


class NoteCode(StrEnum):
    """Files store these values, so they never change. A note that no code looks for can be a plain sentence."""

    #: Where the cell or the station is. Data: `latitude_deg`, `longitude_deg`.
    LOCATION = "location"
    #: The ground's height was taken from the files. Data: `elevation_m`.
    GROUND = "ground"
    #: The record has no temperature at all, so it shows no frost.
    NO_TEMPERATURE = "no_temperature"
    #: The record has no cloud fraction at all.
    NO_CLOUD_FRACTION = "no_cloud_fraction"
    #: Cloud is counted only where a station reports a ceiling.
    CEILING_ONLY = "ceiling_only"
    #: How the layer above a ceiling compares with measured cloud, or that its top is the record's.
    CEILING_DEPTH = "ceiling_depth"
    #: The layer that was assumed. Data: `thickness_m`, `adiabatic_fraction`.
    CLOUD_LAYER = "cloud_layer"
    #: The water that cloud is taken to hold. Data: `lwc_g_m3`.
    IN_CLOUD_WATER = "in_cloud_water"
    #: The hygrometer's drift was taken out. Data: its `lowest_pct` and `highest_pct` in saturated air.
    HYGROMETER_DRIFT = "hygrometer_drift"
    #: The record has no wind, and was given a steady one. Data: `wind_m_s`.
    ASSUMED_WIND = "assumed_wind"
    #: The cover of the sky is not reported for some samples, or not that of the ceiling's own layer.
    CEILING_COVER = "ceiling_cover"
    #: The record tells of fog on the ground, and of no cloud above that.
    NO_CLOUD_ALOFT = "no_cloud_aloft"
    #: The temperature aloft is that of the ground less the standard lapse rate, so it shows no inversion.
    STANDARD_LAPSE = "standard_lapse"
    #: What is measured near the ground is taken to hold at every height.
    SAME_AT_ALL_HEIGHTS = "same_at_all_heights"
    #: The record is that of a hilltop. Data: `hill_m`.
    HILL = "hill"
    #: The hill has no temperature, so its fog is estimated with little skill. Data: `samples`.
    HILL_LITTLE_SKILL = "hill_little_skill"
    #: The record has no air to lift, so the hill has only the record's own cloud.
    HILL_NOT_LIFTED = "hill_not_lifted"
    #: The hill's mean water by lifting, and by the record's levels. Data: `lifted_g_m3`, `own_g_m3`.
    HILL_TWO_ESTIMATES = "hill_two_estimates"
    #: The station under the hill is often in fog itself. Data: `share`.
    HILL_FOGGY_FOOT = "hill_foggy_foot"
    #: The record has a hill's temperature, and no hill is given.
    UNUSED_HILL_TEMPERATURE = "unused_hill_temperature"
    #: A table's column has no values. Data: `column`.
    EMPTY_COLUMN = "empty_column"
    #: A table's column could not be read. Data: `column`.
    UNREADABLE_COLUMN = "unreadable_column"


def unreadable_column_note(column: str, error: UserError) -> Note:
    """The warning for a table's column that is left out because of an error."""
    return Note(f"The column {column} is not used: " + error.message, NoteCode.UNREADABLE_COLUMN, column=column)


def encode_codes(notes: Iterable[str]) -> str | None:
    """The JSON for `NOTE_CODES`, or None if none of these notes has a code."""
    coded = {str(note): {"code": note.code, "data": note.data} for note in notes if isinstance(note, Note)}
    return json.dumps(coded) if coded else None


def decode_codes(sentences: Iterable[str], stored: str | None) -> list[str]:
    """The sentences, of which those that `encode_codes` stored are notes again."""
    coded = json.loads(stored or "{}")
    return [Note(text, coded[text]["code"], **coded[text]["data"]) if text in coded else text for text in sentences]
