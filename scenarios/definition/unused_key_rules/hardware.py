"""Keys that a choice of hardware switches off: the kind of plant, a net or a kite, a quote, a size that is given."""

from dataclasses import fields

from airhes_model.practical import QUOTED, WEAVES, Quotes
from sim.settings import PRACTICAL_EFFECTS

from ..hardware import PRACTICAL_TABLES
from ..tables import Tables
from .rule import Rule, keys_in


def _is_airhes(scenario: Tables) -> bool:
    return scenario.plant.kind == "airhes"


def _stands(scenario: Tables) -> bool:
    """Whether it is the paper's ground collector, which has all the keys of a plant that flies."""
    return _is_airhes(scenario) and scenario.is_net


def _has_item_prices(scenario: Tables) -> bool:
    return scenario.is_practical or scenario.plant.kind == "net"


def _flies(scenario: Tables) -> bool:
    return _is_airhes(scenario) and not scenario.is_net


def _is_kite(scenario: Tables) -> bool:
    if not _flies(scenario):
        return False
    plant = scenario.plant
    return plant.balloon_volume_m3 == 0 or (plant.balloon_volume_m3 is None and plant.balloon_factor == 0)


def _is_woven(scenario: Tables) -> bool:
    collector = scenario.plant.collector
    return isinstance(collector, str) and collector in WEAVES


def _has_no_tank(scenario: Tables) -> bool:
    return scenario.is_net and not scenario.supply.demand_m3_per_day and scenario.supply.tank_m3 is None


def _is_bare_net(scenario: Tables) -> bool:
    return _has_no_tank(scenario) and not (scenario.supply.pipe_length_m or scenario.quotes.pipe_usd)


def _quote_rule(name: str) -> Rule:
    replaced = QUOTED.get(name, (name,))
    return Rule(
        "an item that is quoted",
        lambda scenario: _has_item_prices(scenario) and getattr(scenario.quotes, name) is not None,
        keys_in("costs", replaced, f"quotes.{name}"),
    )


_FLYING_ITEMS = (
    "envelope* fibre* plastic* hose* controls* winch* mooring* turbine* permit* hydrogen* helium* gas* crew* "
    "liability* blower* electricity* losses*"
)
_GAS = keys_in("outages", "gas_loss_pct_per_day top_up_*")
_BALLOON = keys_in("constants", "balloon_* shell_* gas_*") | keys_in("prices", "shell_usd_m2 gas_usd_m3") | _GAS
_KITE = keys_in("constants", "kite_*") | keys_in("prices", "kite_usd_m2")
_TURBINE = keys_in("constants", "turbine_efficiency") | keys_in("prices", "turbine_*") | keys_in("hose", "turbine_kw")

