"""Simulated logs, and trials on them that both the tests and the benchmarks run."""

import numpy as np
import xarray as xr

import scenarios
from scenarios.definition.default_ranges import as_bought, hardware_ranges, weather_ranges
from scenarios.definition.keys import keys_of
from scenarios.jobs.twin.example import with_noise

WATER = "water_m3_per_h"
FAULT = np.datetime64("2001-02-15")


def logged(scenario, seed=1, fault=None, water_pct=15):
    """Weather, and the noisy log of a plant whose keys change at `FAULT`. Its failures are not the scenario's."""
    scenario = scenario.changed({"weather.seed": seed, "outages.seed": seed + 1000})
    weather = scenario.load_weather()
    before = scenario.simulate(weather, until=FAULT)
    after = scenario.changed(fault or {}).simulate(weather, state=before.state)
    return weather, with_noise(xr.concat([before.series, after.series], "time"), seed, water_pct)


def fitted_efficiencies(seeds, years):
    """Value, low and high, as shares of the truth."""
    scenario, found = scenarios.load("pilot-sized", {"weather.years": years}), []
    for seed in seeds:
        weather, log = logged(scenario.changed({"plant.efficiency_factor": 0.7}), seed)
        (fitted,) = scenarios.calibrate(scenario, log[[WATER]], weather=weather).summary["parameters"].values()
        found.append([fitted["value"], fitted["low"], fitted["high"]])
    return np.array(found).T / 0.7


def false_alerts(name, seeds, columns):
    scenario = scenarios.load(name)
    years = (logged(scenario, seed) for seed in seeds)
    return [len(scenarios.monitor(scenario, log[columns], weather).summary["alerts"]) for weather, log in years]


def collecting_hours_to_find_a_loss(seeds):
    """Infinite where the loss is missed, and NaN where it only joins a false alert that was already open."""
    scenario, hours = scenarios.load("pilot-sized", {"weather.years": 0.2}), []
    for seed in seeds:
        weather, log = logged(scenario, seed, {"plant.efficiency_factor": 0.7})
        alerts = alerts_of(scenario, log, weather)
        if raised := [each["raised"] for each in alerts if each["raised"] > FAULT]:
            hours.append(np.sum((log.index >= FAULT) & (log.index < min(raised)) & (log[WATER] > 0)))
        else:
            hours.append(np.nan if any(each["end"] is None for each in alerts) else np.inf)
    return np.array(hours)


def alerts_of(scenario, log, weather):
    return scenarios.monitor(scenario, log, weather).summary["alerts"]


def forecast_hits(seeds, runs):
    """For water and peak load, whether each three-day forecast's range held the outcome."""
    scenario, hits = scenarios.load("pilot-sized", {"weather.years": 0.03}), []
    now, end = np.datetime64("2001-01-08"), np.datetime64("2001-01-11")
    for seed in seeds:
        truth = scenario.changed({"weather.seed": seed})
        weather = truth.load_weather()
        past = truth.simulate(weather, until=now)
        outcome = truth.simulate(weather, state=past.state, until=end).summary
        told = scenarios.forecast(
            scenario.changed({"weather.seed": seed + 5000}),
            telemetry=past.series[["mode", "height_m", WATER]],
            weather=weather.sel(time=slice(now - np.timedelta64(1, "s"))),
            days=3,
            runs=runs,
        ).summary
        hits.append(
            [told[name]["low"] <= outcome[name] <= told[name]["high"] for name in ("water_m3", "peak_tension_n")]
        )
    return np.array(hits).T


def band_hits(scenario, trials, members):
    """Whether a calibrated ensemble's 80 % band held the true plant's water, and its median over that water.

    The true plant has its own draw of every range, those of the mesh and the estimates too, and an efficiency of 0.6.
    """
    ranges = hardware_ranges(scenario) | weather_ranges(scenario, scenario.load_weather(), True)
    spreads = {key: each.spread for key, each in ranges.items()}
    _, truths = scenario.uncertainty.draws(keys_of(scenario.table_types), trials, 99, spreads)
    inside, ratios = [], []
    for trial in range(trials):
        hidden = {key: float(values[trial]) for key, values in truths.items()} | {"plant.efficiency_factor": 0.6}
        truth = scenario.changed(as_bought(scenario) | hidden)
        record = truth.load_weather()
        past, coming = (truth.changed({"outages.seed": first + trial}).simulate(record) for first in (1000, 2000))
        fitted = scenarios.calibrate(scenario, with_noise(past.series, trial)).scenario
        waters = scenarios.ensemble(fitted.changed({"outages.seed": trial, "weather.seed": trial}), members).dataset
        low, median, high = np.quantile(waters[WATER], [0.1, 0.5, 0.9], method="weibull")
        inside.append(low <= coming.summary[WATER] <= high)
        ratios.append(median / coming.summary[WATER])
    return np.array(inside), np.array(ratios)
