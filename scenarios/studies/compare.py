"""Policies on the same weather and the same failures."""

import re
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import sim

from ..assessment.money import money_figures
from ..errors import ScenarioError
from ..files.keys import nearest
from ..files.layers import parse_settings
from ..files.writing import toml_value
from ..report.studies import compare_report
from ..scenario import Scenario
from ..statistics import batches_of, jackknife
from .cases import figures, shared_weather, weather_for
from .runner import Compute, Runner, failures
from .study import Study, labelled, setting

Overrides = Mapping[str, Any]
#: Where a scenario has no threshold of its own, reefing starts this far above the angle's.
_REEF_LATER_M_S = 3


def compare(
    scenario: Scenario,
    policies: Iterable[str] | Mapping[str, Overrides] | None = None,
    weather: xr.Dataset | None = None,
    *,
    resize: bool = False,
    compute: Compute | None = None,
) -> Study:
    """Compare policies, given by name or as names with their overrides. The default is the standard set.

    All fly the scenario's hardware, unless `resize` has it sized for each.
    """
    if isinstance(policies, Mapping):
        named = list(policies.items())
    else:
        named = [(name, _overrides_of(name, scenario)) for name in policies or standard_policies(scenario)]
    names = [name for name, _ in named]
    names = [
        f"{name} ({names[: row + 1].count(name)})" if name in names[:row] else name for row, name in enumerate(names)
    ]
    changed = [scenario.changed(overrides) for _, overrides in named]
    if shared_keys := [
        key for _, each in named for key in each if re.match(r"weather\.|estimate\.|outages\.seed", key)
    ]:
        raise ScenarioError(
            f"policies meet the same weather and failures, so none can set {shared_keys[0]}. Use a sweep."
        )
    if not resize and (
        built := [key for _, each in named for key in each if re.match(r"plant\.|design\.|constants\.", key)]
    ):
        raise ScenarioError(f"policies fly the same hardware, so none can set {built[0]}. Add --resize to allow it.")
    shared = shared_weather(scenario, weather)
    with Runner(compute, shared) as runner:
        outcomes = runner.run(_run_policy, [(scenario, each, resize) for each in changed])
    failed = failures(names, outcomes)
    done = [row for row, outcome in enumerate(outcomes) if not outcome.error]
    own = [row for row in done if changed[row].control == scenario.control and not policies]
    baseline = (own or done)[0]
    rows = [
        {
            "name": names[row],
            "overrides": dict(named[row][1]),
            **outcomes[row].result["summary"],
            "overloaded": outcomes[row].result["summary"]["overload_hours"] > 0,
            "differences": differences(outcomes[row].result["batches"], outcomes[baseline].result["batches"]),
        }
        for row in done
    ]
    count = len(outcomes[baseline].result["batches"]["hours"])
    method = [
        "The hardware is sized for each policy." if resize else "All policies fly the scenario's own hardware.",
        f"Differences are from {names[baseline]}. Their 95 % intervals come from {count} paired batches of the record.",
        *(
            f"{name}: {', '.join(f'{k}={toml_value(v)}' for k, v in each.items()) or 'as it is'}."
            for name, (_, each) in zip(names, named, strict=True)
        ),
        *dict.fromkeys(outcomes[row].result["note"] for row in done if outcomes[row].result["note"]),
    ]
    warnings = [] if count > 1 else ["The record is too short to tell a difference from noise. Give 24 days or more."]
    warnings += [note for note in method if "upper bound" in note]
    summary = {"baseline": names[baseline], "resized": resize, "policies": rows, "resumed_cases": runner.resumed}
    summary |= setting(scenario, shared, method, failed, warnings)
    stored = {
        row["name"]: outcomes[index].result["figures"] | _flat(row["differences"])
        for index, row in zip(done, rows, strict=True)
    }
    product = scenario.built.product
    return Study(
        "compare",
        summary,
        labelled([stored.get(name) for name in names], {"policy": names}),
        scenario,
        compare_report.answer(summary, product),
        compare_report.table(summary, product),
        partial(compare_report.plots, summary, product, scenario.operations.overload_safety_factor),
    )


