"""Scenario keys on a grid."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product as combinations

import numpy as np
import xarray as xr

from ..compute.runner import Compute, Runner, check_count, failures
from ..definition.keys import Data, nearest
from ..definition.layers import bundled, parse_value
from ..definition.scenario import Scenario
from ..errors import ScenarioError
from .cases import check_keys_act, figure_names, run_case, seeds_of, shared_weather
from .months import missing_in_any
from .outcome import Numbers, Outcome, labelled

RATIO = "share_of_closed_form"


@dataclass(frozen=True, kw_only=True)
class Sweep(Outcome):
    keys: list[str]
    seeds: int
    #: The figure to lead with.
    shown: str
    #: The values of the keys at each point, and its figures as means over the seeds.
    points: list[Data]
    means: list[Numbers]
    #: Of a ready sweep.
    description: str | None
    #: The calendar months, 1 to 12, that the weather of any case lacks.
    missing_months: list[int]


def sweep(
    scenario: Scenario,
    grid: Mapping[str, Iterable[object]] | str,
    weather: xr.Dataset | None = None,
    *,
    seeds: int | None = None,
    show: str | None = None,
    compute: Compute | None = None,
) -> Sweep:
    """Run every combination of the values of some keys, or a ready sweep by its name.

    With several `seeds`, each point is run on that many draws of weather and failures. `show` is the figure to plot.
    """
    ready = _ready(grid, has_record=scenario.weather.has_record or weather is not None) if isinstance(grid, str) else {}
    if ready:  # The closed form's own climate, which the sweep then leaves in one respect.
        kept = {name: getattr(scenario.weather, name) for name in ("seed", "reference_height_m")}
        kept["years"] = scenario.given.get("weather", {}).get("years") or ready["years"]
        scenario = Scenario(scenario.given | {"weather": kept}).ideal().changed(ready.get("set", {}))
        seeds = seeds or ready["seeds"]
        show = show or RATIO
    lists = {key: list(values) for key, values in (ready["grid"] if isinstance(grid, str) else grid).items()}
    seeds = 1 if seeds is None else seeds
    show = show or scenario.built.product
    known = [*figure_names(scenario), RATIO]
    if show not in known:
        raise ScenarioError(f"{show} is no figure to show. There are: {', '.join(known)}.")
    if not lists:
        raise ScenarioError(
            "a sweep needs keys to vary, as --vary plant.area_m2=100,200,300, or a ready one: --ready NAME."
        )
    axes = {key: _labels(values) for key, values in lists.items()}
    repeated = [key for key, labels in axes.items() if len(set(labels)) < len(labels)]
    if repeated:
        raise ScenarioError(f"{repeated[0]} is given the same value twice. Give each once.")
    check_count(seeds * math.prod(map(len, lists.values())), "runs")
    shared = shared_weather(scenario, weather)
    check_keys_act(lists, scenario, shared)
    points = [dict(zip(lists, values, strict=True)) for values in combinations(*lists.values())]
    draws = [seeds_of(scenario, seed) if seed else {} for seed in range(seeds)]
    with Runner(compute, shared) as runner:  # Seed by seed, so that neighbouring cases can share their weather.
        outcomes = runner.run(run_case, [(scenario, draw | point) for draw in draws for point in points])
    failed = failures(
        [" ".join(f"{key}={value}" for key, value in point.items()) for point in points] * seeds, outcomes
    )
    dataset = labelled([each.result and each.result["figures"] for each in outcomes], {"seed": np.arange(seeds)} | axes)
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
    return Sweep(
        scenario=scenario,
        dataset=dataset,
        weather=shared,
        failed=failed,
        resumed=runner.resumed,
        keys=list(lists),
        seeds=seeds,
        shown=show,
        points=points,
        means=means,
        description=ready.get("description"),
        missing_months=missing_in_any(each.result for each in outcomes),
    )


def _ready(name: str, has_record: bool) -> Data:
    ready = bundled("ready_sweeps.toml")
    if name not in ready:
        raise ScenarioError(
            f"{name} is no ready sweep. Did you mean {nearest(name, ready)}? There are {', '.join(ready)}."
        )
    if has_record:
        raise ScenarioError("a ready sweep simulates its own weather. Leave out the weather files.")
    return ready[name]


def parse_axis(text: str) -> tuple[str, list[object]]:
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


def _labels(values: Sequence[object]) -> list[object]:
    """Numbers stay numbers. Anything else is stored as text."""
    if all(isinstance(value, int | float | np.number) and not isinstance(value, bool) for value in values):
        return list(values)
    return [str(value).lower() if value is None or isinstance(value, bool) else str(value) for value in values]
