"""Fog on hills, cloud water and blow-off against field campaigns.

`python -m tests.weather.field_scores` prints these tables of the validation page. Weather is read from tables by
`weather.read`, as a user's would be.
"""

import tempfile
from dataclasses import fields, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from scipy.optimize import brentq, least_squares

import scenarios
import weather
from airhes_model.practical import Mesh
from airhes_model.practical.mesh import drained_share
from tests.weather.scores import USUAL, measured
from weather import Estimate, estimation
from weather.atmosphere import LAPSE_K_PER_M

HILLS = {
    "Boutmezguida, from Agadir": "hill_boutmezguida_agadir.csv",
    "Sauces, from the coast": "hill_sauces_coast.csv",
    "Sauces, from an inland valley": "long_sauces_valley.csv.gz",
}
#: The mean and the standard deviation of a model's error in the temperature at a hill, in K.
MODEL_ERROR_K = (0.3, 1.3)
#: About what Marzol, Sanchez and Yanes (2011) give for Boutmezguida, in L/m2 a day.
PUBLISHED_L_M2_DAY = 10.0
RANGES = {each.name: each.metadata["uncertainty"] for each in fields(Estimate)}


def read_table(columns, **source):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        pd.DataFrame(columns).to_csv(path, index=False)
        return weather.read(weather.Source(files=[path], table_height_m=10, **source), height_m=2)


@cache
def hill_rows(name):
    return measured(HILLS[name], parse_dates=["time"])


def hill_m(name):
    first = hill_rows(name).iloc[0]
    return float(first["hill_elevation_m"] - first["low_elevation_m"])


@cache
def station(name, is_on_hill=False):
    """The low station's weather, with the hill's temperature. The valley has no anemometer; its wind is a stand-in."""
    rows = hill_rows(name)
    columns = {
        "time": rows["time"],
        "wind_speed_m_s": rows.get("low_wind_m_s", 3.0),
        "temperature_c": rows["low_temperature_c"],
        "dew_point_c": rows["low_dew_point_c"],
        "hill_temperature_c": rows["hill_temperature_c"],
    }
    ground_m = float(rows["low_elevation_m"].iloc[0])
    return read_table(columns, elevation_m=ground_m, hill_m=hill_m(name) if is_on_hill else None)


def daily_correlation(name, hilltop):
    """Of the daily mean LWC with the daily mean catch, over days that have at least half the usual number of rows."""
    rows = hill_rows(name)
    lwc = pd.Series(weather.at_height(hilltop, "lwc_g_m3", 2), hilltop["time"].values)
    pairs = pd.DataFrame({"lwc": lwc, "catch": rows.set_index("time")["catch"]}).dropna()
    days = pairs.groupby(pairs.index.date)
    means = days.mean()[days.size() >= days.size().median() / 2]
    return means["lwc"].corr(means["catch"])


def hill_scores(name):
    """The daily correlation in four cases, and the mean water with no temperature over that with it."""
    foot = station(name)

    def lifted(record, estimate=USUAL):
        return weather.on_hill(record, hill_m(name), estimate, height_m=2)

    error_k = np.random.default_rng(1).normal(*MODEL_ERROR_K, foot.sizes["time"])
    erring = lifted(foot.assign(hill_temperature_c=foot["hill_temperature_c"] + error_k))
    blind = lifted(foot.drop_vars("hill_temperature_c"))
    gated = station(name, is_on_hill=True)
    at_ends = [lifted(foot, replace(USUAL, inversion_warming_c=end)) for end in RANGES["inversion_warming_c"][:2]]
    return {
        "gated": daily_correlation(name, gated),
        "at_ends": min(daily_correlation(name, each) for each in at_ends),
        "erring": daily_correlation(name, erring),
        "blind": daily_correlation(name, blind),
        "blind_water": float(blind["lwc_g_m3"][:, 0].mean() / gated["lwc_g_m3"][:, 0].mean()),
    }


