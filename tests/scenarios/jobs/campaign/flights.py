"""Fresh simulated campaigns, on which the command's promises are scored.

Nothing here comes from the command's own sample or arithmetic. Each plant has newly drawn inputs. Its true yield is
that of a long run of its own, and its campaign is another run, from the ground up, in other weather.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from scenarios.definition.default_ranges import as_bought
from scenarios.definition.keys import keys_of
from scenarios.jobs.ensemble import input_ranges

#: Far from the seeds that any study uses.
SEED = 654_000_000_000


class Plant(NamedTuple):
    scenario: object
    true_m3_per_day: float


class Score(NamedTuple):
    """Shares of the campaigns."""

    error_holds: float
    #: The 80 % range that `--telemetry` gives at the end.
    range_holds: float
    sound_ended: float
    #: Of the plants if each had just the P90, and if each had half of it.
    borderline_ended: float
    poor_ended: float


def fresh_plants(scenario, count, years):
    spreads = input_ranges(scenario, None, is_own_weather=True).spreads
    _, drawn = scenario.uncertainty.draws(keys_of(scenario.table_types), count, SEED, spreads)
    plants = []
    for number in range(count):
        inputs = as_bought(scenario) | {key: float(values[number]) for key, values in drawn.items()}
        plant = scenario.changed(inputs)
        long_run = plant.changed(seeds(number) | {"weather.years": years}).simulate()
        plants.append(Plant(plant, 24 * long_run.summary["water_m3_per_h"]))
    return plants


def seeds(number):
    return {"weather.seed": SEED + number, "outages.seed": SEED + number}


def fly(scenario, number, month, days):
    """The run of one campaign."""
    start = pd.Timestamp(2001, month, 1)
    end = start + pd.Timedelta(days=days)
    scenario = scenario.changed(seeds(number) | {"weather.years": (end - pd.Timestamp("2001")).days / 365})
    return scenario.simulate(scenario.load_weather().sel(time=slice(start, end - pd.Timedelta(seconds=1))))


def range_factors(summary, campaign):
    """The ends of the 80 % range over the estimate, which are the same for every whole log of a plan's campaign."""
    time = pd.date_range(pd.Timestamp(2001, summary["start_month"], 1), periods=summary["days"])
    log = pd.DataFrame({"time": time, "flow (L/h)": 1.0})
    low, median, high = campaign(telemetry=log).summary["so_far"]["long_term_m3_per_day"].values()
    return low / median, (high or np.inf) / median


def score(campaign, plants):
    """Plan a campaign with the function `campaign`, and fly it with each plant. Returns the plan and its score."""
    summary = campaign().summary
    low, high = range_factors(summary, campaign)
    least_m3 = np.array([row["least_water_m3"] for row in summary["stop_rule"]])
    shape = np.array(summary["seasonal_shape"])
    p90 = summary["p90_m3_per_day"]
    holds = []
    covers = []
    ended = {"sound": [], "borderline": [], "poor": []}
    for number, plant in enumerate(plants):
        seed = 1000 * summary["days"] + number + 10**6
        water_m3 = fly(plant.scenario, seed, summary["start_month"], summary["days"]).totals("day")["water_m3"]
        estimate = water_m3.sum() / shape[water_m3.index.month - 1].sum()
        holds.append(100 * abs(estimate / plant.true_m3_per_day - 1) <= summary["error_pct"])
        covers.append(low * estimate <= plant.true_m3_per_day <= high * estimate)
        so_far_m3 = water_m3.cumsum().to_numpy()
        if plant.true_m3_per_day >= p90:
            ended["sound"].append(any(so_far_m3 < least_m3))
        ended["borderline"].append(any(so_far_m3 * p90 / plant.true_m3_per_day < least_m3))
        ended["poor"].append(any(so_far_m3 * 0.5 * p90 / plant.true_m3_per_day < least_m3))
    return summary, Score(np.mean(holds), np.mean(covers), *(np.mean(each) for each in ended.values()))