_HARDWARE_RULES = [
    Rule(
        "the paper's hardware",
        lambda scenario: _is_airhes(scenario) and not scenario.is_practical,
        {f"{table}.*": "plant.hardware=practical" for table in PRACTICAL_TABLES},
    ),
    Rule(
        "a plant that flies",
        lambda scenario: _flies(scenario) or scenario.plant.kind == "pilot-unit",
        {"plant.mesh_height_m": "control.height_m", "costs.net_*": "costs.mesh_usd_m2"}
        | dict.fromkeys(("plant.facing_deg", "supply.pipe_length_m", "costs.pipe_*", "quotes.pipe_usd")),
    ),
    Rule(
        "the paper's hardware",
        lambda scenario: _stands(scenario) and not scenario.is_practical,
        {"supply.pipe_length_m": "plant.hardware=practical"},
    ),
    Rule(
        "a net on the ground",
        _stands,
        {"control.height_m": "plant.mesh_height_m", "plant.hose_friction_factor": None}
        | keys_in("control", "relaunch_* dead_band_pct launch_cost_h")
        | keys_in("operations", "winch_* trim_* lowest_*"),
    ),
    Rule(
        "a net on the ground",
        lambda scenario: scenario.is_net and scenario.is_practical,
        {"costs.mesh_usd_m2": "costs.net_usd_m2", "costs.mesh_life_years": "costs.net_life_years"}
        | dict.fromkeys(("balloon.*", "hose.*", "risk.*", "outages.gas_*", "costs.upkeep_usd_m3"))
        | keys_in("mesh", "rigging_* lift_*")
        | keys_in("costs", _FLYING_ITEMS)
        | keys_in("quotes", _FLYING_ITEMS),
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
        lambda scenario: _has_item_prices(scenario) and scenario.quotes.upkeep_usd_per_year is not None,
        {"finance.upkeep_pct_per_year": "quotes.upkeep_usd_per_year"},
        decided_by=("quotes.upkeep_usd_per_year",),
    ),
    Rule(
        "an item that is quoted",
        lambda scenario: scenario.is_practical and scenario.quotes.turbine_usd is not None,
        keys_in("prices", "turbine_*", "quotes.turbine_usd"),
        decided_by=("quotes.turbine_usd",),
    ),
    Rule(
        "the paper's hardware",
        lambda scenario: _is_airhes(scenario) and not scenario.is_practical,
        keys_in("effects", PRACTICAL_EFFECTS, "plant.hardware=practical"),
        decided_by=("plant.hardware",),
    ),
    Rule(
        "a net on the ground",
        _stands,
        _BALLOON
        | _KITE
        | _TURBINE
        | keys_in("effects", "tether_sag hose_capacity uptime losses")
        | keys_in("prices", "electricity_usd_kwh fibre_usd_kg")
        | keys_in("constants", "fibre_* pressure_safety_factor tether_drag_coefficient water_viscosity_m2_s"),
        decided_by=("plant.tether_length_m",),
    ),
    Rule(
        "a net with no tank",
        _has_no_tank,
        keys_in("costs", "tank_usd_m3 basin_usd_m3 treatment_usd ground_life_years", "supply.demand_m3_per_day")
        | keys_in("quotes", "tank_usd", "supply.demand_m3_per_day"),
        decided_by=("supply.demand_m3_per_day", "supply.tank_m3"),
    ),
    Rule(
        "a net with no pipe",
        lambda scenario: scenario.is_net and not scenario.supply.pipe_length_m,
        {"costs.pipe_usd_m": "supply.pipe_length_m"},
        decided_by=("supply.pipe_length_m",),
    ),
    Rule(
        "a net with no pipe",
        lambda scenario: scenario.is_net and not (scenario.supply.pipe_length_m or scenario.quotes.pipe_usd),
        {"costs.pipe_life_years": "supply.pipe_length_m"},
        decided_by=("supply.pipe_length_m", "quotes.pipe_usd"),
    ),
    Rule(
        "a net with no pipe and no tank",
        lambda scenario: _has_item_prices(scenario) and _is_bare_net(scenario),
        {"finance.upkeep_pct_per_year": "costs.net_upkeep_pct_per_year"},
        decided_by=("supply.pipe_length_m", "quotes.pipe_usd", "supply.demand_m3_per_day", "supply.tank_m3"),
    ),
    Rule(
        "a kite with no balloon",
        _is_kite,
        _BALLOON
        | keys_in("balloon", "shape gas *_coefficient *_kg_m2 purity headroom_m")
        | keys_in("costs", "envelope_* hydrogen_* helium_*"),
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
        size="hose_diameter_mm",
    ),
    Rule(
        "a balloon whose volume is given",
        lambda scenario: scenario.is_practical and scenario.plant.balloon_volume_m3 is not None,
        {"plant.balloon_factor": "plant.balloon_volume_m3"},
        decided_by=("plant.balloon_volume_m3",),
        size="balloon_volume_m3",
    ),
    Rule(
        "a tether whose strength is given",
        lambda scenario: _is_airhes(scenario) and scenario.plant.tether_strength_n is not None,
        dict.fromkeys(("constants.tension_safety_factor", "risk.design_breaks_per_year"), "plant.tether_strength_n"),
        decided_by=("plant.tether_strength_n",),
        size="tether_strength_n",
    ),
    Rule(
        "a collector that is known only by its table of coefficients",
        lambda scenario: scenario.is_practical and not _is_woven(scenario),
        keys_in(
            "mesh", "shade layers fibre_mm mass_kg_m2 screen_share droplets_* tilt_gain lift_share", "plant.collector"
        ),
        decided_by=("plant.collector",),
    ),
    Rule(
        "the closed form of practical hardware, which is always the integral",
        lambda scenario: scenario.is_practical,
        keys_in("design", "method"),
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
        keys_in("control", "avoid_frost") | keys_in("operations", "ice_limit_kg_m2") | keys_in("weather", "lwc_*"),
        decided_by=("plant.kind",),
    ),
    Rule(
        "a turbine, which cloud does not affect",
        lambda scenario: scenario.plant.kind == "aerial-turbine",
        keys_in("weather", "cloud_* wind_cloud_correlation"),
        decided_by=("plant.kind",),
    ),
    Rule(
        "a solar balloon, which stands on its base",
        lambda scenario: scenario.plant.kind == "solar-balloon",
        keys_in("control", "height_m dead_band_pct")
        | keys_in("operations", "winch_* trim_* lowest_*")
        | keys_in("weather", "cloud_base_* cloud_thickness_* estimate")
        | _GAS,
        decided_by=("plant.kind",),
    ),
]

RULES = [*_HARDWARE_RULES, *_SIZING_RULES, *_RELATED_PLANT_RULES]
