import ast
import subprocess
import sys

import pytest

from tests.helpers import ROOT

MAY_IMPORT = {
    "airhes_model": set(),
    "weather": set(),
    "sim": {"airhes_model", "weather"},
    "scenarios": {"airhes_model", "weather", "sim"},
}


def imports_of(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                yield node.module.split(".")[0]


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_a_package_imports_only_those_below_it(package):
    assert set(imports_of(package)) & {*MAY_IMPORT, "tests"} <= MAY_IMPORT[package]


def test_the_model_has_no_clock_and_no_files():
    assert not set(imports_of("airhes_model")) & {"simpy", "xarray", "pandas", "pathlib", "os", "time", "datetime"}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_every_public_name_exists(package):
    module = __import__(package)
    assert [name for name in module.__all__ if not hasattr(module, name)] == []


def test_the_command_starts_without_the_heavy_libraries():
    code = "import sys, scenarios.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT
    ).stdout.split()
    assert not {"numpy", "pandas", "xarray", "matplotlib", "pydantic", "scipy"} & set(loaded)
