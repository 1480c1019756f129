"""The examples of each page run in order, in one empty folder.

A block whose introduction names a file, as "in `name.ext`", is saved under that name instead of being run.
Downloads go to the stand-in servers, and the folder starts with two small files in ERA5's layout.
"""

import os
import re
import shlex
import sys
from datetime import UTC, datetime

import nbformat
import pytest
from nbclient import NotebookClient

from tests import keys_page
from tests.helpers import ROOT
from tests.weather import gridded

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*/*.md"))]
BLOCK = re.compile(r"((?:[^\n]+\n)+)\n```(\w*)\n(.*?)```", re.DOTALL)
#: These install the project or start the tests, as .ci/run does.
SETTING_UP = ("make ", "python3 ", "pip ", "source ", "pytest")
#: It runs until it is stopped. tests/scenarios/app/ starts it.
SERVING = "airhes serve"
#: test_validate.py runs the first in full, and docs/how-to/site.md has the second too.
TESTED_APART = ("airhes validate", 'airhes plan --demand 15 --at "Iquique, Chile" --hill 600')
#: Added to a command that has the first words, to keep it short.
SHORTER = {
    "airhes plan": "plan={draws = 20, effort = 0.1, fix = ['control.policy', 'plant.collector', 'balloon.shape']}",
    '--at "Iquique': "weather.end=2022-02-01",
    "presets --simulate": "weather.years=0.1",
    "--simulate --out": "optimize.generations=1",
    "run fitted": "weather.years=0.1",
    "run pilot-3": "weather.years=0.1",
    "run practical-pilot": "weather.years=0.1",
    "run village": "weather.years=0.1",
    "--ready": "weather.years=0.1",
    "airhes compare": "weather.years=0.2",
}


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```" in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_the_examples_run(page, airhes, store, feed, tmp_path, monkeypatch):
    feed.now = lambda: datetime(2023, 2, 1, tzinfo=UTC)  # It has one whole year.
    for name, dataset in (("era5-levels.nc", gridded.era5()), ("era5-ground.nc", gridded.era5_ground())):
        dataset.to_netcdf(tmp_path / name)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    names, text = {}, page.read_text("utf-8")
    blocks = BLOCK.findall(text.replace("```\n\n```", "```\n\nThen:\n\n```"))
    assert len(blocks) == text.count("```") // 2
    for introduction, language, code in blocks:
        if file := re.search(r"\bin\s`([\w-]+\.(?:py|toml|csv))`[^`]*:\n$", introduction):
            (tmp_path / file[1]).write_text(code, "utf-8")
        elif language == "python":
            exec(code, names)
        elif language != "text":
            assert language == "sh", code
            for line in code.replace("\\\n", " ").splitlines():
                if line not in TESTED_APART and not line.startswith((*SETTING_UP, SERVING)):
                    command, *arguments = shlex.split(line, comments=True)
                    outcome = airhes(*arguments, *(f"--set={key}" for words, key in SHORTER.items() if words in line))
                    assert (command, outcome.code) == ("airhes", 0), f"{line}\n{outcome.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.is_file(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_list_of_keys_is_up_to_date():
    assert keys_page.PAGE.read_text("utf-8") == keys_page.page(), "run: python -m tests.keys_page"


@pytest.mark.parametrize("package", ["scenarios", "sim", "weather", "airhes_model"])
def test_the_reference_has_every_public_name(package):
    text = (ROOT / "docs/how-to/library.md").read_text("utf-8")
    assert [name for name in __import__(package).__all__ if not re.search(rf"[`( .]{name}\b", text)] == []


def test_the_notebook_is_kept_without_outputs_and_runs(tmp_path):
    notebook = nbformat.read(ROOT / "docs/how-to/own-policy.ipynb", 4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute(
        env=os.environ | {"PYTHONPATH": str(ROOT)}
    )
    shown = [output["data"] for cell in notebook.cells for output in cell.get("outputs", []) if "data" in output]
    assert ["png" if "image/png" in each else "html" * ("text/html" in each) for each in shown] == [
        *("html", "html", "png", "html", "html", "png")
    ]
    assert "free afternoons" in shown[3]["text/html"] and "failed" not in shown[3]["text/html"]
    assert (tmp_path / "policies.pdf").is_file()
