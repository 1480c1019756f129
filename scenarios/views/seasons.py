"""The weather by height and month, as a picture."""

import calendar

import numpy as np
import pandas as pd
import xarray as xr

from weather import durations_s

from .plots import DARK, Figure, plot

_COLOURS = {"lwc_g_m3": "Blues", "wind_speed_m_s": "Oranges"}


def monthly_means(record: xr.Dataset, name: str) -> pd.DataFrame:
    """Months 1 to 12 by heights. Each sample counts for as long as it holds, and a month with none is NaN."""
    time = record["time"].values
    values = pd.DataFrame(record[name].transpose("time", "height").values, columns=record["height"].values)
    seconds = durations_s(time).astype(float)
    months = pd.DatetimeIndex(time).month
    sums, known = (each.mul(seconds, axis=0).groupby(months).sum() for each in (values, values.notna()))
    return (sums / known.where(known > 0)).reindex(range(1, 13))


def by_height_and_month(record: xr.Dataset, labels: dict[str, str], height_m: float) -> Figure | None:
    """A panel for each labelled variable. None if the record lies within one month."""
    means = {name: monthly_means(record, name) for name in labels}
    if max(table.notna().any(axis=1).sum() for table in means.values()) < 2:
        return None
    levels = record["height"].values
    heights = np.linspace(0, min(levels[-1], max(2.5 * height_m, 2000)), 121)
    with plot(3.4, 1, len(labels), squeeze=False, sharey=len(levels) > 1) as (figure, (row,)):
        for axes, (name, table) in zip(row, means.items(), strict=True):
            if len(levels) > 1:
                picture = np.transpose([np.interp(heights, levels, month) for month in table.to_numpy()])
                extent = (0.5, 12.5, 0, heights[-1])
                axes.set_facecolor("#dddddd")
                image = axes.imshow(
                    picture, _COLOURS[name], origin="lower", aspect="auto", extent=extent, interpolation="none"
                )
                figure.colorbar(image, ax=axes, pad=0.02)
                axes.set_title(labels[name], loc="left", fontsize="medium")
                axes.axhline(height_m, color="white", linewidth=2.6)
                axes.axhline(height_m, color=DARK, linestyle="--", linewidth=1.2, label="The working height")
                row[0].set_ylabel("Height above ground (m)")
            else:
                axes.bar(table.index, table.iloc[:, 0])
                axes.set(ylabel=labels[name], xlim=(0.4, 12.6))
            axes.set_xticks(range(1, 13), [month[0] for month in calendar.month_abbr[1:]])
    return figure
