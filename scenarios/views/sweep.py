"""The view of `airhes sweep`: figures over a grid of scenario keys, as a table, curves or a heat map."""

import numpy as np
import xarray as xr

from sim.names import label_and_unit

from ..compute.json_data import Json
from ..definition.unused_keys import fixed_size_message, fixed_sizes
from ..definition.writing import toml_value
from ..jobs.cases import SUPPLY_FIGURES, cost_key
from ..jobs.money import has_demand
from ..jobs.statistics import mean_interval
from ..jobs.sweep import RATIO, Sweep
from .months import missing_words, study_month_warnings
from .page import Section, Table
from .plots import DARK, Figure, plot
from .study import common_summary
from .wording import amount, axis_of, labelled_unit, number

COMMAND = "sweep"
_MOST_ROWS = 200
_MOST_CURVES = 8


def summary(outcome: Sweep) -> Json:
    stay = [name for name in fixed_sizes(outcome.scenario) if f"plant.{name}" not in outcome.keys]
    fixed_keys = ", ".join(f"plant.{name}" for name in stay)
    given = f", except for the sizes that are given: {fixed_keys}" if stay else ""
    sizing = f"The plant is sized anew at each point{given}. The weather changes only with keys of weather and design."
    stay = stay if "plant.area_m2" in outcome.keys else []
    head = {"keys": outcome.keys, "seeds": outcome.seeds, "shown": outcome.shown, "cases": _cases(outcome)}
    warnings = [fixed_size_message(stay)] if stay else []
    return head | common_summary(
        outcome, [*filter(None, [outcome.description]), sizing], warnings + _month_warnings(outcome)
    )


def _month_warnings(outcome: Sweep) -> list[str]:
    """A key that is varied may change the weather, or the heights at which it must be known."""
    if outcome.missing_months:
        return [missing_words(outcome.missing_months, has_tank=has_demand(outcome.scenario), whose="The weather")]
    return [] if outcome.weather is None else study_month_warnings(outcome)


def _cases(outcome: Sweep) -> list[Json]:
    return [point | means for point, means in zip(outcome.points, outcome.means, strict=True)]


def answer(outcome: Sweep) -> str:
    shown = outcome.shown
    cases = sorted((case for case in _cases(outcome) if np.isfinite(case[shown])), key=lambda case: case[shown])
    if not cases:
        return f"No case has a figure for {shown}."
    ends = [
        f"{number(case[shown])} {label_and_unit(shown)[1]}".strip()
        + (f" ({amount(case[shown], shown)})" if shown == outcome.product else "")
        + f" with {' and '.join(f'{key} = {_written(case[key])}' for key in outcome.keys)}"
        for case in (cases[0], cases[-1])
    ]
    return f"{label_and_unit(shown)[0]}: least is {ends[0]}, and most is {ends[1]}."


def _written(value: object) -> str:
    return value if isinstance(value, str) else toml_value(value)


def table(outcome: Sweep) -> Table:
    shown = outcome.shown
    seeds = outcome.seeds
    others = [name for name in _panels(outcome) if name != shown]
    others += [name for name in SUPPLY_FIGURES if name in outcome.dataset and name != shown]
    draws = outcome.dataset[shown].values.reshape(-1, seeds)
    rows = []
    for case, values in zip(_cases(outcome)[:_MOST_ROWS], draws, strict=False):
        rows.append([*(_written(case[name]) for name in outcome.keys), number(case[shown])])
        if seeds > 1:
            mean, _, high = mean_interval(values)
            rows[-1] += [f"+/-{number(high - mean, 2)}", number(float(np.std(values, ddof=1)), 2)]
        rows[-1] += [number(case[name]) for name in others]
    spread = ["95 %", "SD of one run"] if seeds > 1 else []
    header = [*outcome.keys, labelled_unit(shown), *spread, *map(labelled_unit, others)]
    return Table(header, rows, f"The first {_MOST_ROWS} points; results.csv has all" if len(draws) > _MOST_ROWS else "")


def plots(outcome: Sweep) -> list[Section]:
    keys = outcome.keys
    dataset = outcome.dataset
    sections = list[Section]()
    is_map = len(keys) == 2 and min(dataset.sizes[name] for name in keys) > 4
    text = ""
    if outcome.seeds > 1 and not is_map:
        text = "Lines are means over the seeds, and bands hold 90 % of single runs."
    if not is_map and len(_cases(outcome)) > _MOST_CURVES * dataset.sizes[keys[0]]:
        text += f" The first {_MOST_CURVES} curves are drawn."
    for name in _panels(outcome):
        if dataset[name].notnull().any():
            values = dataset[name] if "seed" in dataset.dims else dataset[name].expand_dims("seed", -1)
            figure = (_heat_map if is_map else _curves)(values, keys)
            sections.append(Section(labelled_unit(name), "" if sections else text, figure, name=name))
    return sections


def _panels(outcome: Sweep) -> list[str]:
    shown = outcome.shown
    key = outcome.product
    more = ["availability"] if shown == RATIO else [cost_key(key), "availability", "lowest_safety_factor"]
    return [name for name in dict.fromkeys([shown, key, *more]) if name in outcome.dataset]


def _curves(values: xr.DataArray, keys: list[str]) -> Figure:
    along = values[keys[0]].values
    is_numeric = along.dtype.kind in "fi"
    values = values.sortby(keys[0]) if is_numeric else values
    with plot() as (figure, axes):
        for index in list(np.ndindex(*(values.sizes[name] for name in keys[1:])))[:_MOST_CURVES]:
            curve = values.isel(dict(zip(keys[1:], index, strict=True)))
            label = ", ".join(f"{name}={_written(curve[name].item())}" for name in keys[1:])
            (line,) = axes.plot(
                curve[keys[0]], curve.mean("seed"), "o-" if is_numeric else "o", markersize=4, label=label
            )
            if curve.sizes["seed"] > 1:
                ends = np.quantile(curve.values, (0.05, 0.95), axis=-1)
                axes.fill_between(curve[keys[0]].values, *ends, color=line.get_color(), alpha=0.15, linewidth=0)
        if values.name == RATIO:
            axes.axhline(1, color=DARK, linestyle="--", linewidth=0.8)
        if is_numeric and along.max() >= 100 * along.min() > 0:
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:g}")
        axes.set(xlabel=axis_of(keys[0]), ylabel=axis_of(str(values.name)))
    return figure


def _heat_map(values: xr.DataArray, keys: list[str]) -> Figure:
    with plot(3.8) as (figure, axes):
        image = axes.imshow(values.mean("seed").values.T, origin="lower", aspect="auto", cmap="viridis")
        figure.colorbar(image, label=axis_of(str(values.name)), pad=0.01)
        for axis, name in zip((axes.xaxis, axes.yaxis), keys, strict=True):
            ticks = np.arange(values.sizes[name])[:: -(-values.sizes[name] // 12)]
            axis.set_ticks(
                ticks, [each if isinstance(each, str) else number(each) for each in values[name].values[ticks].tolist()]
            )
            axis.set_label_text(axis_of(name))
    return figure
