"""The estimates against real records. `python -m tests.weather.scores` prints the validation page's tables."""

from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import weather
from tests.helpers import shared
from weather import Estimate, estimation
from weather.reading import read_places

KNOT_M_S = 0.514444
USUAL = Estimate()
COLUMNS = {"Papa": "papa_2014-07_era.nc", "Mace Head": "*mace-head*", "Granada": "*granada*"}
STATIONS = {
    "Arcata": "CA-Arcata_Airport",
    "San Francisco": "CA-San_Francisco_Intl_Ap",
    "Mount Washington": "NH-Mount_Washington",
}


@dataclass
class Score:
    label: str
    real: float
    estimated: float
    correlation: float
    #: For each key, the value that alone would make the estimate's mean the real one.
    needs: dict[str, float] = field(default_factory=dict)
    #: For water: what it is estimated from.
    method: str = ""


def score(label, real, estimator, method="", **brackets):
    """`estimator` takes the keys and gives a value for each real one. Each key is sought within its bracket."""
    real, usual = np.asarray(real, float), np.asarray(estimator(USUAL), float)
    known = np.isfinite(real + usual)

    def excess(value, key):
        return np.asarray(estimator(replace(USUAL, **{key: value})))[known].mean() - real[known].mean()

    needs = {
        key: brentq(excess, *ends, args=(key,), rtol=1e-5)
        for key, ends in brackets.items()
        if excess(ends[0], key) * excess(ends[1], key) < 0
    }
    correlation = np.corrcoef(real[known], usual[known])[0, 1] if np.ptp(usual[known]) else np.nan
    return Score(label, real[known].mean(), usual[known].mean(), correlation, needs, method)


def measured(name, **options):
    return pd.read_csv(shared(f"weather/measured/{name}"), **options)


@cache
def column(name):
    return weather.read(shared(f"weather/profiles/{COLUMNS[name]}"))


@cache
def ascents():
    """San Diego's, by time, with heights above the ground. The file has not been cleaned."""
    rows = measured("san_diego_soundings.csv.gz").query("relative_humidity_pct <= 100 and wind_speed_kt < 100")
    rows = rows.assign(height_m=rows["height_asl_m"] - rows.groupby("time")["height_asl_m"].transform("min"))
    return {
        time: each.sort_values("height_m")
        for time, each in rows.groupby("time")
        if each["height_asl_m"].min() < 140 and each["height_m"].max() > 1500
    }


def wind():
    def row(place, low, height_m, high):
        def aloft(keys):
            return estimation.wind_aloft_m_s({10.0: np.asarray(low)}, np.array([height_m], float), keys)[:, 0]

        return score(f"{place}, {height_m} m", high, aloft, shear_exponent=(0, 1))

    mast = measured("mast_130m_turbulence.csv.gz")
    yield row("NREL's mast", mast["wind_10m_m_s"], 130, mast["wind_130m_m_s"])
    profiles = [(each["height_m"].values, KNOT_M_S * each["wind_speed_kt"].values) for each in ascents().values()]
    for height_m in (600, 1500):
        low, high = np.transpose([np.interp([0, height_m], *each) for each in profiles])
        yield row("San Diego's soundings", low, height_m, high)
    for name in COLUMNS:
        for height_m in (600, 1500):
            low, high = (weather.at_height(column(name), "wind_speed_m_s", each) for each in (10, height_m))
            yield row(f"{name} (model)", low, height_m, high)


@cache
def depths_m():
    """Of each cloud at a place."""
    chile = measured("antofagasta_cloud_depth.csv")
    found = {"Antofagasta, from base to inversion": chile["inversion_base_m"] - chile["ceilometer_base_m"]}
    grid_m = np.arange(5, 1500, 10)
    moist = [
        10 * np.sum(np.interp(grid_m, each["height_m"].values, each["relative_humidity_pct"].values) >= 95)
        for time, each in ascents().items()
        if " 12:" in time
    ]
    found["San Diego at dawn, humidity of 95 % or more"] = [each for each in moist if each]
    return {label: np.maximum(values, 0) for label, values in found.items()}


def depth():
    for label, values in depths_m().items():
        median = np.median(values)
        yield Score(label, median, USUAL.cloud_thickness_m, np.nan, {"cloud_thickness_m": median})


def lowest_cloud(name):
    """As an observer would report it: the ceiling and its cover."""
    fraction = column(name)["cloud_fraction"].values
    has_ceiling, first = (fraction > 0.5).any(axis=1), (fraction > 0.5).argmax(axis=1)
    layer = np.cumsum(fraction <= 0.5, axis=1)
    inside = (fraction > 0.5) & (layer == layer[np.arange(len(first)), first][:, None])
    return np.where(has_ceiling, column(name)["height"].values[first], np.inf), (inside * fraction).max(axis=1)


def water_aloft():
    """The LWC of a model's column up to 3000 m, rebuilt from what a poorer source would tell of it."""
    for name in COLUMNS:
        yield from _rebuilt(name)


