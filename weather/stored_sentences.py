"""The one place that reads sentences. It gives codes to those that were stored without any.

Prepared sites and twin states of earlier releases have only sentences. So has the key `weather.estimate` of a fitted
scenario file. The sentences below are what those files hold: they stay as they are when a note is reworded.
"""

import re

from airhes_base.notes import Note

from .estimation import METHODS, Method
from .note_codes import NoteCode

_RELEASED_ESTIMATES = {
    "wind aloft is estimated from the surface wind": "wind_from_surface",
    "wind at the plant is estimated from other heights": "wind_from_mast",
    "cloud water is estimated from the cloud base": "cloud_from_ceiling",
    "cloud water is estimated from that near the ground": "cloud_from_ground_fog",
    "cloud water is estimated from visibility": "fog_from_visibility",
    "cloud water is estimated from humidity": "fog_from_humidity",
    "cloud water is estimated from humidity aloft": "cloud_from_humidity_aloft",
    "cloud water is estimated from the cloud fraction": "cloud_from_fraction",
    "direct sunlight is estimated from global": "sun_from_global",
    "direct sunlight is estimated from the cloud": "sun_from_cloud",
}
_NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"
#: How each note starts. The named groups are its data.
_RELEASED_NOTES = {
    NoteCode.LOCATION: (
        rf"The (?:cell|station) used is at latitude (?P<latitude_deg>{_NUMBER}), longitude (?P<longitude_deg>{_NUMBER})"
    ),
    NoteCode.GROUND: rf"The ground is that of the files, (?P<elevation_m>{_NUMBER}) m",
    NoteCode.NO_TEMPERATURE: "No temperature is given, so there is taken to be no frost",
    NoteCode.NO_CLOUD_FRACTION: "No cloud fraction is given",
    NoteCode.CEILING_ONLY: "Cloud is counted only where",
    NoteCode.CLOUD_LAYER: (
        rf"Cloud is one layer, (?P<thickness_m>{_NUMBER}) m thick, "
        rf"with (?P<adiabatic_fraction>{_NUMBER})"
    ),
    NoteCode.IN_CLOUD_WATER: rf"Cloud holds (?P<lwc_g_m3>{_NUMBER}) g/m3 of water",
}


def method_for(words: str) -> Method | None:
    """The method that these words stand for, in this release or an earlier one."""
    codes = {method.words: code for code, method in METHODS.items()} | _RELEASED_ESTIMATES
    return METHODS[codes[words]] if words in codes else None


def note_for(sentence: str) -> str:
    """An earlier release's sentence as a `Note`, or as it is if it has no code."""
    for code, pattern in _RELEASED_NOTES.items():
        found = re.match(pattern, sentence)
        if found:
            return Note(sentence, code, **{name: float(value) for name, value in found.groupdict().items()})
    return sentence
