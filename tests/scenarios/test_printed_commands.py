"""A command that is printed can be pasted into a shell."""

import shlex
import subprocess
from pathlib import Path

import pytest

from airhes_base.shell import set_value, shell_word
from scenarios.definition.layers import parse_value
from tests.helpers import QUICK

NAMES = ["my  site", 'Ana\'s "best"', "$HOME; echo &", "-dashed", "a[1] (b)*", "~", "año #2"]


def printed(text):
    """The arguments of each command that ends a line."""
    return [shlex.split(line[line.index("airhes ") :])[1:] for line in text.splitlines() if "airhes " in line]


def mast(file, stations=("A",)):
    rows = [
        f"2024-06-{day:02} {hour:02}:00,{station},{5 + number},0.3\n"
        for number, station in enumerate(stations)
        for day in (1, 2)
        for hour in range(24)
    ]
    Path(file).write_text("".join(["time,station,wind_speed_m_s,lwc_g_m3\n", *rows]))


@pytest.mark.parametrize("name", NAMES)
def test_a_real_shell_finds_the_file(name, tmp_path):
    (tmp_path / name).write_text("found")
    assert subprocess.check_output(f"cat {shell_word(Path(name))}", shell=True, cwd=tmp_path, text=True) == "found"


@pytest.mark.parametrize("name", [*NAMES, "[10]", "1.50", "true", '"x"', "'x'", "2024-01-01", " a", "72594", "10 # m"])
def test_set_reads_a_name_back(name):
    (word,) = shlex.split(set_value(name))
    assert str(parse_value(word)) == name


@pytest.mark.parametrize("name", NAMES[:5])
def test_the_command_after_init_runs(airhes, name):
    (command,) = printed(airhes("init", "--", f"{name}.toml").out)
    assert airhes(*command, "--set=weather.years=0.02", *QUICK).json["water_m3_per_h"] >= 0


@pytest.mark.parametrize("name", NAMES[:5])
def test_the_command_after_saving_a_site_runs(airhes, name):
    mast("mast.csv")
    (command,) = printed(airhes("weather", "inspect", "mast.csv", "--height=1500", f"--save={name}.nc").out)
    assert airhes(*command, *QUICK).json["hours"] == 48


def test_the_command_after_a_search_runs(airhes):
    found = airhes("optimize", "fog-1", "--fix=control", "--fix=plant.collector", "--workers=1", "--out=-it's $best")
    (command,) = printed(found.out.partition("Run it with")[2])
    assert airhes(*command, "--set=weather.years=0.02", *QUICK).json["water_m3_per_h"] >= 0


def test_each_station_that_is_offered_can_be_chosen(airhes):
    stations = ["1.50", "O'Hare $1", "[7]"]
    mast("masts.csv", stations)
    asked = airhes("weather", "inspect", "masts.csv").err
    choices = shlex.split(asked.partition("--set weather.station=")[2])[::2]
    assert [parse_value(each) for each in choices] == stations
    for choice in choices:
        assert airhes("run", "--weather=masts.csv", f"--set=weather.station={choice}", *QUICK).json["hours"] == 48


def test_a_folder_with_no_state_is_quoted(airhes):
    asked = airhes("serve", "--state=-no state").err
    assert shlex.split(asked.split("`")[1])[-2:] == ["--state", "./-no state"]
