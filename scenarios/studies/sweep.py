"""Scenario keys on a grid."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product as combinations
from typing import Any

import numpy as np
import xarray as xr

from ..errors import ScenarioError
from ..files.keys import nearest
from ..files.layers import bundled, parse_value
from ..report.studies import sweep_report
from ..scenario import Scenario
from .cases import check_keys_act, figure_names, run_case, seeds_of, shared_weather
from .runner import Compute, Runner, check_count, failures
from .study import Study, labelled, setting

RATIO = "share_of_closed_form"


def sweep(
    scenario: Scenario,
    grid: Mapping[str, Sequence[Any]] | str,
    weather: xr.Dataset | None = None,
    *,
    seeds: int | None = None,
    show: str | None = None,
    compute: Compute | None = None,
) -> Study:
    """Run every combination of the values of some keys, or a ready sweep by its name.

    With several `seeds`, each point is run on that many draws of weather and failures. `show` is the figure to plot.
    """
    method = []
    if isinstance(grid, str):
        ready = ready_sweeps()
        if grid not in ready:
            raise ScenarioError(
                f"{grid} is no ready sweep. Did you mean {nearest(grid, ready)}? There are {', '.join(ready)}."
            )
        if scenario.weather.files or weather is not None:
            raise ScenarioError("a ready sweep simulates its own weather. Leave out the weather files.")
        chosen = ready[grid]
        # The closed form's own climate, which the sweep then leaves in one respect.
        kept = {name: getattr(scenario.weather, name) for name in ("seed", "reference_height_m")}
        years = scenario.given.get("weather", {}).get("years") or chosen["years"]
        scenario = (
            Scenario(scenario.given | {"weather": kept | {"years": years}}).ideal().changed(chosen.get("set", {}))
        )
        grid, seeds, show, method = chosen["grid"], seeds or chosen["seeds"], show or RATIO, [chosen["description"]]
    assert not isinstance(grid, str)
    seeds, show = 1 if seeds is None else seeds, show or scenario.built.product
    if show not in (known := [*figure_names(scenario), RATIO]):
        raise ScenarioError(f"{show} is no figure to show. There are: {', '.join(known)}.")
    if not grid:
        raise ScenarioError(
            "a sweep needs keys to vary, as --vary plant.area_m2=100,200,300, or a ready one: --ready NAME."
        )
    axes = {key: _labels(values) for key, values in grid.items()}
    if repeated := [key for key, labels in axes.items() if len(set(labels)) < len(labels)]:
        raise ScenarioError(f"{repeated[0]} is given the same value twice. Give each once.")
    check_count(seeds * math.prod(map(len, grid.values())), "runs")
    shared = shared_weather(scenario, weather)
    check_keys_act(grid, scenario, shared)
    points = [dict(zip(grid, values, strict=True)) for values in combinations(*grid.values())]
    draws = [seeds_of(scenario, seed) if seed else {} for seed in range(seeds)]
    with Runner(compute, shared) as runner:  # Seed by seed, so that neighbouring cases can share their weather.
        outcomes = runner.run(run_case, [(scenario, draw | point) for draw in draws for point in points])
    failed = failures(
        [" ".join(f"{key}={value}" for key, value in point.items()) for point in points] * seeds, outcomes
    )
    dataset = labelled([outcome.result for outcome in outcomes], {"seed": np.arange(seeds)} | axes)
    product = scenario.built.product
    dataset[RATIO] = (dataset[product] / dataset["closed_form"].where(dataset["closed_form"] > 0)).assign_attrs(
        units="1"
    )
    dataset["closed_form"].attrs = {
        "long_name": "the exact integral for the design climate",
        "units": dataset[product].units,
    }
    means = dataset.mean("seed").to_dataframe().reset_index(drop=True).to_dict("records")
    dataset = dataset.transpose(..., "seed") if seeds > 1 else dataset.squeeze("seed", drop=True)
    method.append("The plant is sized anew at each point. The weather changes only with keys of weather and design.")
    summary = {
        "keys": list(grid),
        "seeds": seeds,
        "shown": show,
        "cases": [point | mean for point, mean in zip(points, means, strict=True)],
        "resumed_cases": runner.resumed,
    } | setting(scenario, shared, method, failed, [])
    return Study(
        "sweep",
        summary,
        dataset,
        scenario,
        sweep_report.answer(summary),
        sweep_report.table(summary, dataset, product),
        partial(sweep_report.plots, summary, dataset, product),
    )


def ready_sweeps() -> dict[str, Any]:
    return bundled("ready_sweeps.toml")


def parse_axis(text: str) -> tuple[str, list[Any]]:
    """From `key=1,2,5`, or `key=first:last:count`."""
    key, _, values = text.partition("=")
    ends = [parse_value(part) for part in values.split(":")]
    is_range = len(ends) > 1 and all(type(end) in (int, float) for end in ends)
    if not values or (is_range and (len(ends) != 3 or not isinstance(ends[2], int) or ends[2] < 2)):
        raise ScenarioError(
            f"--vary {text} needs values, as {key}=1,2,5, or a first, a last and a count, as {key}=1:5:9."
        )
    if is_range:
        check_count(ends[2], "values")
        return key.strip(), [float(f"{value:.10g}") for value in np.linspace(*ends)]
    return key.strip(), [parse_value(part) for part in values.split(",")]


def _labels(values: Sequence[Any]) -> list[Any]:
    """Numbers stay numbers. Anything else is stored as text."""
    if all(isinstance(value, int | float | np.number) and not isinstance(value, bool) for value in values):
        return list(values)
    return [str(value).lower() if value is None or isinstance(value, bool) else str(value) for value in values]
