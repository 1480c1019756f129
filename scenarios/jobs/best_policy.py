"""The best policy of a comparison: its lead over the runner-up, and the keys with which a run gives its figures."""

from dataclasses import dataclass
from math import inf, isclose

from airhes_model import DesignError

from ..definition.keys import Data, keys_of
from ..definition.scenario import Scenario
from .compare import Comparison, PolicyResult
from .paired_differences import Difference, differences

#: The keys of `[plant]` that the design works out from the control, unless they are set.
_SIZES = ("hose_diameter_mm", "balloon_volume_m3", "tether_strength_n")
DELIVERED_COST = "delivered_cost_usd_m3"
#: Sizes are handed on with this many digits. Two that agree to one digit less are the same.
_DIGITS = 5


@dataclass(frozen=True)
class BestPolicy:
    """The policy that ranks first."""

    result: PolicyResult
    #: The next in rank, and the paired difference from it in the figure that is judged. None for a single policy.
    runner_up: PolicyResult | None
    lead: Difference | None
    #: The keys that make a run of the scenario give its figures. Empty if it needs none, or if it is a policy object.
    overrides: Data
    #: Whether a run with those keys has the hardware that was compared. Not every kind of plant has keys for its sizes.
    keeps_hardware: bool


def best_policy(outcome: Comparison) -> BestPolicy:
    """Rank the policies of a comparison, and tell how to fly the first."""
    best, *others = sorted(candidates(outcome), key=lambda row: _rank(row, outcome))
    runner_up = others[0] if others else None
    lead = differences(best.batch_sums, runner_up.batch_sums)[judged_by(outcome)] if runner_up else None

    scenario = outcome.scenario
    own_keys = {} if best.entry.policy or best.is_bound else best.entry.overrides
    changed = scenario.changed(own_keys)
    if changed.tables_in_use(finds_files=False) == scenario.tables_in_use(finds_files=False):
        return BestPolicy(best, runner_up, lead, {}, keeps_hardware=True)
    overrides = own_keys | _same_weather(scenario, changed)
    if outcome.is_resized:
        return BestPolicy(best, runner_up, lead, overrides, keeps_hardware=True)
    if not _has_hardware_of(changed, scenario):
        overrides |= _worked_out_sizes(scenario)
    return BestPolicy(best, runner_up, lead, overrides, _has_hardware_of(scenario.changed(overrides), scenario))


def candidates(outcome: Comparison) -> list[PolicyResult]:
    """The policies that are ranked. A bound is left out, unless there is nothing else."""
    return [row for row in outcome.results if not row.is_bound] or outcome.results


def judged_by(outcome: Comparison) -> str:
    """The name of the figure that decides the rank."""
    return DELIVERED_COST if outcome.is_by_delivery else outcome.product


def is_reliable(row: PolicyResult, outcome: Comparison) -> bool:
    """Whether a policy serves the demand on as many days as are wanted."""
    return 100 * (row.share_of_days_served or 0) >= outcome.scenario.supply.reliability_pct


def _rank(row: PolicyResult, outcome: Comparison) -> tuple[float, ...]:
    """No overload comes first. Then comes most yield, or else a reliable and cheap supply. The baseline wins a tie."""
    if outcome.is_by_delivery:
        merit = [not is_reliable(row, outcome), row.money.delivered_cost_usd_m3 or inf]
    else:
        merit = [-row.figures.rate(outcome.product)]
    return row.figures.overload_hours > 0, *merit, row is not outcome.baseline


def _same_weather(scenario: Scenario, changed: Scenario) -> Data:
    """The key that keeps the weather where it was compared, if a policy has another working height."""
    key = "weather.table_height_m" if scenario.weather.has_record else "weather.reference_height_m"
    is_moved = changed.value(key) != scenario.value(key) and not scenario.weather.is_fetched
    return {key: scenario.value(key)} if is_moved else {}


def _worked_out_sizes(scenario: Scenario) -> Data:
    """The sizes that a scenario leaves to its design, as keys."""
    declared = keys_of(scenario.table_types)
    design = scenario.built.design
    unset = [name for name in _SIZES if f"plant.{name}" in declared and getattr(scenario.plant, name) is None]
    return {f"plant.{name}": float(f"{getattr(design, name):.{_DIGITS}g}") for name in unset if getattr(design, name)}


def _has_hardware_of(changed: Scenario, scenario: Scenario) -> bool:
    """Whether a scenario sizes the same tether, balloon and hose as another."""

    def sizes(each: Scenario) -> list[float]:
        rig = each.built.rig
        bore_mm = getattr(each.built.design, "hose_diameter_mm", 0.0)
        return [rig.tether_length_m, rig.strength_n, rig.gas_volume_m3, bore_mm]

    try:
        pairs = zip(sizes(changed), sizes(scenario), strict=True)
    except DesignError:  # With this control, the design finds no sizes of its own.
        return False
    return all(isclose(size, compared, rel_tol=10 ** (1 - _DIGITS)) for size, compared in pairs)
