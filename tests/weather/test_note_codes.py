"""Code knows notes and estimates by their codes, in new records and in those that earlier releases stored."""

import copy
import pickle
from dataclasses import fields, replace

import pytest
import xarray as xr

import weather
from airhes_base.messages import Message, Question
from airhes_base.notes import Note
from scenarios.definition.kinds.kind import without_cloud
from tests.helpers import ROOT
from tests.weather.test_estimates import table
from weather.estimation import METHODS, methods
from weather.note_codes import NoteCode
from weather.record_estimates import estimate_attrs, estimate_codes, estimates_of, is_estimated, water_range
from weather.record_notes import find_notes, with_assumption_replaced


def codes_and_data(record):
    return [(note.code, note.data) for note in find_notes(record, *NoteCode)]


def test_a_note_keeps_its_code_its_data_and_its_question_when_copied():
    note = Note(Message("Say which, with ", Question("station", "weather.station")), "which", count=2)
    for each in (pickle.loads(pickle.dumps(note)), copy.deepcopy(note)):
        assert (each, each.code, each.data, each.question.key) == (note, "which", {"count": 2}, "weather.station")


def test_each_method_names_real_keys_and_each_estimate_of_water_has_a_range():
    keys = {each.name for each in fields(weather.Estimate)}
    assert {key for method in METHODS.values() for key in method.keys} == keys
    for method in METHODS.values():
        assert (method.water_range is not None) == (method.quantity == "cloud_water")
        fitted = weather.generate(weather.Climate(years=0.001, estimate=method.words))
        assert estimates_of(fitted) == [method]


def test_reworded_estimates_and_notes_are_still_known_after_saving(tmp_path):
    record = weather.read(table(tmp_path, "wind_speed_10m", "ceil"), height_m=300)
    reworded = [replace(method, words=f"guess {number}") for number, method in enumerate(estimates_of(record))]
    record = record.assign_attrs(estimate_attrs(reworded))
    record = with_assumption_replaced(record, Note("A slab.", NoteCode.CLOUD_LAYER, thickness_m=400))
    weather.save_site(record, tmp_path / "site.nc")
    site = weather.read(tmp_path / "site.nc")

    assert site.attrs["estimate"] == "guess 0; guess 1"
    assert water_range(estimates_of(site)) == methods.CLOUD_FROM_CEILING.water_range
    assert find_notes(site, NoteCode.CLOUD_LAYER) == ["A slab."]
    dry = without_cloud(site)
    assert (dry.attrs["estimate"], estimate_codes(dry)) == ("guess 0", ["wind_from_surface"])
    assert "A slab." not in weather.assumptions(dry)


def test_a_users_own_words_are_kept_and_are_not_taken_for_an_estimate():
    record = weather.generate(weather.Climate(years=0.001, estimate="no wind or cloud water is guessed"))
    assert not is_estimated(record, "wind")
    assert without_cloud(record).attrs["estimate"] == "no wind or cloud water is guessed"


def test_the_sentences_of_a_released_site_get_their_codes():
    site = weather.read(ROOT / "tests/release/bb8bf4f/station-site.nc")
    assert not {"note_codes", "estimate_codes"} & site.attrs.keys()
    assert estimate_codes(site) == ["wind_from_surface", "cloud_from_ceiling"]
    assert (NoteCode.CLOUD_LAYER, {"thickness_m": 400, "adiabatic_fraction": 0.77}) in codes_and_data(site)


@pytest.mark.parametrize(
    ("sentence", "code", "data"),
    [
        (
            "The cell used is at latitude -20.500, longitude 7.000.",
            "location",
            {"latitude_deg": -20.5, "longitude_deg": 7},
        ),
        ("The ground is that of the files, 90 m above sea level.", "ground", {"elevation_m": 90}),
        ("No temperature is given, so there is taken to be no frost.", "no_temperature", {}),
        ("No cloud fraction is given, so cloud water is taken as even through each sample.", "no_cloud_fraction", {}),
        ("Cloud holds 0.16 g/m3 of water, tapering to none at -23 C.", "in_cloud_water", {"lwc_g_m3": 0.16}),
    ],
)
def test_each_released_note_gets_its_code_and_its_figures(sentence, code, data):
    stored = xr.Dataset(attrs={"assumptions": f"In 3 samples: no temperature is given.\n{sentence}"})
    assert codes_and_data(stored) == [(code, data)]
