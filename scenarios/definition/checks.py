"""Checks that the keys of a scenario agree with each other, and with its weather. `keys` checks each key alone."""

import numpy as np
import xarray as xr

import weather
from airhes_base.messages import Phrase, Question
from airhes_model import COLLECTORS, Control
from airhes_model.pilot_unit import UnitPlant
from airhes_model.tank import Supply
from sim import Rules
from weather.dataset import axis_of
from weather.reading import reach_m
from weather.timeline import usual_step_s

from ..errors import ScenarioError
from .hardware import STAND_INS, Plant
from .keys import nearest
from .policies import check_policy_name

_LONGEST_STEP_H = 24


def check_control(control: Rules) -> None:
    """The policy must exist, and the cut-in wind must be below the cut-out wind."""
    check_policy_name(control.policy)
    if control.vr_m_s >= control.vd_m_s:
        raise ScenarioError(
            f"the thresholds are in the wrong order: control.vr_m_s ({control.vr_m_s:g}) must be below "
            f"control.vd_m_s ({control.vd_m_s:g}), or the plant never flies."
        )


def check_demand(control: Rules, supply: Supply | None) -> None:
    """A plant that flies on demand must have water, and a demand for it."""
    if control.policy != "on-demand":
        return
    if supply is None:
        raise ScenarioError("control.policy is on-demand, which watches a tank, and this plant collects no water.")
    if not supply.demand_m3_per_day:
        raise ScenarioError(
            "control.policy is on-demand, which flies only when the tank needs water. Give the m3 a day with ",
            Question("demand", "supply.demand_m3_per_day", examples=("15",)),
            ".",
        )


def check_shedding(control: Control) -> None:
    """Load is shed below the cut-out wind, and only a regulated angle has a Vm."""
    for key, wind in (("vm_m_s", control.vm_m_s), ("vs_m_s", control.vs_m_s)):
        if wind is not None and wind > control.vd_m_s:
            raise ScenarioError(
                f"the thresholds are in the wrong order: control.{key} ({wind:g}) is above control.vd_m_s "
                f"({control.vd_m_s:g}), where the plant is already down. Lower it, or set it to none."
            )
    if (control.angle == "regulated") != (control.vm_m_s is not None):
        raise ScenarioError(
            f'control.angle is "{control.angle}" and control.vm_m_s is {control.vm_m_s or "not set"}. '
            'A "regulated" angle needs vm_m_s, and no other uses it. Change one of the two.'
        )


def check_relaunch(control: Rules) -> None:
    """Some wind must be clear of both the cut-in and the cut-out wind by the relaunch margin."""
    margin = control.relaunch_margin_m_s
    lowest_m_s = control.vr_m_s + margin if control.vr_m_s > 0 else 0
    if control.vd_m_s - margin <= lowest_m_s:
        raise ScenarioError(
            f"control.relaunch_margin_m_s ({margin:g}) leaves no wind between control.vr_m_s and control.vd_m_s "
            "in which to launch. Lower the margin, or move the two apart."
        )


def collectors_for(plant: Plant) -> list[str]:
    """The names of the collectors that this plant's hardware can have."""
    return [*COLLECTORS, *(STAND_INS if plant.hardware == "practical" else ())]


def check_collector_name(plant: Plant) -> None:
    """A collector that is given by name must be one that this hardware can have."""
    name = plant.collector
    known = collectors_for(plant)
    if not isinstance(name, str) or name in known:
        return
    if name in STAND_INS:
        raise ScenarioError(
            f"the paper has no figures for the collector {name!r}. "
            f"Set plant.hardware to practical, or choose one of {', '.join(known)}."
        )
    raise ScenarioError(
        f"plant.collector is {name!r}. Did you mean {nearest(name, known)}? "
        f"There are {', '.join(known)}, or give a table of your own."
    )


def check_angle(plant: Plant | UnitPlant, control: Control) -> None:
    """The collector's coefficients must cover the angles at which it is flown."""
    material = plant.material
    if control.angle == "free-hanging" and not material.can_hang:
        raise ScenarioError(
            "only a mesh with no lift, and with coefficients up to 90 degrees, can hang free. "
            'Set control.angle to "fixed" or "regulated", or choose another collector.'
        )
    if plant.angle_deg > material.angle_deg[-1]:
        raise ScenarioError(
            f"plant.angle_deg is {plant.angle_deg:g}, but this collector's coefficients are known only up to "
            f"{material.angle_deg[-1]:g} degrees. Lower the angle."
        )


def check_height(control: Rules, tether_length_m: float) -> None:
    """The tether must reach the working height."""
    if 0 < tether_length_m < control.height_m:
        raise ScenarioError(
            f"control.height_m ({control.height_m:g}) is more than the tether's length ({tether_length_m:g} m). "
            "Lower the height, or lengthen plant.tether_length_m."
        )


def check_weather(record: xr.Dataset, working_height_m: float) -> None:
    """The record must have the form that the engine reads, a sample at least daily, and air at the working height."""
    _check_step(record)
    weather.check_form(record)
    measured_m = record.attrs.get("measured_at_m", np.inf)
    if working_height_m > reach_m(measured_m):
        raise ScenarioError(
            f"the weather was read as it is at {measured_m:g} m, far under this plant. Read its files anew: ",
            Phrase.unless_on_page(
                f"give them to --weather, or use weather.read with height_m={working_height_m:g}.",
                "drop the files that it was made from.",
            ),
        )
    heights = axis_of(record, "height")
    if len(heights) > 1 and heights[-1] < working_height_m:
        raise ScenarioError(
            f"the weather reaches {heights[-1]:g} m above ground, and the plant works at {working_height_m:g} m. "
            "Lower control.height_m, or use weather with higher levels."
        )


def check_direction(record: xr.Dataset, facing_deg: float) -> None:
    """A fixed net needs the wind's direction."""
    if "wind_direction_deg" in record and record["wind_direction_deg"].notnull().any():
        return
    whose = "simulated weather has no" if record.attrs.get("simulated") else "this weather has no"
    raise ScenarioError(
        f"plant.facing_deg is {facing_deg:g}, but {whose} wind direction. Give weather with a column "
        "wind_direction_deg, or set plant.facing_deg to none for a net that meets every wind squarely."
    )


def _check_step(record: xr.Dataset) -> None:
    first_times = axis_of(record, "time")[:1000] if "time" in record else np.empty(0)
    if first_times.dtype.kind != "M":
        return  # `check_form` says what is wrong with it.
    step_h = usual_step_s(first_times) / 3600
    if step_h > _LONGEST_STEP_H:
        raise ScenarioError(
            f"the weather has one sample in {step_h / 24:.0f} days, as monthly means do. Means hide the storms and "
            "the cloud's spells, so they cannot drive a run. Use hourly to six-hourly data."
        )
