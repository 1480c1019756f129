"""A key that the user has set is not drawn, even at its default."""

import pickle
import tomllib

import pytest
import tomli_w

import scenarios
from scenarios.app.inputs import Inputs, Start
from scenarios.compute.checkpoint import fingerprint
from scenarios.definition.default_ranges import hardware_ranges
from scenarios.definition.keys import keys_of
from scenarios.definition.known_inputs import known_keys, ranged_defaults
from scenarios.definition.loading import example_file
from scenarios.definition.scenario import Scenario

CREW = "costs.crew_usd_per_year"
PILOT = scenarios.load("practical-pilot", {"weather.years": 0.02})
EVERY = set(hardware_ranges(PILOT))
SETTING = "[costs]\ncrew_usd_per_year = 12000\n"


def written(folder, text, name="plant.toml"):
    (folder / name).write_text(text, "utf-8")
    return folder / name


def withheld(scenario):
    return EVERY - set(hardware_ranges(scenario))


@pytest.fixture
def saved(tmp_path):
    """With nothing known, the file has only what the releases wrote."""
    assert tomllib.loads(PILOT.to_toml())["uncertainty"] == {"correlations": []}
    return written(tmp_path, PILOT.to_toml(), "saved.toml")


@pytest.mark.parametrize("start", ["practical-pilot", "saved.toml"])
@pytest.mark.parametrize("way", ["overrides", "changed", "table", "file", "versioned file", "base", "page"])
def test_a_default_that_is_set_is_known_and_stays_so(way, start, saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    own = written(tmp_path, f'base = "{start}"\n{SETTING}')
    ways = {
        "overrides": lambda: scenarios.load(start, {CREW: 12000}),
        "changed": lambda: scenarios.load(start).changed({CREW: 12001}).changed({CREW: 12000.0}),
        "table": lambda: scenarios.load(start).changed({"costs": {"crew_usd_per_year": 12000}}),
        "file": lambda: scenarios.load(own),
        "versioned file": lambda: scenarios.load(written(tmp_path, f"format_version = 1\n{own.read_text()}")),
        "base": lambda: scenarios.load(written(tmp_path, 'base = "plant.toml"', "child.toml")),
        "page": lambda: Inputs.first(Start.of(start, None, None, [])).with_settings({CREW: "12000"}).scenario(),
    }
    scenario = ways[way]()
    again = written(tmp_path, scenario.to_toml(), "again.toml")
    copies = [
        scenario,
        scenario.changed({"plant.area_m2": 100}),
        pickle.loads(pickle.dumps(scenario)),
        scenarios.load(again),
        scenarios.load(written(tmp_path, example_file(str(again)), "init.toml")),
    ]
    for each in copies:
        assert withheld(each) == known_keys(each.given) == {CREW}
        assert not withheld(each.changed({CREW: None}))


def test_every_key_with_a_range_is_known_at_its_default(saved, tmp_path):
    defaults = {key: value for key, value in ranged_defaults().items() if value is not None}
    for start in (PILOT, scenarios.load(saved)):
        again = scenarios.load(written(tmp_path, start.changed(defaults).to_toml()))
        assert known_keys(again.given) == set(defaults)
        assert set(hardware_ranges(again)) == {"balloon.drag_coefficient", "balloon.lift_coefficient"}


def test_a_saved_file_keeps_its_ranges_but_for_what_was_edited(saved, tmp_path):
    assert not withheld(scenarios.load(saved))
    data = tomllib.loads(saved.read_text())
    data["mesh"]["gutter_share"] = 0.7
    del data["prices"], data["costs"]["crew_usd_per_year"]
    assert withheld(scenarios.load(written(tmp_path, tomli_w.dumps(data)))) == {"mesh.gutter_share"}


def test_a_table_added_to_a_saved_file_is_meant(tmp_path):
    text = scenarios.load("coastal-desert").to_toml().replace('hardware = "paper"', 'hardware = "practical"')
    assert known_keys(scenarios.load(written(tmp_path, text + SETTING)).given) == {CREW}


def test_whole_tables_in_a_file_written_by_hand_are_meant(saved, tmp_path):
    data = tomllib.loads(saved.read_text())
    own = {"format_version": 1, "plant": {"hardware": "practical"}} | {name: data[name] for name in ("costs", "mesh")}
    drawn = hardware_ranges(scenarios.load(written(tmp_path, tomli_w.dumps(own))))
    assert "risk.uptime" in drawn and not [key for key in drawn if key.startswith(("costs.", "mesh."))]


def test_the_plant_that_a_release_copied_from_a_saved_base_is_not_known(saved, tmp_path):
    copied = {"base": saved.name, "plant": tomllib.loads(saved.read_text())["plant"]}
    assert not known_keys(scenarios.load(written(tmp_path, tomli_w.dumps(copied))).given)


def test_no_preset_passes_a_default_off_as_known():
    for name in scenarios.presets():
        assert "known" not in tomllib.loads(scenarios.load(name).to_toml())["uncertainty"], name


def test_a_range_that_was_taken_away_stays_away_when_saved(tmp_path):
    scenario = scenarios.load(written(tmp_path, PILOT.changed({f"uncertainty.ranges.{CREW}": None}).to_toml()))
    assert scenario.uncertainty.names(CREW) and not scenario.uncertainty.spreads(keys_of(scenario.table_types))


def test_knowing_a_key_changes_no_checkpoints_hash(saved):
    listed = scenarios.load(saved)
    assert fingerprint(listed.changed({CREW: 12000.0})) == fingerprint(listed)
    assert fingerprint(Scenario(listed.given)) != fingerprint(listed.changed({CREW: 12001.0}))


def test_a_misspelt_known_key_is_refused():
    with pytest.raises(scenarios.ScenarioError, match=f"uncertainty.known has costs.crew.*{CREW}"):
        PILOT.changed({"uncertainty.known": ["costs.crew"]})


def test_a_dollar_more_moves_the_p90_by_no_more_than_a_dollars_worth():
    record = PILOT.load_weather()
    studies = [scenarios.ensemble(PILOT.changed({CREW: usd}), 5, record) for usd in (12000, 12001)]
    at_default, beside = (each.summary["water_cost_usd_m3"]["p90"] for each in studies)
    assert at_default == pytest.approx(beside, rel=1 / 12000) and CREW not in studies[0].dataset


def test_an_efficiency_that_is_set_is_not_drawn_on_the_papers_hardware():
    paper = scenarios.load("pilot-sized")
    record = PILOT.load_weather()
    assert "plant.efficiency_factor" in scenarios.ensemble(paper, 2, record).dataset
    for known in ({"plant.efficiency_factor": 1}, {"uncertainty.ranges.plant.efficiency_factor": None}):
        assert "plant.efficiency_factor" not in scenarios.ensemble(paper.changed(known), 2, record).dataset
