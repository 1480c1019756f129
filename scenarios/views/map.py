"""The view of `airhes map`: the best cells of a gridded weather file, and maps of yield, safety and terrain."""

import numpy as np
import xarray as xr

from ..compute.json_data import Json
from ..jobs.cases import cost_key
from ..jobs.map import Map
from ..jobs.money import has_demand
from .months import missing_words
from .page import Section, Table
from .plots import RED, plot
from .study import common_summary
from .wording import amount, dollars, number, percent, product_of

COMMAND = "map"
#: A net on the ground has no tether, and so no such figure.
_SAFETY = "lowest_safety_factor"


def summary(outcome: Map) -> Json:
    ground = "the ground that the files give" if outcome.scenario.weather.elevation_m is None else "the given elevation"
    method = f"Each cell is a run of its own, on {ground}."
    warnings = []
    if outcome.missing_months:
        has_tank = has_demand(outcome.scenario)
        warnings.append(
            missing_words(outcome.missing_months, has_tank=has_tank, whose="The weather of some or all cells")
        )
    return {"cells": outcome.cells, "best": outcome.best} | common_summary(outcome, [method], warnings)


def answer(outcome: Map) -> str:
    best = outcome.best[0]
    key = outcome.product
    if not best[key]:
        return f"None of the {outcome.cells:,} cells yields any {product_of(key).noun}."
    return (
        f"Of {outcome.cells:,} cells, the best is at latitude {best['latitude_deg']:g}, longitude "
        f"{best['longitude_deg']:g}, with {amount(best[key], key)}."
        + (" The tether is overloaded there." if best.get("overload_hours") else "")
    )


def table(outcome: Map) -> Table:
    key = outcome.product
    product = product_of(key, outcome.best[0][key])
    has_safety = _SAFETY in outcome.dataset
    rows = [
        [
            f"{site['latitude_deg']:g}, {site['longitude_deg']:g}",
            f"{site['elevation_m']:,.0f}",
            number(site[key] * product.factor),
            percent(site["availability"]),
            *([number(site[_SAFETY], 2)] if has_safety else []),
            dollars(site[cost_key(key)]),
        ]
        for site in outcome.best
    ]
    header = ["Best sites" if outcome.best[0][key] else "Sites", "Ground, m", product.heading, "Availability"]
    if has_safety:
        header.append("Safety factor")
    return Table([*header, f"Cost per {product.priced_by}"], rows)


def plots(outcome: Map) -> list[Section]:
    key = outcome.product
    dataset = outcome.dataset
    product = product_of(key, outcome.best[0][key])
    best = outcome.best[0]
    latitude, longitude = (
        each.transpose(*dataset[key].dims).values for each in xr.broadcast(dataset["latitude"], dataset["longitude"])
    )
    longitude = np.unwrap(longitude, period=360)
    sections = []
    for name, label, factor in (
        (key, product.axis, product.factor),
        (_SAFETY, "Lowest safety factor", 1),
        ("elevation_m", "Ground (m)", 1),
    ):
        if name not in dataset:
            continue
        with plot(4.6) as (figure, axes):
            values = factor * dataset[name].values
            if min(values.shape) > 1:
                image = axes.pcolormesh(longitude, latitude, values, shading="nearest", rasterized=True)
            else:
                image = axes.scatter(longitude, latitude, c=values, s=200, marker="s")
            east = longitude.flat[np.argmin(np.abs((longitude - best["longitude_deg"] + 180) % 360 - 180))]
            axes.plot(east, best["latitude_deg"], "*", color=RED, markersize=12, mec="white", label="The best site")
            axes.set(xlabel="Longitude (°E)", ylabel="Latitude (°N)")
            axes.set_aspect(
                1 / max(np.cos(np.radians(np.mean(latitude))), 0.2), "box" if min(values.shape) > 1 else "datalim"
            )
            figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.04, 1)), label=label)
        sections.append(Section(label, figure=figure, name=name))
    return sections
