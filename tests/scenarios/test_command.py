"""What a newcomer meets on the terminal."""

import itertools
import re

import pytest

from tests.helpers import QUICK


@pytest.mark.parametrize("preset", ["pilot-3", "kite-3", "fog-4", "practical-pilot", "aerial-turbine", "solar-balloon"])
def test_a_design_groups_its_figures_and_names_each_once(airhes, preset):
    _, *groups = airhes("design", preset, "--verbose").out.split("\n\n")
    assert [each.split("  ")[0] for each in groups][:2] == ["In short", "Sizes"]
    for group in groups:
        labels = [line.split("  ")[0] for line in group.splitlines()]
        assert len(set(labels)) == len(labels)
    assert not re.search(
        r"-0(\.0)?\b(?!\.)", "".join(groups) + airhes("design", preset, "--json").out.replace("e-0", "")
    )


def test_a_glob_that_the_shell_has_expanded_is_read_whole(airhes, tmp_path):
    for day in (1, 2, 3):
        rows = [f"2020-01-0{day}T{hour:02d}:00Z,5,0.2" for hour in range(24)]
        (tmp_path / f"{day}.csv").write_text("\n".join(["time,wind_speed_m_s,lwc_g_m3", *rows]))
    run = airhes("run", "--weather", "1.csv", "2.csv", "3.csv", "fog-4", *QUICK).json
    assert (run["hours"], run["scenario"]) == (72, "fog-4")


def test_a_long_job_tells_its_progress_where_there_is_no_terminal(airhes, monkeypatch):
    monkeypatch.setattr("scenarios.cli.terminal.monotonic", itertools.count(0, 2).__next__)
    outcome = airhes("ensemble", "fog-4", "--members", 10, "--workers", 1, "--json")
    assert 2 <= len(re.findall(r"^Running the cases: \d+ %$", outcome.err, re.MULTILINE)) <= 5
    assert outcome.json["members"] == 10


def test_a_stored_scenario_reads_its_station_alike_at_another_height(airhes, tmp_path):
    rows = [f"2020-01-01T{hour:02d}:00Z,4,500" for hour in range(24)]
    (tmp_path / "station.csv").write_text("\n".join(["time,wind_speed_m_s,cloud_base_m", *rows]))
    lower = ("--set", "control.height_m=700", *QUICK)
    assert airhes("run", "--weather", "station.csv", "--out", "out", *QUICK).code == 0
    fresh = airhes("run", "--weather", "station.csv", *lower).json
    assert airhes("run", "out/scenario.toml", *lower).json["water_m3"] == fresh["water_m3"] > 0
    stated = airhes("run", "out/scenario.toml", "--set", "weather.table_height_m=900", *lower).json
    assert any("taken as measured at 900 m" in note for note in stated["warnings"])
