"""A parameter sweep: runs the scenario at every combination of the values of some keys."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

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

#: The figure that holds the simulated yield over the closed form's.
RATIO = "share_of_closed_form"


@dataclass(frozen=True, kw_only=True)
class Sweep(Outcome):
    """The outcome of `sweep`."""

    keys: list[str]
    seeds: int
    #: The figure to lead with.
    shown: str
    #: The values of the keys at each point, and its figures as means over the seeds.
    points: list[Data]
    means: list[Numbers]
    #: What a ready sweep shows; None for the user's own.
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
    """Run every combination of the values of some keys, as ``airhes sweep`` does.

    Parameters
    ----------
    scenario : Scenario
        The plant and its site.
    grid : dict or str
        The values of each key, such as ``{"plant.area_m2": [100, 200]}``; or the name of a ready sweep. A ready sweep
        starts from an ideal plant in the closed form's own climate, and breaks one of its assumptions.
    weather : xarray.Dataset, optional
        Weather to use in place of the scenario's own. A ready sweep takes none.
    seeds : int, optional
        Run each point on this many draws of weather and failures. By default 1, or the ready sweep's own number.
    show : str, optional
        The figure to plot. By default the yield; for a ready sweep, its share of the closed form's.
    compute : Compute, optional
        Workers, checkpoint and progress.

    Returns
    -------
    Study
        Its dataset has a dimension for each key, and ``seed`` if there are several.

    Raises
    ------
    ScenarioError
        If a key has no effect on this plant or weather, or is given the same value twice.
    """
    description = None
    if isinstance(grid, str):
        ready = _ready(grid, has_record=scenario.weather.has_record or weather is not None)
        scenario = _in_design_climate(scenario, ready["years"]).changed(ready.get("set", {}))
        lists = {key: list(values) for key, values in ready["grid"].items()}
        seeds = seeds or ready["seeds"]
        show = show or RATIO
        description = ready.get("description")
    else:
        lists = {key: list(values) for key, values in grid.items()}
    seeds = 1 if seeds is None else seeds
    show = show or scenario.built.product
    known = [*figure_names(scenario), RATIO]
    if show not in known:
        raise ScenarioError(f"{show} is no figure to show. There are: {', '.join(known)}.")
    axes = _axes(lists)
    check_count(seeds * math.prod(map(len, lists.values())), "runs")
    shared = shared_weather(scenario, weather)
    check_keys_act(lists, scenario, shared)

    points = [dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values())]
    draws = [seeds_of(scenario, seed) if seed else {} for seed in range(seeds)]
    with Runner(compute, shared) as runner:  # Seed by seed, so that neighbouring cases can share their weather.
        attempts = runner.run(run_case, [(scenario, draw | point) for draw in draws for point in points])
    point_names = [" ".join(f"{key}={value}" for key, value in point.items()) for point in points]
    failed = failures(point_names * seeds, attempts)

    rows = [each.result["figures"] if each.result else None for each in attempts]
    dataset = labelled(rows, {"seed": np.arange(seeds)} | axes)
    _add_share_of_closed_form(dataset, scenario.built.product)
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
        description=description,
        missing_months=missing_in_any(each.result for each in attempts),
    )


def _in_design_climate(scenario: Scenario, default_years: int) -> Scenario:
    """The ideal plant in the climate that the closed form assumes. The user's seed, height and years are kept."""
    weather_keys = {
        "seed": scenario.weather.seed,
        "reference_height_m": scenario.weather.reference_height_m,
        "years": scenario.given.get("weather", {}).get("years") or default_years,
    }
    return Scenario(scenario.given | {"weather": weather_keys}).ideal()


def _axes(lists: dict[str, list[object]]) -> dict[str, list[object]]:
    """The coordinate labels of each key. There must be a key, and none may repeat a value."""
    if not lists:
        raise ScenarioError(
            "a sweep needs keys to vary, as --vary plant.area_m2=100,200,300, or a ready one: --ready NAME."
        )
    axes = {key: _labels(values) for key, values in lists.items()}
    for key, labels in axes.items():
        if len(set(labels)) < len(labels):
            raise ScenarioError(f"{key} is given the same value twice. Give each once.")
    return axes


def _add_share_of_closed_form(dataset: xr.Dataset, product: str) -> None:
    closed_form = dataset["closed_form"]
    dataset[RATIO] = (dataset[product] / closed_form.where(closed_form > 0)).assign_attrs(units="1")
    dataset["closed_form"].attrs = {
        "long_name": "the exact integral for the design climate",
        "units": dataset[product].units,
    }


def _ready(name: str, has_record: bool) -> Data:
    """The definition of a ready sweep."""
    ready = bundled("ready_sweeps.toml")
    if name not in ready:
        raise ScenarioError(
            f"{name} is no ready sweep. Did you mean {nearest(name, ready)}? There are {', '.join(ready)}."
        )
    if has_record:
        raise ScenarioError("a ready sweep simulates its own weather. Leave out the weather files.")
    return ready[name]


def parse_axis(text: str) -> tuple[str, list[object]]:
    """Read a key and its values from `key=1,2,5`, or from `key=first:last:count` for evenly spaced ones."""
    key, _, values = text.partition("=")
    ends = [parse_value(part) for part in values.split(":")]
    is_range = len(ends) > 1 and all(type(end) in (int, float) for end in ends)
    has_count = len(ends) == 3 and isinstance(ends[2], int) and ends[2] >= 2
    if not values or (is_range and not has_count):
        raise ScenarioError(
            f"--vary {text} needs values, as {key}=1,2,5, or a first, a last and a count, as {key}=1:5:9."
        )
    if is_range:
        check_count(ends[2], "values")
        return key.strip(), [float(f"{value:.10g}") for value in np.linspace(*ends)]
    return key.strip(), [parse_value(part) for part in values.split(",")]


def _labels(values: Sequence[object]) -> list[object]:
    """Values as coordinate labels: numbers if all are numbers, or else text."""
    if all(isinstance(value, int | float | np.number) and not isinstance(value, bool) for value in values):
        return list(values)
    return [str(value).lower() if value is None or isinstance(value, bool) else str(value) for value in values]
