"""A map of sites in words, a table and plots."""

from typing import Any

import numpy as np
import xarray as xr

from ...wording import amount, cost_key, dollars, number, percent, product_of
from ..page import Section, Table
from ..plots import RED, plot

Summary = dict[str, Any]


def answer(summary: Summary, key: str) -> str:
    best = summary["best"][0]
    if not best[key]:
        return f"None of the {summary['cells']:,} cells yields any {product_of(key).noun}."
    return (
        f"Of {summary['cells']:,} cells, the best is at latitude {best['latitude_deg']:g}, longitude "
        f"{best['longitude_deg']:g}, with {amount(best[key], key)}."
        + (" The tether is overloaded there." if best["overload_hours"] else "")
    )


def table(summary: Summary, key: str) -> Table:
    product = product_of(key, summary["best"][0][key])
    rows = [
        [
            f"{site['latitude_deg']:g}, {site['longitude_deg']:g}",
            f"{site['elevation_m']:,.0f}",
            number(site[key] * product.factor),
            percent(site["availability"]),
            number(site["lowest_safety_factor"], 2),
            dollars(site[cost_key(key)]),
        ]
        for site in summary["best"]
    ]
    header = [
        "Best sites" if summary["best"][0][key] else "Sites",
        "Ground, m",
        product.heading,
        "Availability",
        "Safety factor",
        f"Cost per {product.priced_by}",
    ]
    return Table(header, rows)


def plots(summary: Summary, dataset: xr.Dataset, key: str) -> list[Section]:
    product, best = product_of(key, summary["best"][0][key]), summary["best"][0]
    latitude, longitude = (
        each.transpose(*dataset[key].dims).values for each in xr.broadcast(dataset["latitude"], dataset["longitude"])
    )
    longitude = np.unwrap(longitude, period=360)
    sections = []
    for name, label, factor in (
        (key, product.heading, product.factor),
        ("lowest_safety_factor", "Lowest safety factor", 1),
        ("elevation_m", "Ground, m", 1),
    ):
        with plot(4.6) as (figure, axes):
            values = factor * dataset[name].values
            if min(values.shape) > 1:
                image = axes.pcolormesh(longitude, latitude, values, shading="nearest", rasterized=True)
            else:
                image = axes.scatter(longitude, latitude, c=values, s=200, marker="s")
            east = longitude.flat[np.argmin(np.abs((longitude - best["longitude_deg"] + 180) % 360 - 180))]
            axes.plot(
                east,
                best["latitude_deg"],
                "*",
                color=RED,
                markersize=12,
                markeredgecolor="white",
                label="The best site",
            )
            axes.set(xlabel="Longitude", ylabel="Latitude")
            axes.set_aspect(
                1 / max(np.cos(np.radians(np.mean(latitude))), 0.2), "box" if min(values.shape) > 1 else "datalim"
            )
            figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.04, 1)), label=label)
        sections.append(Section(label, figure=figure))
    return sections