def hills_table():
    lines = [
        "| Hill | Height, m | With its temperature | At the worse end of `inversion_warming_c` "
        "| With a model's error "
        "| With no temperature | Water with none, over that with it |",
        "|---|---|---|---|---|---|---|",
    ]
    for name in HILLS:
        cells = " | ".join(f"{each:.2f}" for each in hill_scores(name).values())
        lines.append(f"| {name} | {hill_m(name):,.0f} | {cells} |")
    correlation, water = with_ceiling_and_no_temperature()
    lines.append(f"| Boutmezguida, with Agadir's ceiling too | | | | | {correlation:.2f} | {water:.2f} |")
    return "\n".join(lines) + "\n"


def with_ceiling_and_no_temperature():
    """The daily correlation at Boutmezguida, and the mean water over that with the hill's temperature."""
    name = next(iter(HILLS))
    rows = hill_rows(name)
    columns = {each: rows[f"low_{each}"] for each in ("wind_m_s", "temperature_c", "dew_point_c", "ceiling_m")}
    columns |= {"time": rows["time"], "low_cloud_cover (1)": rows["low_cover"]}
    columns["ceiling_m"] = columns["ceiling_m"].fillna(99999)  # The code for no report. An empty cell is a clear sky.
    hilltop = read_table(columns, elevation_m=float(rows["low_elevation_m"].iloc[0]), hill_m=hill_m(name))
    gated = station(name, is_on_hill=True)
    return daily_correlation(name, hilltop), float(hilltop["lwc_g_m3"][:, 0].mean() / gated["lwc_g_m3"][:, 0].mean())


@cache
def boutmezguida_l_m2_day():
    """What the standard collector gives there, from Agadir's weather."""
    hilltop = station(next(iter(HILLS)), is_on_hill=True)
    return 24_000 * scenarios.load("standard-collector").simulate(hilltop).figures.water_m3_per_h


def aircraft_paths_g_m2(rule, estimate=USUAL):
    """The water path of each aircraft profile by one rule, for a base at 12 C and about 950 hPa."""
    depths_m = measured("cloud_aircraft.csv")["depth_m"].to_numpy()
    base_m = np.full(len(depths_m), 540.0)
    ground_c = np.full(len(depths_m), 12 + LAPSE_K_PER_M * 540)
    heights_m = np.arange(540.5, 1600)
    if rule == "fraction":
        return depths_m * estimation.in_cloud_lwc_g_m3(12.0, estimate)
    if rule == "ceiling":
        lwc, _ = estimation.adiabatic_layer(base_m, 1 + 0 * base_m, 0 * base_m, ground_c, heights_m, estimate)
    else:
        lwc, _ = estimation.layer_with_top(base_m, base_m + depths_m, ground_c, 0.0, heights_m, estimate)
    return lwc.sum(axis=1)


def radar_paths_g_m2(rule, estimate=USUAL):
    """The water path of each hour from the radar's cloud fraction: at a constant content, or growing from the base."""
    fraction = measured("cloud_radar.csv").filter(like="cf_")
    levels_m = np.array([float(name[3:-1]) for name in fraction])
    fraction = fraction.fillna(0).to_numpy()
    if rule == "fraction":
        in_cloud_g_m3 = estimation.in_cloud_lwc_g_m3(12.0, estimate)
    else:
        is_base = np.diff(fraction > 0, prepend=False) & (fraction > 0)
        base_m = np.maximum.accumulate(np.where(is_base, levels_m, 0), axis=1)
        in_cloud_g_m3 = estimation.diluted_lwc_g_m3(levels_m - base_m, 12.0, 95_000.0, estimate)
    return np.trapezoid(fraction * in_cloud_g_m3, levels_m)


#: For each row: its file, its paths, its rule, the key that would make it right, and where that is sought.
PATHS = {
    "Aircraft: a constant content": ("aircraft", aircraft_paths_g_m2, "fraction", "in_cloud_lwc_g_m3", (0.01, 2)),
    "Aircraft: a ceiling alone": ("aircraft", aircraft_paths_g_m2, "ceiling", "cloud_thickness_m", (50, 1000)),
    "Aircraft: base and top": ("aircraft", aircraft_paths_g_m2, "top", "dilution_depth_m", (10, 9000)),
    "Radar: a constant content": ("radar", radar_paths_g_m2, "fraction", "in_cloud_lwc_g_m3", (0.01, 2)),
    "Radar: growing from each base": ("radar", radar_paths_g_m2, "growing", None, None),
}


