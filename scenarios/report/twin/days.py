"""A comparison with a log, day by day."""

import numpy as np
import pandas as pd
import xarray as xr


def by_day(dataset: xr.Dataset, names: list[str]) -> pd.DataFrame:
    """Means over the hours for which the first name is known, and those `hours`. A day with none is NaN."""
    table = dataset[[*names, "hours"]].to_dataframe().dropna()
    sums = table[names].mul(table["hours"], axis=0).assign(hours=table["hours"]).resample("D").sum()
    means = sums[names].div(sums["hours"].replace(0, np.nan), axis=0).assign(hours=sums["hours"])
    return means.set_axis(means.index + pd.Timedelta(hours=12))
