"""Keys that the control policy or an effect switches off."""

from .rule import Rule, keys_in


def _effect_rule(effect: str, keys: dict[str, str | None], kinds: tuple[str, ...] = ()) -> Rule:
    """`kinds` limits the rule to some kinds of plant."""
    return Rule(
        f"a run with effects.{effect} off",
        lambda scenario: not getattr(scenario.effects, effect) and (not kinds or scenario.plant.kind in kinds),
        keys,
        decided_by=(f"effects.{effect}",),
        is_partial=True,  # The closed form of practical hardware has no switches.
    )


def _policy_rule(policy: str, names: str) -> Rule:
    """For the keys that only one built-in policy reads. A policy of the user's may read any."""
    return Rule(
        "this policy",
        lambda scenario: scenario.control.policy != policy and ":" not in scenario.control.policy,
        keys_in("control", names, f"control.policy={policy}"),
        decided_by=("control.policy",),
        is_partial=True,  # `compare` tries the other policies.
    )


RULES = [
    _policy_rule("cloud-following", "dead_band_pct"),
    _policy_rule("cloud-seeking", "search_*"),
    _policy_rule("look-ahead", "forecast_* launch_cost_h"),
    _policy_rule("on-demand", "refill_below_pct"),
    Rule(
        "the policy optimal, which never waits to relaunch",
        lambda scenario: scenario.control.policy == "optimal",
        keys_in("control", "relaunch_*"),
        decided_by=("control.policy",),
        is_partial=True,  # `compare` tries the other policies.
    ),
    Rule(
        "a crew that works all day",
        lambda scenario: not scenario.crew.has_shift,
        {"crew.time_zone": "crew.shift"},
        decided_by=("crew.shift",),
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
    _effect_rule("operations", keys_in("operations", "winch_* trim_* gust_factor") | keys_in("control", "relaunch_*")),
    _effect_rule("icing", keys_in("operations", "ice_limit_kg_m2") | keys_in("control", "avoid_frost")),
    _effect_rule("outages", keys_in("outages", "maintenance_* gas_* top_up_* mtbf_h mttr_h no_fly")),
    _effect_rule("drainage", keys_in("mesh", "gutter_share blow_off_m_s"), kinds=("airhes",)),
    _effect_rule("hold_up", keys_in("mesh", "hold_up_kg_m2"), kinds=("net",)),
    _effect_rule("uptime", keys_in("risk", "uptime stop_h")),
    _effect_rule("losses", keys_in("risk", "squall* mishaps_* flashes_* lightning_* loss_days")),
]
