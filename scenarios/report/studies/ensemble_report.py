"""An ensemble in words, a table and plots."""

from typing import Any

import numpy as np
import xarray as xr

from ...wording import amount, cost_key, dollars, number, percent, product_of
from ..page import Section, Table
from ..plots import BLUE, DARK, ORANGE, plot

Summary = dict[str, Any]


def answer(summary: Summary, key: str) -> str:
    gives, costs, unit = summary[key], summary[cost_key(key)], product_of(key).priced_by
    text = (
        f"Over {summary['members']:,} members, half give more than {amount(gives['p50'], key)} (P50), and nine in ten "
        f"more than {amount(gives['p90'], key)} (P90). The cost per {unit} is {dollars(costs['p50'])} at P50 and "
        f"{dollars(costs['p90'])} at P90."
    )
    if (shares := summary["variance_shares"][key]) and len(shares) > 1:
        name, share = next(iter(shares.items()))
        text += f" What matters most is {name}, with {percent(share)} of the yield's variance."
    if summary["share_overloaded"]:
        text += f" The tether is overloaded in {percent(summary['share_overloaded'])} of the members."
    return text


def table(summary: Summary, key: str) -> Table:
    product = product_of(key, summary[key]["p50"])
    shown = {
        key: (product.heading, lambda value: number(value * product.factor)),
        cost_key(key): (f"Cost per {product.priced_by}", dollars),
        "availability": ("Availability", lambda share: f"{100 * share:.1f} %"),
    }
    rows = []
    for name, (label, show) in shown.items():
        rows.append([label])
        for level in ("p50", "p90"):
            value, *ends = (summary[name][level + end] for end in ("", "_low", "_high"))
            rows[-1] += [show(value), " to ".join(map(show, ends)) if not np.isnan(ends).any() else "too few members"]
    return Table(["", "P50", "95 % interval", "P90", "95 % interval"], rows)


def plots(summary: Summary, dataset: xr.Dataset, key: str) -> list[Section]:
    product = product_of(key, summary[key]["p50"])
    shown = {key: (product.heading, product.factor), cost_key(key): (f"Cost, $ per {product.priced_by}", 1)}
    with plot(2.9, 1, 2) as (spread, pair):
        for axes, (name, (label, factor)) in zip(pair, shown.items(), strict=True):
            axes.hist(factor * dataset[name].dropna("member").values, bins=30, color="#b9d3e8")
            for level, colour in (("p50", DARK), ("p90", ORANGE)):
                axes.axvline(factor * summary[name][level], color=colour, label=level.upper())
            axes.set(xlabel=label, ylabel="Members")
    sections = [Section("The spread", figure=spread)]
    if (shares := summary["variance_shares"])[key] and len(shares[key]) > 1:
        with plot(0.9 + 0.3 * len(shares[key]), 1, 2, sharey=True) as (sources, pair):
            for axes, name, label in zip(pair, shown, (product.noun, "cost"), strict=True):
                axes.barh(
                    list(shares[key]), [100 * (shares[name] or {}).get(each, 0) for each in shares[key]], color=BLUE
                )
                axes.set(xlabel=f"% of the variance of the {label}", xlim=(None, 100))
            pair[0].invert_yaxis()
        sections.append(
            Section("Which uncertainty matters", "What the keys do not explain is counted as weather.", sources)
        )
    return sections
