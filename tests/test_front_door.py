"""`import airhes`, also beside a user's own modules that have the names of our packages."""

import os
import subprocess
import sys

import pytest

import airhes
import airhes_model
import scenarios
import sim
import weather
from tests.helpers import ROOT

NAMES = ("weather", "sim", "scenarios")
NOT_TO_BE_RUN = "raise SystemExit('the file of the user was imported')"
USES_EACH_PACKAGE = (
    "import airhes; print('load' in dir(airhes), 'Result' in dir(airhes.sim), 'read' in dir(airhes.weather))"
)


def python(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)


def test_it_gives_the_same_objects_as_the_packages():
    from airhes.sim import Threshold

    assert (airhes.sim, airhes.weather, airhes.model, Threshold) == (sim, weather, airhes_model, sim.Threshold)
    assert set(dir(airhes)) == {*scenarios.__all__, "sim", "weather", "model"}
    assert all(getattr(airhes, name) is getattr(scenarios, name) for name in scenarios.__all__)
    with pytest.raises(AttributeError, match="'airhes' has no attribute 'asses'"):
        airhes.asses  # noqa: B018


def test_it_imports_no_heavy_library(tmp_path):
    loaded = python(tmp_path, "-c", "import sys, airhes; print(*sys.modules)").stdout.split()
    assert "airhes" in loaded
    assert not {"numpy", "pandas", "xarray", "pydantic", "typer"} & set(loaded)


@pytest.mark.parametrize("name", NAMES)
def test_a_script_may_have_the_name_of_a_package(tmp_path, name):
    (tmp_path / f"{name}.py").write_text(USES_EACH_PACKAGE)
    done = python(tmp_path, f"{name}.py")
    assert (done.stdout, done.stderr) == ("True True True\n", "")


def test_folders_of_data_may_have_those_names(tmp_path):
    for name in (*NAMES, "airhes"):
        (tmp_path / name).mkdir()
    done = python(tmp_path, "-c", USES_EACH_PACKAGE)
    assert (done.stdout, done.stderr) == ("True True True\n", "")


@pytest.mark.parametrize("package", ["airhes", "scenarios", "sim"])
def test_a_module_that_was_imported_first_gets_one_sentence(tmp_path, package):
    (tmp_path / "weather").mkdir()
    (tmp_path / "weather" / "__init__.py").touch()
    last_line = python(tmp_path, "-c", f"import weather, {package}").stderr.splitlines()[-1]
    assert last_line.startswith("ImportError: airhes needs the name 'weather'")
    assert f"{tmp_path / 'weather'} is already imported" in last_line


def test_the_engine_leaves_a_users_scenarios_module_alone(tmp_path):
    (tmp_path / "scenarios.py").write_text("import sim\nWHOSE = 'mine'")
    done = python(tmp_path, "-c", "import scenarios; print(scenarios.WHOSE)")
    assert (done.stdout, done.stderr) == ("mine\n", "")


def test_the_command_runs_in_a_folder_with_such_files(tmp_path):
    for name in NAMES:
        (tmp_path / f"{name}.py").write_text(NOT_TO_BE_RUN)
    done = python(tmp_path, "-m", "airhes", "presets")
    assert "pilot-sized" in done.stdout
    assert done.stderr == ""


def test_a_study_runs_in_worker_processes_beside_such_files_and_names_each_once(tmp_path):
    for name in NAMES:
        (tmp_path / f"{name}.py").write_text(NOT_TO_BE_RUN)
    (tmp_path / "study.py").write_text(
        "import airhes\n"
        "scenario = airhes.load('pilot-sized', {'weather.years': 0.02})\n"
        "study = airhes.sweep(scenario, {'plant.area_m2': [100]}, compute=airhes.Compute(workers=2))\n"
        "print(study.dataset['water_m3_per_h'].notnull().all().item())\n"
    )
    done = python(tmp_path, "study.py")
    assert done.stdout == "True\n", done.stderr
    assert [done.stderr.count(f"and not {tmp_path / name}.py") for name in NAMES] == [1, 1, 1]
