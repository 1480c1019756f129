"""What `airhes run` prints by default: one screen with the answer, the main losses, the warnings and what to do."""

import re
import shlex
import textwrap

import pytest
from pytest import approx

from scenarios.views import wording
from scenarios.views.steps import STEPS

BRIEF = ("--set", "weather.years=0.1")


@pytest.fixture
def printed(airhes, monkeypatch):
    """A run's output. Drawing its report would take most of the time."""
    monkeypatch.setattr("scenarios.results.Assessment.save", lambda *_: None)
    return lambda *arguments: airhes("run", *arguments)


def waterfall_of(out):
    """The figures of the short waterfall, from top to bottom."""
    _, *rows = re.search(r"(?s)Loss waterfall.*?\nThis run[^\n]*", out)[0].splitlines()
    return [float(re.split(r"\s{2,}", row.strip())[1].replace(",", "")) for row in rows]


@pytest.mark.parametrize("preset", ["practical-pilot", "pilot-3", "km2-1", "solar-balloon"])
def test_a_run_fits_a_screen_and_its_waterfall_adds_up(printed, preset):
    outcome = printed(preset, "--set", "weather.years=1")
    out = outcome.out
    assert sum(len(textwrap.wrap(line, 110)) or 1 for line in (out + outcome.err).splitlines()) <= 25
    assert not re.search(r"[+-]0\.0 %", out)
    assert not [step for step in STEPS if "_" in step and re.search(rf"(?<![.\w]){step}\b", out)]
    start, *steps, end = waterfall_of(out)
    assert start + sum(steps) == approx(end, abs=0.01 * start)


def test_verbose_has_the_small_steps_and_the_cost_waterfall(printed):
    short, full = (printed("practical-pilot", *BRIEF, "--no-findings", *more).out for more in ([], ["--verbose"]))
    for words in ("Exact integration", "Cost waterfall", "Peak tension"):
        assert words in full and words not in short
    assert not re.search(r"[+-]0\.0 %", full)


def test_a_risk_comes_first_and_its_printed_flags_cure_it(printed, airhes):
    weak = ("pilot-sized", *BRIEF, "--set", "plant.tether_strength_n=20000", "--no-bridge")
    first = printed(*weak).out.split("\n- ")[1]
    assert "overloaded" in first
    flags = shlex.split(first[first.index("--set") :].splitlines()[0])
    before, after = (airhes("run", *weak, *more, "--no-findings", "--json").json for more in ([], flags))
    assert after["overload_hours"] < before["overload_hours"]


def test_estimates_and_assumptions_stay_marked(printed, tmp_path):
    rows = [f"2020-01-01T{hour:02d}:00Z,4,500" for hour in range(24)]
    (tmp_path / "station.csv").write_text("\n".join(["time,wind_speed_m_s,cloud_base_m", *rows]))
    outcome = printed("practical-pilot", "--weather", "station.csv", "--no-findings")
    assert all(words in outcome.out for words in ("an estimated", "(estimate)", "is an assumption"))
    assert all(words in outcome.err for words in ("is an estimate", "Lightning", "covers only"))


@pytest.mark.parametrize(
    ("usd", "in_a_table", "in_a_sentence"),
    [
        (99.29, "$99", "about $99"),
        (99.7, "$100", "about $100"),
        (9.996, "$10", "about $10"),
        (4.87, "$4.87", "about $4.90"),
        (0.0834, "$0.0834", "about $0.083"),
        (123_456, "$123,000", "about $120,000"),
    ],
)
def test_a_cost_has_the_digits_that_it_deserves(usd, in_a_table, in_a_sentence):
    assert (wording.dollars(usd), wording.about_dollars(usd)) == (in_a_table, in_a_sentence)