@cache
def path_score(label):
    """The real mean, the estimated over the real, and the value of the row's key that would make that 1."""
    file, paths, rule, key, ends = PATHS[label]
    real = measured(f"cloud_{file}.csv")["lwp_g_m2"].mean()
    needed = key and brentq(lambda value: paths(rule, replace(USUAL, **{key: value})).mean() - real, *ends, rtol=1e-3)
    return real, paths(rule).mean() / real, needed


def paths_table():
    lines = ["| Water path | Real, g/m2 | Estimated over real | Right with |", "|---|---|---|---|"]
    for label, (*_, key, _) in PATHS.items():
        real, ratio, needed = path_score(label)
        right_with = f"`{key}` {float(format(needed, '.2g')):g}" if key else ""
        lines.append(f"| {label} | {real:.0f} | {ratio:.2f} | {right_with} |")
    return "\n".join(lines) + "\n"


def drawn_ceiling_ratios():
    """The 10th, 50th and 90th percentiles of the ceiling rule's path over the aircraft's mean, as a study draws it."""
    shares = stats.qmc.Sobol(2, seed=1).random(1024).T
    factors = []
    for share, key in zip(shares, ("cloud_thickness_m", "adiabatic_fraction"), strict=True):
        low, high, _ = RANGES[key]
        default = getattr(USUAL, key)
        factors.append(stats.triang.ppf(share, (default - low) / (high - low), low, high - low) / default)
    return np.percentile(path_score("Aircraft: a ceiling alone")[1] * factors[0] ** 2 * factors[1], [10, 50, 90])


def profiles_within_range():
    """The share of the aircraft's profiles whose path lies between those at the two ends of `dilution_depth_m`."""
    low, high = (
        aircraft_paths_g_m2("top", replace(USUAL, dilution_depth_m=end)) for end in RANGES["dilution_depth_m"][:2]
    )
    return measured("cloud_aircraft.csv")["lwp_g_m2"].between(low, high).mean()


def blow_off_m_s(with_full_bottles):
    """The best fit to the logarithm of the hourly catch, with a free scale. A full bottle is only a lower limit."""
    rows = measured("collector_whiteface.csv").query("catch_ml_h > 0")
    rows = rows if with_full_bottles else rows.query("bottle_full == 0")
    wind_m_s = rows["wind_m_s"].to_numpy()

    def misfit(parameters):
        log_scale, speed_m_s = parameters
        passing = rows["lwc_g_m3"] * wind_m_s * drained_share(wind_m_s, Mesh(blow_off_m_s=speed_m_s), None)
        errors = np.log(rows["catch_ml_h"] / passing) - log_scale
        return np.where(rows["bottle_full"] == 1, np.maximum(errors, 0), errors)

    return least_squares(misfit, [4.0, 10.0], bounds=([-20, 1], [20, 100])).x[1]


def figures_table():
    low, median, high = drawn_ceiling_ratios()
    rows = {
        "The standard collector at Boutmezguida, from Agadir, in L/m2 a day": f"{boutmezguida_l_m2_day():.1f}",
        "`hill_water_factor` for the published yield": f"{PUBLISHED_L_M2_DAY / boutmezguida_l_m2_day():.1f}",
        "A ceiling's water over the aircraft's, as a study draws it": f"{median:.1f} ({low:.1f} to {high:.1f})",
        "Aircraft profiles within the range of `dilution_depth_m`": f"{100 * profiles_within_range():.0f} %",
        "`mesh.blow_off_m_s` at Whiteface, with a full bottle as a lower limit": f"{blow_off_m_s(True):.1f}",
        "The same, without the hours of a full bottle": f"{blow_off_m_s(False):.1f}",
    }
    return (
        "\n".join(["| Figure | Value |", "|---|---|", *(f"| {name} | {value} |" for name, value in rows.items())])
        + "\n"
    )


TABLES = (hills_table, paths_table, figures_table)

if __name__ == "__main__":
    print(*(table() for table in TABLES), sep="\n")
