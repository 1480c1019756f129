"""A plain simulator that takes one sample after another. The engine must equal it.

It shares with the engine only the physics of one instant (`Physics`) and the outages' random streams.
"""

from collections import Counter
from math import ceil

import numpy as np

from sim.engine.flight import Physics
from sim.engine.outages import OUTAGE_CAUSES

HOUR = 3_600_000


def draw_outages(outages, has_gas, until):
    plans = {
        "failure": outages.mtbf_h and (lambda rng: (rng.exponential(outages.mtbf_h), rng.exponential(outages.mttr_h))),
        "maintenance": outages.maintenance_interval_days
        and (lambda rng: (24 * outages.maintenance_interval_days, rng.gamma(16, outages.maintenance_h / 16))),
        "gas_top_up": has_gas
        and outages.top_up_interval_days
        and (lambda rng: (24 * outages.top_up_interval_days, rng.gamma(16, outages.top_up_h / 16))),
    }
    for cause, draw in plans.items():
        rng, end = np.random.default_rng([outages.seed, 100 + OUTAGE_CAUSES.index(cause)]), 0
        while draw and end < until:
            wait, length = (max(round(hours * HOUR), 1) for hours in draw(rng))
            yield cause, end + wait, (end := end + wait + length)


def simulate(simulation, rules, weather, ordered_m):
    """Totals, and events as (ms of known weather, event, cause), for the threshold policy at the ordered heights."""
    plant, effects, operations, rig = simulation.plant, simulation.effects, simulation.operations, simulation.plant.rig
    record = simulation.record(weather)
    speed = operations.winch_speed_m_s / 1000
    has_winch = effects.operations and rig.tether_length_m > 0
    margin, hold = (rules.relaunch_margin_m_s, round(rules.relaunch_hold_h * HOUR)) if effects.operations else (0, 0)
    stops = (
        list(draw_outages(simulation.outages, rig.gas_volume_m3 > 0, record.end_ms[-1] - record.start_ms[0]))
        if effects.outages
        else []
    )
    no_fly = [
        [np.datetime64(stamp, "ms").astype(int) for stamp in period]
        for period in simulation.outages.no_fly
        if effects.outages
    ]
    totals, events, now, fair_since = Counter(), [], 0, -np.inf
    mode = target = why = None
    ice = tether = slope = 0.0

    for row in range(len(record.start_ms)):
        if not len(sky := record.sky(slice(row, row + 1))):
            continue
        start, end = now, now + int(sky.end_ms[0] - sky.start_ms[0])
        outages = stops + [("no_fly", *(start + int(edge - sky.start_ms[0]) for edge in period)) for period in no_fly]
        days = (now - max([0] + [b for cause, _, b in stops if cause == "gas_top_up" and b <= now])) / HOUR / 24
        gas = (1 - simulation.outages.gas_loss_pct_per_day / 100) ** days if effects.outages else 1.0
        physics = Physics(plant, effects, operations, sky, np.array([gas]))
        wanted = rig.standing_height_m or min(ordered_m[row], rig.tether_length_m)
        most = speed * rig.slope * (end - start)
        came_from = target if target is not None and effects.operations else wanted
        target = came_from + np.clip(wanted - came_from, -most, most)

        def fly(ice_kg, physics=physics, target=target, came_from=came_from, most=most):
            there, before = physics.fly(target, None, ice_kg), physics.fly(came_from, None, ice_kg)
            moving = abs(target - came_from) / most
            rates = {
                name: np.mean(rate + moving / 2 * (before.outputs[name] * before.airborne - rate))
                for name, rate in there.outputs.items()
            }
            return there, rates, max(there.gust_tension_n[0], before.gust_tension_n[0])

        clean, _, _ = fly(0.0)
        wind, freezing = clean.air.wind_speed_m_s[0], clean.freezing[0]
        tests = {
            "high_wind": wind > rules.vd_m_s,
            "low_wind": wind < rules.vr_m_s,
            "icing": freezing and rules.avoid_frost,
            "no_lift": not clean.airborne[0],
        }
        bad_weather = next((cause for cause, holds in tests.items() if holds), None)
        marginal = wind > rules.vd_m_s - margin or (rules.vr_m_s > 0 and wind < rules.vr_m_s + margin)
        unfair = bad_weather or ("icing" if freezing else "relaunch_wait" if marginal else None)

        while now < end:
            outage = min((cause for cause, a, b in outages if a <= now < b), key=OUTAGE_CAUSES.index, default=None)
            until = min([end] + [edge for _, a, b in outages for edge in (a, b) if edge > now])
            down, tether_before, change = outage or bad_weather, tether, None
            mode = mode or ("grounded" if down else "operating")
            paid = round(tether / speed) if has_winch else 0
            if mode == "operating" and not down:
                flight, rates, peak = fly(ice)
                if ice >= operations.ice_limit_kg_m2 * rig.icing_area_m2 or not flight.airborne[0]:
                    down = "icing"
                elif ice and flight.air.temperature_c[0] >= 0:
                    ice = 0.0
                    events.append((now, "ice_shed", "thaw"))
                    continue
            if mode in ("operating", "launching") and down:
                change, why = ("descending", "descend", down), down
            elif mode == "descending" and paid == 0:
                change, ice, tether = ("grounded", "landed", why), 0.0, 0.0
            elif mode == "grounded" and not (outage or unfair) and now >= fair_since + hold:
                change = ("launching", "launch", "fair_weather")
            elif mode == "launching" and paid >= (needed := round(clean.tether_m[0] / speed) if has_winch else 0):
                change = ("operating", "on_station", "launch_complete")
            if change:
                mode = change[0]
                events.append((now, *change[1:]))
                continue

            if mode == "grounded":
                until = until if outage or unfair else min(until, fair_since + hold)
                tension = peak = 0.0
            elif mode == "operating":
                if kg_per_ms := rates["ice_m3_per_h"] * 1000 / HOUR:
                    until = now + ceil(
                        min((operations.ice_limit_kg_m2 * rig.icing_area_m2 - ice) / kg_per_ms, until - now)
                    )
                    ice += kg_per_ms * (until - now)
                tether, tension = flight.tether_m[0], flight.tension_n[0]
                slope = flight.height_m[0] / tether if tether else 0
                totals.update(
                    {
                        name.removesuffix("_per_h").replace("power_kw", "energy_kwh"): rate * (until - now) / HOUR
                        for name, rate in rates.items()
                    }
                )
            else:
                until = min(until, now + (needed - paid if mode == "launching" else paid))
                slope = clean.height_m[0] / clean.tether_m[0] if mode == "launching" else slope
                tether = (paid + (until - now) * (1 if mode == "launching" else -1)) * speed
                air = sky.at(slope * max(tether, paid * speed))
                (tension,), (peak,) = physics.tensions_n(air, plant.respond(air, effects), None, ice)
            totals[mode] += (until - now) / HOUR
            totals[(outage or unfair or "relaunch_wait") if mode == "grounded" else "flying"] += (until - now) / HOUR
            totals["winch_energy_kwh"] += (
                effects.operations * max(tether_before - tether, 0) * tension / operations.winch_efficiency / 3.6e6
            )
            totals["peak_tension_n"] = max(totals["peak_tension_n"], peak)
            now = until
        fair_since = end if unfair else fair_since
    return totals, events
