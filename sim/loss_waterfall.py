"""The bridge: from the paper's figure to the run's, one assumption at a time."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from airhes_base.arguments import checked
from weather.dataset import Array

from .engine.atmosphere import Atmosphere
from .engine.causes import CREW_WAIT
from .engine.policy import Rules
from .policies.threshold import Threshold
from .settings import PRACTICAL_EFFECTS, Crew, Effects, Fleet, SimulationError
from .simulation import Simulation

_RANDOM_EFFECTS = ("outages", "uptime", "losses")


@checked(SimulationError)
def bridge(
    simulation: Simulation, weather: xr.Dataset, rules: Rules, progress: Callable[[float], None] | None = None
) -> list[dict[str, Any]]:
    """Build the loss waterfall from the paper's figure to the run's. From the ideal run on, each step is a run.

    Parameters
    ----------
    simulation : Simulation
        The run to explain.
    weather : xarray.Dataset
        A record as `weather.read` gives.
    rules : Rules
        The fixed working height and the thresholds that the closed form assumes.
    progress : callable, optional
        Is told the share that is done, from 0 to 1.

    Returns
    -------
    list of dict
        Each step's name, and the mean of the product after it. For a fleet, that is of all its plants.
    """
    plant = simulation.plant
    plants = simulation.fleet.plants
    column = _column(simulation, weather, plant.rig.standing_height_m or rules.height_m)
    month_weights = simulation.months(weather).weights_at(column.start_ms.view("datetime64[ms]"))
    weights = (column.end_ms - column.start_ms) * month_weights
    weights /= weights.sum()
    of_one_plant = plant.closed_form_steps(column.at(float(column.levels_m[0])), weights)
    figures = {step: plants * figure for step, figure in of_one_plant.items()}

    runs = _runs(simulation, rules)
    for count, (step, run) in enumerate(runs.items(), 1):
        figures[step] = run.run(weather).figures.rate(plant.product) * (plants / run.fleet.plants)
        if progress:
            progress(count / len(runs))
    return [{"step": step, plant.product: figure} for step, figure in figures.items()]


def _runs(simulation: Simulation, rules: Rules) -> dict[str, Simulation]:
    """The run of each step. One plant stands for a fleet until chance or the crew makes the plants differ."""
    plant = simulation.plant
    fixed = Threshold(rules)
    run = replace(simulation, policy=fixed, effects=Effects.only(), crew=Crew(), fleet=Fleet())
    runs = {plant.ideal_step: run}
    reacts = bool(getattr(simulation.policy, "process", None))
    if simulation.policy != fixed and not reacts:
        run = runs["height_policy"] = replace(run, policy=simulation.policy)
    for effect in simulation.effects.active:
        if effect in PRACTICAL_EFFECTS and not plant.rig.is_practical:
            continue
        fleet = simulation.fleet if effect in _RANDOM_EFFECTS else run.fleet
        run = runs[effect] = replace(run, effects=Effects.only(*run.effects.active, effect), fleet=fleet)
    if simulation.crew.is_limited:
        runs[CREW_WAIT] = replace(simulation, policy=run.policy)
    if reacts:  # Any earlier, it would slow every later run, and a full tank would hide every later loss.
        runs["tank_full" if getattr(simulation.policy, "uses_tank", False) else "height_policy"] = simulation
    return runs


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
