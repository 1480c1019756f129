"""What `airhes run` prints: one screen by default, and every table and finding with `--verbose`."""

from ..jobs.run.assess import Run
from ..views.run import findings, practical, tables, text, waterfall
from .terminal import say, say_with_flags, show


def print_run(run: Run, verbose: bool) -> None:
    say(f"{run.scenario.name}, on {run.weather.attrs.get('source')}")
    say(text.answer(run))
    if verbose:
        _print_all(run)
    else:
        _print_short(run)


def _print_short(run: Run) -> None:
    show(tables.essentials(run))
    if run.bridge:
        show(waterfall.short_table(run), has_rule=False)
    advice = findings.advice(run)
    if advice:
        print("\nWhat to try (each change was simulated by itself)")
    for each in advice:
        say_with_flags(each.text, each.flags)


def _print_all(run: Run) -> None:
    show(tables.main_figures(run))
    if run.bridge:
        show(waterfall.full_table(run))
        for remark in waterfall.remarks(run):
            say(remark)
    if run.cost_bridge:
        show(practical.cost_waterfall_table(run))
    for finding in findings.findings(run):
        print()
        say(finding["message"])
        change = finding["change"]
        if change:
            say_with_flags(change["message"], change["set"])
