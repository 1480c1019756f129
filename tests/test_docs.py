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

from docs.tools import reference, tutorials
from docs.tools.blocks import blocks_of
from tests import keys_page
from tests.helpers import ROOT
from tests.weather import gridded

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("**/*.md"))]
#: `make docs` runs the tutorials.
WITH_EXAMPLES = [page for page in PAGES if page.parent.name != "tutorials" and "```" in page.read_text("utf-8")]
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
    "airhes parts": "weather.years=0.1",
    "run fitted": "weather.years=0.1",
    "run pilot-3": "weather.years=0.1",
    "run practical-pilot": "weather.years=0.1",
    "fleet.toml": "weather.years=0.1",
    "run village": "weather.years=0.1",
    "--ready": "weather.years=0.1",
    "airhes campaign": "weather.step_h=24",
    "airhes sensitivity": "weather.step_h=24",
    "airhes compare": "weather.years=0.2",
}


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_run(page, airhes, store, feed, tmp_path, monkeypatch):
    feed.now = lambda: datetime(2023, 2, 1, tzinfo=UTC)  # It has one whole year.
    for name, dataset in (("era5-levels.nc", gridded.era5()), ("era5-ground.nc", gridded.era5_ground())):
        dataset.to_netcdf(tmp_path / name)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    names = {}
    for block in blocks_of(page.read_text("utf-8")):
        if block.file_name:
            (tmp_path / block.file_name).write_text(block.code, "utf-8")
        elif block.language == "python":
            exec(block.code, names)
        elif block.language == "sh":
            for line in block.commands:
                if line not in TESTED_APART and not line.startswith((*SETTING_UP, SERVING)):
                    command, *arguments = shlex.split(line, comments=True)
                    outcome = airhes(*arguments, *(f"--set={key}" for words, key in SHORTER.items() if words in line))
                    assert (command, outcome.code) == ("airhes", 0), f"{line}\n{outcome.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.is_file(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_list_of_keys_is_up_to_date():
    assert keys_page.PAGE.read_text("utf-8") == keys_page.page(), "run: python -m tests.keys_page"


@pytest.mark.parametrize(
    ("page", "module", "package"),
    [
        ("api", "airhes", "scenarios"),
        ("api-sim", "airhes.sim", "sim"),
        ("api-weather", "airhes.weather", "weather"),
        ("api-model", "airhes.model", "airhes_model"),
    ],
)
def test_the_reference_has_every_public_name(page, module, package):
    assert f"<!-- site: api {module} -->" in (ROOT / f"docs/reference/{page}.md").read_text("utf-8")
    documented = re.findall(r"^\.\. (?:autofunction|autoclass|py:data):: (\w+)", reference.api(module), re.MULTILINE)
    assert sorted(documented) == sorted(__import__(package).__all__)


@pytest.mark.parametrize("command", ["run", "plan", "weather inspect", "twin forecast"])
def test_the_reference_has_the_flags_that_help_shows(command, airhes):
    section = reference.commands().split(f"## airhes {command}\n")[1].split("\n## ")[0]
    flags = set(re.findall(r"^  (--[\w-]+)", airhes(*command.split(), "--help").out, re.MULTILINE))
    assert flags and flags <= set(re.findall(r"^\| `(--[\w-]+)", section, re.MULTILINE))


LESSON = """# A lesson

```python
answer = 6 * 7
```

```python
from pathlib import Path
Path("plot.png").write_text("a picture")
print(answer)
```

```text
41
```

![A plot](pictures/lesson/plot.png)

This is only shown:

```text
as it is
```
"""


def test_a_tutorial_gets_its_output_and_pictures_and_then_passes_its_check(tmp_path):
    page = tmp_path / "lesson.md"
    page.write_text(LESSON)
    tutorials.run(page, check=False)
    assert page.read_text() == LESSON.replace("41", "42")
    assert (tmp_path / "pictures/lesson/plot.png").read_text() == "a picture"
    tutorials.run(page, check=True)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("42", "41", "other output"),
        ("6 * 7", "6 / 0", 'lesson.md", line 4'),
        ('Path("plot.png")', 'Path("other.png")', "does not save"),
        ("pictures/lesson", "pictures/other", "is missing"),
        ("```python\nanswer", "```pyhton\nanswer", "neither python"),
    ],
)
def test_a_faulty_tutorial_fails_its_check_and_is_left_as_it_is(right, wrong, message, tmp_path, capfd):
    (tmp_path / "pictures/lesson").mkdir(parents=True)
    (tmp_path / "pictures/lesson/plot.png").touch()
    page = tmp_path / "lesson.md"
    text = LESSON.replace("41", "42").replace(right, wrong)
    page.write_text(text)
    with pytest.raises(SystemExit, match="1"):
        tutorials.main(["--check", str(page)])
    assert message in capfd.readouterr().err
    assert page.read_text() == text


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
