"""The air and the ground that a plant needs: where it flies, for how long in cloud and at night, and where it falls."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

import sim
from airhes_model.practical import Escape, HangingTether, Parts, balance, escape, stack_height_m
from weather.dataset import Array

from ...definition.default_ranges import declared_ranges
from ...definition.scenario import Scenario
from .flown import Flown, at_heights
from .margins import spec_and_design

FOOT_M = 0.3048
#: The limits of 14 CFR 101.13(a)(1) and (2), and of 101.15.
US_CLOUD_CLEARANCE_M = 500 * FOOT_M
US_CEILING_M = 500 * FOOT_M
US_NOTICE_M = 150 * FOOT_M
#: The steady winds in which the plant's place is found, from the cut-in to the cut-out.
_WINDS = 17
#: The sun's centre is this far below the horizon as its edge sets.
_SUNSET_DEG = -0.833
#: The sun's place is taken at these shares of each sample.
_MOMENTS = (np.arange(6) + 0.5) / 6


@dataclass(frozen=True)
class Airspace:
    """Heights are above the ground at the winch, and distances are from the winch, in any direction."""

    #: The top of the plant at its greatest height in the simulation.
    highest_m: float
    #: The same if the winch pays out all the tether, in the wind that carries it highest.
    ceiling_m: float
    #: From the top of the tether to the top of the plant.
    stack_m: float
    #: The furthest that the plant flies from the winch.
    reach_m: float
    fall_radius_m: float
    #: With the keys of the fall at the two ends of their ranges.
    fall_radius_range_m: tuple[float, float]
    #: The strongest mean wind that finds the plant aloft, and what the plant does if it breaks free in that.
    escape_wind_m_s: float
    escape: Escape
    hours_aloft_per_year: float
    hours_in_cloud_per_year: float
    #: In cloud, above it, or less than `US_CLOUD_CLEARANCE_M` under it.
    hours_near_cloud_per_year: float
    hours_at_night_per_year: float
    #: Whether night is that of the site's own sun. If not, it is the twelve hours from 18:00 on the record's clock.
    has_place: bool
    #: The tether in each steady wind, with the plant wet and sent to its working height.
    tethers: dict[float, HangingTether]
    #: The places (downwind, height) that a dry plant with fresh gas reaches with all its tether out.
    outer_places_m: Array


def airspace_of(scenario: Scenario, result: sim.Result, record: xr.Dataset, flown: Flown) -> Airspace:
    """Find the envelope of the plant's positions, its hours aloft, and the ground that it can fall on."""
    spec, design = spec_and_design(scenario)
    control = scenario.control
    density = flown.density_kg_m3
    top_m = float(flown.height_m.max(initial=0.0)) or scenario.working_height_m

    def hanging(wind_m_s: float, height_m: float, is_wet: bool) -> HangingTether:
        leaked_days = spec.top_up_days if is_wet else 0.0
        return balance(spec, design, wind_m_s, density, height_m, is_wet=is_wet, leaked_days=leaked_days).tether

    winds = np.linspace(control.vr_m_s, control.vd_m_s, _WINDS).tolist()
    tethers = {wind: hanging(wind, scenario.working_height_m, is_wet=True) for wind in winds}
    all_out = [hanging(wind, np.inf, is_wet=False) for wind in winds]
    outer_places_m = np.array([(each.downwind_m[-1], each.height_m[-1]) for each in all_out])
    laden = [hanging(wind, np.inf, is_wet=True) for wind in winds]
    reach_m = float(max(each.downwind_m[-1] for each in (*all_out, *laden)))

    wind_m_s = float(flown.wind_m_s.max(initial=control.vd_m_s)) if scenario.risk.simulated_peak else control.vd_m_s

    def fall_radius_m(parts: Parts) -> float:
        """A tether that parts at the top can itself lie out to its whole length."""
        drift_m = escape(spec, design, parts, top_m, wind_m_s, density).drift_m
        return max(reach_m + drift_m, scenario.plant.tether_length_m)

    ranges = declared_ranges(scenario, [f"parts.{name}" for name in vars(scenario.parts)])
    nearest = {key.partition(".")[2]: each.spread.low for key, each in ranges.items()}
    furthest = {key.partition(".")[2]: each.spread.high for key, each in ranges.items()}
    stack_m = stack_height_m(spec, design)
    place = _place(scenario, record)
    return Airspace(
        highest_m=top_m + stack_m,
        ceiling_m=max(float(outer_places_m[:, 1].max()), top_m) + stack_m,
        stack_m=stack_m,
        reach_m=reach_m,
        fall_radius_m=fall_radius_m(scenario.parts),
        fall_radius_range_m=(
            fall_radius_m(replace(scenario.parts, **nearest)),
            fall_radius_m(replace(scenario.parts, **furthest)),
        ),
        escape_wind_m_s=wind_m_s,
        escape=escape(spec, design, scenario.parts, top_m, wind_m_s, density),
        hours_aloft_per_year=float(flown.hours_per_year.sum()),
        hours_in_cloud_per_year=float(flown.hours_per_year @ _cloud_cover(record, flown, flown.height_m)),
        hours_near_cloud_per_year=float(flown.hours_per_year @ _cover_up_to(record, flown, stack_m)),
        hours_at_night_per_year=float(flown.hours_per_year @ _night_share(result, flown, *(place or (0.0, 0.0)))),
        has_place=place is not None,
        tethers=tethers,
        outer_places_m=outer_places_m,
    )


def _cloud_cover(record: xr.Dataset, flown: Flown, height_m: Array) -> Array:
    """The share of each sample that is in cloud at a height."""
    return np.nan_to_num(at_heights(record, "cloud_fraction", flown.samples, height_m))


def _cover_up_to(record: xr.Dataset, flown: Flown, stack_m: float) -> Array:
    """The greatest cloud cover from the ground to the US clearance above the plant."""
    top_m = flown.height_m + stack_m + US_CLOUD_CLEARANCE_M
    cover = _cloud_cover(record, flown, top_m)
    for level_m in record["height"].values:
        cover = np.maximum(cover, _cloud_cover(record, flown, np.minimum(level_m, top_m)))
    return cover


def _place(scenario: Scenario, record: xr.Dataset) -> tuple[float, float] | None:
    latitude_deg = record.attrs.get("latitude_deg", scenario.weather.latitude_deg)
    longitude_deg = record.attrs.get("longitude_deg", scenario.weather.longitude_deg)
    return None if latitude_deg is None or longitude_deg is None else (float(latitude_deg), float(longitude_deg))


def _night_share(result: sim.Result, flown: Flown, latitude_deg: float, longitude_deg: float) -> Array:
    """The share of each sample between sunset and sunrise, by the mean sun and Cooper's declination."""
    time = result.series["time"].values[flown.samples]
    start_days = (time - time.astype("datetime64[Y]")) / np.timedelta64(1, "D")
    days = start_days[:, None] + result.series["hours"].values[flown.samples, None] / 24 * _MOMENTS
    declination = np.radians(23.45) * np.sin(2 * np.pi * (days + 285) / 365)
    hour_angle = 2 * np.pi * (days % 1 - 0.5) + np.radians(longitude_deg)
    latitude = np.radians(latitude_deg)
    sine = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    return np.mean(sine < np.sin(np.radians(_SUNSET_DEG)), axis=1)
