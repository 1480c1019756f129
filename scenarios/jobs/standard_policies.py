"""The policies that `compare` knows by name, as the scenario keys that select them."""

import re

from airhes_model.practical import WEAVES

from ..definition.keys import Data, nearest
from ..definition.layers import parse_settings
from ..definition.scenario import Scenario
from ..errors import ScenarioError
from .money import has_demand

#: Unless the scenario sets both, reefing starts this far above the wind at which the mesh starts to tilt.
_REEF_LATER_M_S = 3


def standard_policies(scenario: Scenario) -> dict[str, Data]:
    """The standard policies that this plant can follow, as scenario keys by name.

    Tilting and reefing start at the scenario's own thresholds, or else at the design's mean wind. Nets follow no
    policy, so for them the choice is between meshes.
    """
    if scenario.kind.name == "net":
        return {name: {"plant.collector": name} for name in WEAVES}
    control = scenario.control
    cloud_following = {"cloud-following": {"control.policy": "cloud-following"}}
    look_ahead = {"look-ahead": {"control.policy": "look-ahead"}}
    optimal = {"optimal": {"control.policy": "optimal"}}
    if not scenario.kind.collects_water:
        descent_only = {"descent-only": {"control.policy": "threshold"}}
        if scenario.built.rig.tether_length_m:
            return descent_only | cloud_following | look_ahead | optimal
        return descent_only | look_ahead

    first_m_s = min(control.vm_m_s or control.vs_m_s or scenario.design.mean_wind_m_s, control.vd_m_s)
    if control.vs_m_s and control.vm_m_s:
        later_m_s = control.vs_m_s
    else:
        later_m_s = min(first_m_s + _REEF_LATER_M_S, control.vd_m_s)
    policies = {
        "descent-only": _load_shedding("fixed"),
        "angle-reduction": _load_shedding("regulated", tilt_m_s=first_m_s),
        "reefing": _load_shedding("fixed", reef_m_s=control.vs_m_s or first_m_s),
        "angle-and-reefing": _load_shedding("regulated", tilt_m_s=first_m_s, reef_m_s=later_m_s),
    }
    if scenario.plant.material.can_hang:
        reef_m_s = control.vs_m_s if control.angle == "free-hanging" else None
        policies["free-hanging"] = _load_shedding("free-hanging", reef_m_s=reef_m_s)
    policies |= cloud_following
    if scenario.built.rig.tether_length_m:
        policies["cloud-seeking"] = {"control.policy": "cloud-seeking"}
    policies |= look_ahead
    if has_demand(scenario) and scenario.supply.tank_m3 != 0:
        policies["on-demand"] = {"control.policy": "on-demand"}
    return policies | optimal if scenario.built.rig.tether_length_m else policies


def _load_shedding(angle: str, tilt_m_s: float | None = None, reef_m_s: float | None = None) -> Data:
    """The keys of a policy that holds one height, and sheds load by tilting or reefing the mesh."""
    return {
        "control.policy": "threshold",
        "control.angle": angle,
        "control.vm_m_s": tilt_m_s,
        "control.vs_m_s": reef_m_s,
    }


def overrides_of(name: str, scenario: Scenario) -> Data:
    """The scenario keys that a policy's text stands for: a standard name, `key=value,...` or `file.py:Class`."""
    if "=" in name:
        settings = parse_settings(re.split(r"[,\s]+(?=[\w.]+=)", name))
        return {key if "." in key else f"control.{key}": value for key, value in settings.items()}
    known: dict[str, Data] = standard_policies(scenario) | {"scenario": {}}
    if scenario.kind.name == "net" and name not in known:
        raise ScenarioError(
            f"nets follow no control policy, so {name} cannot be compared. Compare meshes ({', '.join(known)}), "
            "or keys, as plant.facing_deg=270."
        )
    known["threshold"] = {"control.policy": "threshold"}
    if name in ("on-demand", "optimal"):  # With no demand, the scenario says what is lacking.
        return {"control.policy": name}
    if name not in known and ":" not in name:
        raise ScenarioError(
            f"{name} is no policy for this plant. Did you mean {nearest(name, known)}? There are {', '.join(known)}; "
            "your own as file.py:Class; or keys, as vd_m_s=18,vs_m_s=12."
        )
    return known.get(name, {"control.policy": name})