def _rebuilt(name):
    record, (base_m, cover) = column(name), lowest_cloud(name)
    heights_m, ground_c = np.arange(100.0, 3001, 50), weather.at_height(record, "temperature_c", 2)
    lwc, fraction, air_c = (
        record[each].interp(height=heights_m).values for each in ("lwc_g_m3", "cloud_fraction", "temperature_c")
    )
    lwc, humidity = lwc.ravel(), _humidity(name, heights_m)

    def by_fraction(keys):
        return np.ravel(fraction * estimation.in_cloud_lwc_g_m3(air_c, keys))

    def by_humidity(keys):
        return np.ravel(estimation.fog_chance(humidity, keys) * estimation.in_cloud_lwc_g_m3(air_c, keys))

    def by_ceiling(keys):
        return estimation.adiabatic_layer(base_m, cover, 0 * cover, ground_c, heights_m, keys)[0].ravel()

    in_layer = np.where(by_ceiling(USUAL) > 0, lwc, np.nan)
    yield score(f"Cloud fraction, {name}", lwc, by_fraction, "cloud_from_fraction", in_cloud_lwc_g_m3=(0.01, 2))
    yield score(f"Humidity aloft, {name}", lwc, by_humidity, "cloud_from_humidity_aloft", fog_onset_pct=(1, 99.9))
    yield score(f"Ceiling, {name}", lwc, by_ceiling, "cloud_from_ceiling", cloud_thickness_m=(10, 3000))
    yield score(f"The 400 m above the ceiling, {name}", in_layer, by_ceiling, adiabatic_fraction=(0.01, 2))


def _humidity(name, heights_m):
    """Over water, by the Magnus formula."""
    (levels,) = as_read(f"profiles/{COLUMNS[name]}").profiles
    air_c, moisture = levels["temperature"], levels["specific_humidity"]
    vapour_pa = moisture * levels["pressure"] / (0.622 + 0.378 * moisture)
    humidity = vapour_pa / (610.94 * np.exp(17.625 * air_c / (243.04 + air_c)))
    rows = zip(levels["height"], humidity, np.argsort(levels["height"], axis=1), strict=True)
    return np.array([np.interp(heights_m, height[order], values[order]) for height, values, order in rows])


def as_read(name):
    return read_places(weather.Source(files=shared(f"weather/{name}")), [(None, None)])[0]._content


def fog():
    """The share of the time in fog, from the humidity."""

    def row(label, is_foggy, humidity):
        def chance(keys):
            return estimation.fog_chance(np.asarray(humidity), keys)

        return score(label, is_foggy, chance, "fog_from_humidity", fog_onset_pct=(1, 99.9))

    island = measured("santa_cruz_fog_drip_hourly.csv.gz")
    island = island[island["time (PST)"].str[:4].isin(["2005", "2006"]) & (island["rain (mm)"] == 0)]
    yield row("Santa Cruz Island: drip, no rain", island["fog drip"] > 0, island["relative humidity (%)"] / 100)
    hill = measured("boutmezguida_microclimate_2h.csv").join(measured("boutmezguida_yield_2h.csv")["yield"])
    hill = hill[hill["percip_mm"] == 0]
    yield row("Boutmezguida: yield, no rain", hill["yield"] > 0, hill["humidity"])
    for place, file in STATIONS.items():
        seen = as_read(f"stations/{file}.tmy3").surface
        yield row(f"{place}: visibility under 1 km", seen["visibility"] < 1000, seen["humidity"])


def fog_water():
    """LWC in fog. A collector gives a lower limit, as it catches only a part of what passes."""
    nights = measured("oyarbide_nights_10min.csv").query("suspect == 0")
    passing_m, humidity = 600 * nights["wind_speed_m_s"].values, nights["relative_humidity_pct"].values / 100
    caught, passing_m = nights["fog_ml_m2"].values / passing_m.mean(), passing_m / passing_m.mean()

    def by_visibility(keys):
        return passing_m * estimation.fog_lwc_g_m3(nights["visibility_m"].values, humidity, keys)

    def by_humidity(keys):
        return passing_m * keys.fog_lwc_g_m3 * estimation.fog_chance(humidity, keys)

    for words, share in (("all", 1), ("a fifth", 0.2)):
        label = f"Oyarbide, if its collector catches {words}"
        yield score(
            f"Visibility: {label}",
            caught / share,
            by_visibility,
            "fog_from_visibility",
            visibility_water_factor=(0.1, 99),
        )
        yield score(f"Humidity: {label}", caught / share, by_humidity, "fog_from_humidity", fog_lwc_g_m3=(0.01, 9))
    lwc = measured("whiteface_hourly.csv", usecols=["Year", "LWC"]).query("2018 <= Year <= 2019 and LWC >= 0.05")["LWC"]
    yield Score(
        "In cloud on Whiteface Mountain",
        lwc.mean(),
        USUAL.fog_lwc_g_m3,
        np.nan,
        {"fog_lwc_g_m3": lwc.mean()},
        "fog_from_humidity",
    )


TABLES = {
    "Wind from that at 10 m, m/s": wind,
    "Median depth of cloud, m": depth,
    "LWC aloft, g/m3": water_aloft,
    "Share of the time in fog": fog,
    "LWC of fog, g/m3": fog_water,
}


@cache
def scores(heading):
    return list(TABLES[heading]())


def table(heading):
    lines = [f"| {heading} | Real | Estimated | Correlation | Right with |", "|---|---|---|---|---|"]
    for each in scores(heading):
        correlation = "" if np.isnan(each.correlation) else f"{each.correlation:.2f}"
        needs = ", ".join(f"`{key}` {float(format(value, '.3g')):g}" for key, value in each.needs.items()) or "no value"
        lines.append(f"| {each.label} | {each.real:.3g} | {each.estimated:.3g} | {correlation} | {needs} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(*map(table, TABLES), sep="\n")
