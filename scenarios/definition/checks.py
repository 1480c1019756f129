"""What no single key can tell: whether the keys of a scenario agree with each other."""

from airhes_model import COLLECTORS, Control
from airhes_model.pilot_unit import UnitPlant
from sim import Rules

from ..errors import ScenarioError
from .hardware import STAND_INS, Plant
from .keys import nearest
from .policies import check_policy_name


def check_control(control: Rules) -> None:
    check_policy_name(control.policy)
    if control.vr_m_s >= control.vd_m_s:
        raise ScenarioError(
            f"the thresholds are in the wrong order: control.vr_m_s ({control.vr_m_s:g}) must be below "
            f"control.vd_m_s ({control.vd_m_s:g}), or the plant never flies."
        )


def check_shedding(control: Control) -> None:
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
    margin = control.relaunch_margin_m_s
    if control.vd_m_s - margin <= control.vr_m_s + margin * (control.vr_m_s > 0):
        raise ScenarioError(
            f"control.relaunch_margin_m_s ({margin:g}) leaves no wind between control.vr_m_s and control.vd_m_s "
            "in which to launch. Lower the margin, or move the two apart."
        )


def collectors_for(plant: Plant) -> list[str]:
    return [*COLLECTORS, *(STAND_INS if plant.hardware == "practical" else ())]


def check_collector_name(plant: Plant) -> None:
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
    if 0 < tether_length_m < control.height_m:
        raise ScenarioError(
            f"control.height_m ({control.height_m:g}) is more than the tether's length ({tether_length_m:g} m). "
            "Lower the height, or lengthen plant.tether_length_m."
        )
