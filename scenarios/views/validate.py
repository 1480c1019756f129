"""The views of `airhes validate` and `airhes presets --simulate`: results beside the published figures."""

from ..compute.json_data import Json
from ..jobs.validate import Check, Convergence, DesignRun, Validation
from .page import Table
from .steps import step_label
from .wording import number, percent


def summary(outcome: Validation) -> Json:
    published = {group: [*map(_check, checks)] for group, checks in outcome.published.items()}
    return {"passed": outcome.passed, **published, "simulations": [*map(_convergence, outcome.simulations)]}


def _check(check: Check) -> Json:
    return {
        "preset": check.preset,
        "passed": not check.misses,
        "figures": check.figures,
        "share_of_tolerance_used": check.share_of_tolerance_used,
        "misses": [dict(zip(("figure", "published", "computed"), miss, strict=True)) for miss in check.misses],
    } | ({} if check.changes is None else {"set": check.changes})


def _convergence(check: Convergence) -> Json:
    unit = check.product.partition("_")[2]
    names = ("exact", "simulated", "low", "high")
    figures = {f"{name}_{unit}": value for name, value in zip(names, (check.exact, *check.simulated), strict=True)}
    head = {"preset": check.preset, "passed": check.passed, "years": check.years, "unit": unit}
    return head | figures | {"error_pct": 100 * check.error}


def tables(outcome: Validation) -> list[Table]:
    published = [
        [
            _label(check, group),
            str(check.figures),
            f"{100 * check.share_of_tolerance_used:.0f} %",
            _verdict(check),
        ]
        for group, checks in outcome.published.items()
        for check in checks
    ]
    simulated = [
        [
            f"{check.preset}, {'kW' if check.product == 'power_kw' else 'm3/h'}",
            *(number(value, 5) for value in (check.exact, check.simulated[0])),
            " to ".join(number(end, 5) for end in check.simulated[1:]),
            f"{100 * check.error:+.2f} %",
            "pass" if check.passed else "FAIL",
        ]
        for check in outcome.simulations
    ]
    ideal = f"Ideal runs, {outcome.simulations[0].years} years"
    return [
        Table(["Published", "Figures", "Tolerance used", "Result"], published),
        Table([ideal, "Integral", "Simulated", "95 % interval", "Error", "Result"], simulated),
    ]


def _label(check: Check, group: str) -> str:
    parts = [check.preset]
    if group == "sweeps":
        parts.append("wind sweep")
    parts += map(str, (check.changes or {}).values())
    return ", ".join(parts)


def _verdict(check: Check) -> str:
    if not check.misses:
        return "pass"
    name, published, computed = check.misses[0]
    more = len(check.misses) - 1
    text = f"FAIL: {name} is {number(computed, 5)}, not {number(published, 5)}"
    return f"{text}, and {more} more" if more else text


def flown_table(designs: list[DesignRun]) -> Table:
    rows = [
        [
            each.name,
            *map(number, (each.published_m3_per_h, each.water_m3_per_h)),
            *map(percent, (each.water_m3_per_h / each.published_m3_per_h, each.availability)),
            number(each.lowest_safety_factor, 2),
            step_label(each.largest_loss),
        ]
        for each in designs
    ]
    return Table(
        ["Preset", "Published, m3/h", "Simulated, m3/h", "Share", "Availability", "Safety factor", "Largest loss"], rows
    )
