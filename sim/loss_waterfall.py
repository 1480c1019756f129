"""The bridge: from the paper's figure to the run's, one assumption at a time."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from airhes_base.arguments import checked
from weather.dataset import Array

from .engine.atmosphere import Atmosphere
from .engine.policy import Rules
from .policies.threshold import Threshold
from .settings import PRACTICAL_EFFECTS, Effects, SimulationError
from .simulation import Simulation


@checked(SimulationError)
def bridge(
    simulation: Simulation, weather: xr.Dataset, rules: Rules, progress: Callable[[float], None] | None = None
) -> list[dict[str, Any]]:
    """Each step, with the mean of the plant's product after it. From the ideal run on, each is a run of its own.

    `rules` gives the fixed working height and the thresholds that the closed form assumes.
    """
    plant = simulation.plant
    active = [name for name in simulation.effects.active if plant.rig.is_practical or name not in PRACTICAL_EFFECTS]
    fixed = Threshold(rules)
    runs = {plant.ideal_step: replace(simulation, policy=fixed, effects=Effects.only())}
    if simulation.policy != fixed:
        runs["height_policy"] = replace(simulation, effects=Effects.only())
    for count, effect in enumerate(active, 1):
        runs[effect] = replace(simulation, effects=Effects.only(*active[:count]))

    column = _column(simulation, weather, plant.rig.standing_height_m or rules.height_m)
    month_weights = simulation.months(weather).weights_at(column.start_ms.view("datetime64[ms]"))
    weights = (column.end_ms - column.start_ms) * month_weights
    weights /= weights.sum()
    figures = plant.closed_form_steps(column.at(float(column.levels_m[0])), weights)
    for count, (step, run) in enumerate(runs.items(), 1):
        figures[step] = run.run(weather).figures.rate(plant.product)
        if progress:
            progress(count / len(runs))
    return [{"step": step, plant.product: figure} for step, figure in figures.items()]


def _column(simulation: Simulation, weather: xr.Dataset, height_m: float) -> Atmosphere:
    """The known samples of the whole record, at one height."""
    record = simulation.record(weather)
    parts: list[dict[str, Array]] = []
    for chunk in record.chunks(0, len(record.start_ms)):
        atmosphere = record.atmosphere(chunk)
        parts.append(
            {"rows": atmosphere.rows} | {name: atmosphere.at(height_m).read(name) for name in atmosphere.fields}
        )
    fields = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    rows = fields.pop("rows")
    return Atmosphere(np.array([height_m]), fields, rows, record.start_ms[rows], record.end_ms[rows])
