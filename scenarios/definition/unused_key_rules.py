"""The rules by which a key has no effect in a scenario, as rows of data.

A plant on the ground has no balloon, a quote replaces an estimate, and a weather file replaces the simulated climate.
A user who sets a key that such a choice has switched off is told so, and told which key acts instead.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields

import weather
from airhes_model.practical import QUOTED, WEAVES, Quotes
from sim.settings import PRACTICAL_EFFECTS

from .hardware import PRACTICAL_TABLES
from .tables import Tables


@dataclass(frozen=True)
class Rule:
    """Some keys have no effect on `what`, in any scenario to which the rule `applies`."""

    what: str
    applies: Callable[[Tables], object]
    #: Patterns of keys, such as `balloon.*`, each with the key that acts in its place, if there is one.
    keys: dict[str, str | None]
    #: The settings that decide whether the rule applies, if a study may change them. With none, it is the hardware.
    decided_by: tuple[str, ...] = ()
    #: Whether the keys still act on something else.
    is_partial: bool = False


def _in(table: str, names: str | Iterable[str], instead: str | None = None) -> dict[str, str | None]:
    """Patterns in one table, with the same key in their place."""
    patterns = names.split() if isinstance(names, str) else names
    return {f"{table}.{pattern}": instead for pattern in patterns}


def _is_airhes(scenario: Tables) -> bool:
    return scenario.plant.kind == "airhes"


def _is_net(scenario: Tables) -> bool:
    return _is_airhes(scenario) and not scenario.plant.tether_length_m


def _flies(scenario: Tables) -> bool:
    return _is_airhes(scenario) and scenario.plant.tether_length_m > 0


def _is_kite(scenario: Tables) -> bool:
    if not _flies(scenario):
        return False
    plant = scenario.plant
    return plant.balloon_volume_m3 == 0 or (plant.balloon_volume_m3 is None and plant.balloon_factor == 0)


def _is_woven(scenario: Tables) -> bool:
    collector = scenario.plant.collector
    return isinstance(collector, str) and collector in WEAVES


def _has_no_tank(scenario: Tables) -> bool:
    return _is_net(scenario) and not scenario.supply.demand_m3_per_day and scenario.supply.tank_m3 is None


def _quote_rule(name: str) -> Rule:
    replaced = QUOTED.get(name, (name,))
    return Rule(
        "an item that is quoted",
        lambda scenario: scenario.is_practical and getattr(scenario.quotes, name) is not None,
        _in("costs", replaced, f"quotes.{name}"),
    )


def _effect_rule(effect: str, keys: dict[str, str | None]) -> Rule:
    return Rule(
        f"a run with effects.{effect} off",
        lambda scenario: not getattr(scenario.effects, effect),
        keys,
        decided_by=(f"effects.{effect}",),
        is_partial=True,  # The closed form of practical hardware has no switches.
    )


_FLYING_ITEMS = (
    "envelope* fibre* plastic* hose* controls* winch* mooring* turbine* permit* hydrogen* helium* gas* crew* "
    "liability* blower* electricity* losses*"
)
_LOOK_AHEAD = _in("control", "forecast_* launch_cost_h", "control.policy=look-ahead")
_GAS = _in("outages", "gas_loss_pct_per_day top_up_*")
_BALLOON = _in("constants", "balloon_* shell_* gas_*") | _in("prices", "shell_usd_m2 gas_usd_m3") | _GAS
_KITE = _in("constants", "kite_*") | _in("prices", "kite_usd_m2")
_TURBINE = _in("constants", "turbine_efficiency") | _in("prices", "turbine_*") | _in("hose", "turbine_kw")
_PLACE = ("latitude_deg", "longitude_deg")
_CLIMATE_KEYS = [each.name for each in fields(weather.Climate) if each.name != "seed"]  # It seeds the outages too.
_FILE_KEYS = [each.name for each in fields(weather.Source) if each.name not in ("files", "place", *_PLACE)]

#: Where several rules cover a key, the first is the one that is told.
_HARDWARE_RULES = [
    Rule(
        "the paper's hardware",
        lambda scenario: _is_airhes(scenario) and not scenario.is_practical,
        {f"{table}.*": "plant.hardware=practical" for table in PRACTICAL_TABLES},
    ),
    Rule("a plant that flies", _flies, {"plant.mesh_height_m": "control.height_m", "costs.net_*": "costs.mesh_usd_m2"}),
    Rule(
        "a net on the ground",
        _is_net,
        {"control.height_m": "plant.mesh_height_m", "plant.hose_friction_factor": None}
        | _in("control", "relaunch_* dead_band_pct launch_cost_h")
        | _in("operations", "winch_* trim_* lowest_*"),
    ),
    Rule(
        "a net on the ground",
        lambda scenario: _is_net(scenario) and scenario.is_practical,
        {"costs.mesh_usd_m2": "costs.net_usd_m2", "costs.mesh_life_years": "costs.net_life_years"}
        | dict.fromkeys(("balloon.*", "hose.*", "risk.*", "outages.gas_*", "costs.upkeep_usd_m3"))
        | _in("mesh", "rigging_* lift_*")
        | _in("costs", _FLYING_ITEMS)
        | _in("quotes", _FLYING_ITEMS),
    ),
    Rule(
        "practical hardware",
        lambda scenario: scenario.is_practical,
        {
            "constants.balloon_drag_coefficient": "balloon.drag_coefficient",
            "constants.balloon_lift_kg_m3": "balloon.gas",
            "constants.gas_relative_density": "balloon.gas",
            "constants.shell_mass_kg_m2": "balloon.fabric_kg_m2",
            "constants.fibre_density_kg_m3": "hose.liner_mm",
            "constants.pressure_safety_factor": "hose.liner_mm",
            "constants.friction_factor": "plant.hose_diameter_mm",
            "prices.fibre_usd_kg": "costs.fibre_usd_kg",
            "prices.shell_usd_m2": "costs.envelope_usd_m2",
            "prices.kite_usd_m2": "costs.mesh_usd_m2",
            "prices.gas_usd_m3": "costs.hydrogen_usd_m3",
            "prices.posts_usd": "costs.mooring_usd",
            "prices.build_factor": "the keys of [costs]",
        },
    ),
    Rule(
        "practical hardware that flies",
        lambda scenario: scenario.is_practical and _flies(scenario),
        {"operations.gust_factor": "risk.turbulence"},
    ),
    Rule(
        "practical hardware",
        lambda scenario: scenario.is_practical and scenario.control.angle != "free-hanging",
        {"plant.weight_factor": "mesh.rigging_kg_m2"},
    ),
    Rule(
        "a balloon of hydrogen",
        lambda scenario: scenario.is_practical and scenario.balloon.gas == "hydrogen",
        {"costs.helium_usd_m3": "costs.hydrogen_usd_m3"},
    ),
    Rule(
        "a balloon of helium",
        lambda scenario: scenario.is_practical and scenario.balloon.gas == "helium",
        {"costs.hydrogen_usd_m3": "costs.helium_usd_m3"},
    ),
    *(_quote_rule(each.name) for each in fields(Quotes)),
]

_SIZING_RULES = [
    Rule(
        "an item that is quoted",
        lambda scenario: scenario.is_practical and scenario.quotes.upkeep_usd_per_year is not None,
        {"finance.upkeep_pct_per_year": "quotes.upkeep_usd_per_year"},
        decided_by=("quotes.upkeep_usd_per_year",),
    ),
    Rule(
        "an item that is quoted",
        lambda scenario: scenario.is_practical and scenario.quotes.turbine_usd is not None,
        _in("prices", "turbine_*", "quotes.turbine_usd"),
        decided_by=("quotes.turbine_usd",),
    ),
    Rule(
        "the paper's hardware",
        lambda scenario: _is_airhes(scenario) and not scenario.is_practical,
        _in("effects", PRACTICAL_EFFECTS, "plant.hardware=practical"),
        decided_by=("plant.hardware",),
    ),
    Rule(
        "a net on the ground",
        _is_net,
        _BALLOON
        | _KITE
        | _TURBINE
        | _in("effects", "tether_sag hose_capacity uptime losses")
        | _in("prices", "electricity_usd_kwh fibre_usd_kg")
        | _in("constants", "fibre_* pressure_safety_factor tether_drag_coefficient water_viscosity_m2_s"),
        decided_by=("plant.tether_length_m",),
    ),
    Rule(
        "a net with no tank",
        _has_no_tank,
        _in("costs", "tank_usd_m3 basin_usd_m3 treatment_usd ground_life_years", "supply.demand_m3_per_day")
        | _in("quotes", "tank_usd", "supply.demand_m3_per_day"),
        decided_by=("supply.demand_m3_per_day", "supply.tank_m3"),
    ),
    Rule(
        "a kite with no balloon",
        _is_kite,
        _BALLOON
        | _in("balloon", "shape gas *_coefficient *_kg_m2 purity headroom_m")
        | _in("costs", "envelope_* hydrogen_* helium_*"),
        decided_by=("plant.balloon_factor", "plant.balloon_volume_m3"),
    ),
    Rule(
        "a plant with no supporting kite",
        lambda scenario: scenario.plant.kind == "pilot-unit" or (_flies(scenario) and not scenario.plant.kite_area_m2),
        _KITE,
        decided_by=("plant.kite_area_m2",),
    ),
    Rule(
        "a plant with no turbine, whose whole head drives the flow",
        lambda scenario: _flies(scenario) and scenario.plant.head_loss_pct == 100,
        dict.fromkeys(_TURBINE, "plant.head_loss_pct below 100"),
        decided_by=("plant.head_loss_pct",),
    ),
    Rule(
        "a hose whose bore is given",
        lambda scenario: _is_airhes(scenario) and scenario.plant.hose_diameter_mm is not None,
        {"constants.friction_factor": "plant.hose_friction_factor"},
        decided_by=("plant.hose_diameter_mm",),
    ),
    Rule(
        "a balloon whose volume is given",
        lambda scenario: scenario.is_practical and scenario.plant.balloon_volume_m3 is not None,
        {"plant.balloon_factor": "plant.balloon_volume_m3"},
        decided_by=("plant.balloon_volume_m3",),
    ),
    Rule(
        "a tether whose strength is given",
        lambda scenario: _is_airhes(scenario) and scenario.plant.tether_strength_n is not None,
        dict.fromkeys(("constants.tension_safety_factor", "risk.design_breaks_per_year"), "plant.tether_strength_n"),
        decided_by=("plant.tether_strength_n",),
    ),
    Rule(
        "a collector that is known only by its table of coefficients",
        lambda scenario: scenario.is_practical and not _is_woven(scenario),
        _in("mesh", "shade layers fibre_mm mass_kg_m2 screen_share droplets_* tilt_gain lift_share", "plant.collector"),
        decided_by=("plant.collector",),
    ),
    Rule(
        "the closed form of practical hardware, which is always the integral",
        lambda scenario: scenario.is_practical,
        _in("design", "method"),
        decided_by=("plant.hardware",),
    ),
    Rule(
        "the exact method",
        lambda scenario: _is_airhes(scenario) and (scenario.is_practical or scenario.design.method == "exact"),
        {"design.angle_step_deg": None},
        decided_by=("design.method",),
        is_partial=True,  # The bridge starts from the paper's figure.
    ),
    Rule(
        "a collector at a fixed angle",
        lambda scenario: _is_airhes(scenario) and scenario.control.angle == "fixed",
        {"design.angle_step_deg": None},
        decided_by=("control.angle", "control.vm_m_s"),
    ),
    Rule(
        "the closed form by the paper's method, whose wind is always Rayleigh",
        lambda scenario: _is_airhes(scenario) and not scenario.is_practical and scenario.design.method == "paper",
        {"design.weibull_shape": "design.method=exact"},
        decided_by=("design.method",),
        is_partial=True,  # Simulated weather follows the design climate.
    ),
]

_RELATED_PLANT_RULES = [
    Rule(
        "a plant that collects no water",
        lambda scenario: scenario.plant.kind in ("aerial-turbine", "solar-balloon"),
        _in("control", "avoid_frost") | _in("operations", "ice_limit_kg_m2") | _in("weather", "lwc_*"),
        decided_by=("plant.kind",),
    ),
    Rule(
        "a turbine, which cloud does not affect",
        lambda scenario: scenario.plant.kind == "aerial-turbine",
        _in("weather", "cloud_* wind_cloud_correlation"),
        decided_by=("plant.kind",),
    ),
    Rule(
        "a solar balloon, which stands on its base",
        lambda scenario: scenario.plant.kind == "solar-balloon",
        _in("control", "height_m dead_band_pct")
        | _in("operations", "winch_* trim_* lowest_*")
        | _in("weather", "cloud_base_* cloud_thickness_* estimate")
        | _GAS,
        decided_by=("plant.kind",),
    ),
]

_CONTROL_RULES = [
    Rule(
        "this policy",
        lambda scenario: scenario.control.policy in ("threshold", "look-ahead"),
        {"control.dead_band_pct": "control.policy=cloud-following"},
        decided_by=("control.policy",),
        is_partial=True,  # `compare` tries the other policies.
    ),
    Rule(
        "this policy",
        lambda scenario: scenario.control.policy in ("threshold", "cloud-following"),
        _LOOK_AHEAD,
        decided_by=("control.policy",),
        is_partial=True,
    ),
    Rule(
        "a plant that comes down from frost at once",
        lambda scenario: scenario.control.avoid_frost and ":" not in scenario.control.policy,
        {"operations.ice_limit_kg_m2": "control.avoid_frost=false"},
        decided_by=("control.avoid_frost", "control.policy"),
    ),
    Rule(
        "a mesh that is never reefed",
        lambda scenario: scenario.is_practical and scenario.control.vs_m_s is None,
        {"mesh.least_open_share": "control.vs_m_s"},
        decided_by=("control.vs_m_s",),
    ),
    _effect_rule("operations", _in("operations", "winch_* trim_* gust_factor") | _in("control", "relaunch_*")),
    _effect_rule("icing", _in("operations", "ice_limit_kg_m2") | _in("control", "avoid_frost")),
    _effect_rule("outages", _in("outages", "maintenance_* gas_* top_up_* mtbf_h mttr_h no_fly")),
    _effect_rule("drainage", _in("mesh", "gutter_share blow_off_m_s")),
    _effect_rule("uptime", _in("risk", "uptime stop_h")),
    _effect_rule("losses", _in("risk", "squall* mishaps_* flashes_* lightning_* loss_days")),
]

_WEATHER_RULES = [
    Rule(
        "a plant that stands at the weather's reference height",
        lambda scenario: (
            not scenario.weather.has_record and scenario.plant.standing_height_m == scenario.weather.reference_height_m
        ),
        _in("weather", "shear_exponent lapse_c_per_km", "weather.reference_height_m"),
        decided_by=("weather.reference_height_m", "plant.mesh_height_m"),
    ),
    Rule(
        "a solar balloon in weather that has its own wind",
        lambda scenario: (
            scenario.plant.kind == "solar-balloon"
            and (scenario.weather.has_record or scenario.weather.mean_wind_m_s != scenario.design.mean_wind_m_s)
        ),
        {"design.mean_wind_m_s": None},
        decided_by=("weather.mean_wind_m_s",),
    ),
    Rule(
        "simulated weather, which knows nothing of the place",
        lambda scenario: not scenario.weather.has_record and scenario.plant.kind != "solar-balloon",
        _in("weather", _PLACE, "--at or --weather"),
        decided_by=("weather.files", "weather.place"),
        is_partial=True,
    ),
    Rule(
        "weather from a file or a place",
        lambda scenario: scenario.weather.has_record,
        _in("weather", "years step_h start_year", "weather.start and weather.end") | _in("weather", _CLIMATE_KEYS),
        decided_by=("weather.files", "weather.place"),
    ),
    Rule(
        "simulated weather",
        lambda scenario: not scenario.weather.has_record,
        _in("weather", "start end", "weather.start_year and weather.years")
        | _in("weather", _FILE_KEYS)
        | {"estimate.*": None},
        decided_by=("weather.files", "weather.place"),
        is_partial=True,  # A program may pass a record in, and the twin reads its forecast by these keys.
    ),
]

RULES = [*_HARDWARE_RULES, *_SIZING_RULES, *_RELATED_PLANT_RULES, *_CONTROL_RULES, *_WEATHER_RULES]