def standard_policies(scenario: Scenario) -> dict[str, dict[str, Any]]:
    """Those that this plant can follow. They take the scenario's thresholds, or else the design's mean wind."""
    control = scenario.control
    heights = {name: {"control.policy": name} for name in ("cloud-following", "look-ahead")}
    if not scenario.kind.collects_water:
        heights = heights if scenario.built.rig.tether_length_m else {"look-ahead": heights["look-ahead"]}
        return {"descent-only": {"control.policy": "threshold"}} | heights
    first = min(control.vm_m_s or control.vs_m_s or scenario.design.mean_wind_m_s, control.vd_m_s)
    later = control.vs_m_s if control.vs_m_s and control.vm_m_s else min(first + _REEF_LATER_M_S, control.vd_m_s)
    shedding = {
        "descent-only": ("fixed", None, None),
        "angle-reduction": ("regulated", first, None),
        "reefing": ("fixed", None, control.vs_m_s or first),
        "angle-and-reefing": ("regulated", first, later),
        "free-hanging": ("free-hanging", None, control.vs_m_s if control.angle == "free-hanging" else None),
    }
    if not scenario.plant.material.can_hang:
        del shedding["free-hanging"]
    keys = ("control.policy", "control.angle", "control.vm_m_s", "control.vs_m_s")
    return {name: dict(zip(keys, ("threshold", *values), strict=True)) for name, values in shedding.items()} | heights


def _overrides_of(name: str, scenario: Scenario) -> Overrides:
    if not isinstance(name, str):
        raise ScenarioError('name each policy, as "look-ahead" or "file.py:Class", so that workers can make it.')
    if "=" in name:
        settings = parse_settings(re.split(r"[,\s]+(?=[\w.]+=)", name))
        return {key if "." in key else f"control.{key}": value for key, value in settings.items()}
    known = standard_policies(scenario) | {"scenario": {}, "threshold": {"control.policy": "threshold"}}
    if name not in known and ":" not in name:
        raise ScenarioError(
            f"{name} is no policy for this plant. Did you mean {nearest(name, known)}? There are {', '.join(known)}; "
            "your own as file.py:Class; or keys, as vd_m_s=18,vs_m_s=12."
        )
    return known.get(name, {"control.policy": name})


def _run_policy(shared: xr.Dataset | None, scenario: Scenario, changed: Scenario, resize: bool) -> dict[str, Any]:
    flown, record = changed if resize else changed.on_hardware_of(scenario), weather_for(scenario, {}, shared)
    result = flown.simulate(record)
    money = money_figures(flown, result.summary)
    return {
        "summary": result.summary | {"bridge": flown.bridge(record) if flown.report.bridge else [], "money": money},
        "figures": figures(flown, result),
        "batches": batch_sums(result, money["levelised_usd_per_year"] / flown.prices.hours_per_year),
        "note": getattr(result.simulation.policy, "note", ""),
    }


def batch_sums(result: sim.Result, usd_per_h: float) -> dict[str, Any]:
    """Totals over batches of the record that are as good as independent."""
    series = result.series
    time, hours = series["time"].values, series["hours"].values
    batch = batches_of(hours)

    def total(rate: Any) -> Any:
        return np.bincount(batch, np.nan_to_num(rate * hours))

    descents = result.events["time"][result.events["event"] == "descend"].to_numpy()
    peaks = np.zeros(batch.max() + 1)
    np.fmax.at(peaks, batch, series["peak_tension_n"].values)
    return {
        "hours": total(1.0),
        "water": total(series["water_m3_per_h"].values),
        "energy": total(series["power_kw"].values),
        "working": total(series["operating_share"].values),
        "descents": np.bincount(batch[np.searchsorted(time, descents, side="right") - 1], minlength=len(peaks)),
        "cost": total(usd_per_h),
        "peak": peaks,
        "count": np.ones(len(peaks)),
    }


def differences(batches: dict[str, Any], baseline: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Each figure less the baseline's, with its paired 95 % interval."""
    ratios = {
        "water_m3_per_h": ("water", "hours", 1),
        "power_kw": ("energy", "hours", 1),
        "availability": ("working", "hours", 1),
        "descents_per_year": ("descents", "hours", 8760),
        "batch_peak_tension_n": ("peak", "count", 1),
        "water_cost_usd_m3": ("cost", "water", 1),
        "power_cost_usd_kwh": ("cost", "energy", 1),
    }
    found = {}
    for name, (above, below, factor) in ratios.items():
        sums = np.array(
            [factor * np.array(batches[above]), batches[below], factor * np.array(baseline[above]), baseline[below]]
        )
        mean, low, high = jackknife(lambda total: total[0] / total[1] - total[2] / total[3], sums)
        found[name] = {"mean": mean, "low": low, "high": high, "is_noise": not (low > 0 or high < 0)}
    return found


def _flat(found: dict[str, dict[str, Any]]) -> dict[str, float]:
    prefixes = {"mean": "difference", "low": "difference_low", "high": "difference_high"}
    return {f"{prefix}_{name}": each[end] for name, each in found.items() for end, prefix in prefixes.items()}
