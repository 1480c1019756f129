"""A plain simulator that takes one sample after another. The engine must equal it.

It shares with the engine only the physics of one instant (`Physics`, `Exposure`) and the random streams.
"""

from collections import Counter
from dataclasses import replace
from math import ceil, exp

import numpy as np

from sim.engine.causes import OUTAGE_CAUSES
from sim.engine.flight import Physics
from sim.engine.hazard import Exposure
from sim.engine.outages import STREAMS
from sim.engine.wind_downscaling import WindDownscaler

HOUR = 3_600_000


def draw_outages(simulation, until):
    """Each stop keeps its place in the calendar, and lasts longer by the time that it takes to land."""
    outages, effects, rig = simulation.outages, simulation.effects, simulation.plant.rig
    risk = effects.uptime and rig.perils and rig.perils.risk
    landing = round(1000 * rig.tether_length_m / simulation.operations.winch_speed_m_s) if effects.operations else 0
    plans = (
        {
            "failure": outages.mtbf_h
            and (lambda rng: (rng.exponential(outages.mtbf_h), rng.exponential(outages.mttr_h))),
            "maintenance": outages.maintenance_interval_days
            and (lambda rng: (24 * outages.maintenance_interval_days, rng.gamma(16, outages.maintenance_h / 16))),
            "gas_top_up": rig.gas_volume_m3
            and outages.top_up_interval_days
            and (lambda rng: (24 * outages.top_up_interval_days, rng.gamma(16, outages.top_up_h / 16))),
        }
        if effects.outages
        else {}
    )
    plans["other_stop"] = risk and (
        lambda rng: (rng.exponential(risk.stop_h / (1 / risk.uptime - 1)), rng.exponential(risk.stop_h))
    )
    for cause, draw in plans.items():
        rng, end = np.random.default_rng([outages.seed, STREAMS[cause]]), 0
        while draw and end < until:
            wait, length = (max(round(hours * HOUR), 1) for hours in draw(rng))
            start = max(end + wait - landing * bool(end), end + 1)
            yield cause, start, (end := start + landing + length)


def hazards_per_ms(rig, downscaler, record, atmosphere, flight, stays_up):
    """Of turbulence, squalls and lightning."""
    wind, limit = flight.air.wind_speed_m_s, rig.perils.cut_out_m_s
    place = (
        downscaler.neighbour_rises(record, atmosphere.rows),
        flight.height_m,
        np.full(1, flight.air_density_kg_m3),
        flight.still_lift_n,
    )
    down = np.array([np.inf if stays_up and wind[0] > limit else limit])
    exposure = Exposure(
        rig.perils, rig.strength_n, downscaler, atmosphere.start_ms, atmosphere.end_ms, wind, *place, np.ones(1), down
    )
    return exposure.hazards_hz()[:, 0] / 1000


def simulate(simulation, rules, weather, ordered_m):
    """Totals, events and losses, as (ms of known weather, event, cause), of the threshold policy at these heights."""
    plant, effects, operations, rig = simulation.plant, simulation.effects, simulation.operations, simulation.plant.rig
    record = simulation.record(weather)
    speed = operations.winch_speed_m_s / 1000
    has_winch = effects.operations and rig.tether_length_m > 0
    waits = effects.operations and not rig.is_net
    margin, hold = (rules.relaunch_margin_m_s, round(rules.relaunch_hold_h * HOUR)) if waits else (0, 0)
    stops = list(draw_outages(simulation, record.end_ms[-1] - record.start_ms[0]))
    perils, fate = effects.losses and rig.perils, np.random.default_rng([simulation.outages.seed, STREAMS["loss"]])
    downscaler = perils and WindDownscaler.fitted(record, perils.working_height_m, simulation.outages.seed)
    luck, trim_ms = fate.exponential(), round(operations.trim_interval_h * HOUR)
    no_fly = [
        [np.datetime64(stamp, "ms").astype(int) for stamp in period]
        for period in simulation.outages.no_fly
        if effects.outages
    ]
    totals, events, losses, now, fair_since = Counter(), [], [], 0, -np.inf
    mode = target = why = winched = filled = None
    ice = tether = slope = trimmed = held = 0.0

    for row in range(len(record.start_ms)):
        if not len(atmosphere := record.atmosphere(slice(row, row + 1))):
            continue
        start, end = now, now + int(atmosphere.end_ms[0] - atmosphere.start_ms[0])
        outages = stops + [
            ("no_fly", *(start + int(edge - atmosphere.start_ms[0]) for edge in period)) for period in no_fly
        ]
        if filled != (filled := max([0] + [b for cause, _, b in stops if cause == "gas_top_up" and b <= now])):
            unvented = 1.0
        days = (now - filled) / HOUR / 24
        gas = (1 - simulation.outages.gas_loss_pct_per_day / 100) ** days if effects.outages else 1.0
        physics = foreseen = Physics(plant, effects, operations, atmosphere, np.array([gas]))
        wanted = rig.standing_height_m or min(ordered_m[row], rig.tether_length_m)
        most = speed * rig.slope * (end - start)
        came_from = target if target is not None and effects.operations else wanted
        target = came_from + np.clip(wanted - came_from, -most, most)

        def fly(
            ice_kg, physics, target=target, came_from=came_from, most=most, winched=winched, reach=speed * (end - start)
        ):
            there, before = physics.fly(target, None, ice_kg), physics.fly(came_from, None, ice_kg)
            moving = abs(target - came_from) / most
            rates = {
                name: np.mean(rate + moving / 2 * (before.outputs[name] * before.airborne - rate))
                for name, rate in there.outputs.items()
            }
            if has_winch and winched is not None:
                length = np.clip(there.tether_m, winched - reach, winched + reach)
                there = replace(there, tether_m=length, height_m=np.minimum(there.height_m, length))
            return there, rates, max(there.gust_tension_n[0], before.gust_tension_n[0])

        clean, _, _ = fly(0.0, foreseen)
        wind = clean.air.wind_speed_m_s[0]
        tests = {
            "high_wind": wind > rules.vd_m_s,
            "low_wind": wind < rules.vr_m_s,
            "icing": clean.freezing[0] and rules.avoid_frost,
        }
        if effects.outages and effects.real_balloon and rig.perils:
            if clean.airborne[0] and not any([*tests.values(), *clean.limits.values()]):
                room = exp(-max(clean.height_m[0] - rig.pressure_height_m, 0) / 10_400)
                totals["vented_m3"] += rig.gas_volume_m3 * max(gas * unvented - room, 0)
                unvented = min(unvented, room / gas)
            physics = replace(foreseen, gas=np.array([gas * unvented]))
            clean, _, _ = fly(0.0, physics)
        winched, freezing = clean.tether_m[0], clean.freezing[0]
        tests |= {"no_lift": not clean.airborne[0]} | {cause: holds[0] for cause, holds in clean.limits.items()}
        bad_weather = next((cause for cause, holds in tests.items() if holds), None)
        is_trimmed = target != came_from or -atmosphere.start_ms[0] % trim_ms < end - start

        # Step through the sample's outages for the moment, if any, at which the plant's luck runs out.
        at = start
        while perils and at < end:
            causes = [cause for cause, a, b in outages if a <= at < b]
            until = min([end] + [edge for _, a, b in outages for edge in (a, b) if edge > at])
            is_exposed = not causes and (
                bad_weather is None or (bad_weather == "high_wind" and wind > perils.cut_out_m_s)
            )
            rates = [*hazards_per_ms(rig, downscaler, record, atmosphere, clean, bad_weather is None) * is_exposed]
            rates.append(perils.risk.mishaps_per_year / 8760 / HOUR)
            if "loss" not in causes and luck < sum(rates) * (until - at):
                until = at + int(luck / sum(rates))
                peril = np.searchsorted(np.cumsum(rates), fate.random() * sum(rates))
                losses.append((until, "loss", ["turbulence", "squall", "lightning", "mishap"][peril]))
                stops.append(("loss", until, until + round(perils.risk.loss_days * 24 * HOUR)))
                outages, luck = [*outages, stops[-1]], fate.exponential()
            elif "loss" not in causes:
                luck -= sum(rates) * (until - at)
            at = until
        marginal = wind > rules.vd_m_s - margin or (rules.vr_m_s > 0 and wind < rules.vr_m_s + margin)
        unfair = bad_weather or ("icing" if freezing else "relaunch_wait" if marginal else None)

        while now < end:
            outage = min((cause for cause, a, b in outages if a <= now < b), key=OUTAGE_CAUSES.index, default=None)
            until = min([end] + [edge for _, a, b in outages for edge in (a, b) if edge > now])
            down, change = outage or bad_weather, None
            mode = mode or ("grounded" if down else "operating")
            paid = round(tether / speed) if has_winch else 0
            if mode == "operating" and not down:
                flight, rates, peak = fly(ice, physics)
                if ice >= operations.ice_limit_kg_m2 * rig.icing_area_m2 or not flight.airborne[0]:
                    down = "icing"
                elif ice and flight.air.temperature_c[0] >= 0:
                    ice = 0.0
                    events.append((now, "ice_shed", "thaw"))
                    continue
            if mode in ("operating", "launching") and down == "loss":
                change, ice, tether = ("grounded", "fell", down), 0.0, 0.0
            elif mode in ("operating", "launching") and down:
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
                inflow = (rates["catch_m3_per_h"] - rates["ice_m3_per_h"]) * (until - now) / HOUR
                wetting = min(inflow, rig.hold_up_m3 * effects.hold_up - held)
                held = held + wetting if inflow else 0.0
                for name in ("water_m3_per_h", "spill_m3_per_h", "power_kw") if inflow else ():
                    rates[name] *= 1 - wetting / inflow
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
                air = atmosphere.at(slope * max(tether, paid * speed))
                (tension,), (peak,) = physics.tensions_n(air, plant.respond(air, effects), None, ice)
            totals[mode] += (until - now) / HOUR
            totals[(outage or unfair or "relaunch_wait") if mode == "grounded" else "flying"] += (until - now) / HOUR
            if mode != "operating" or is_trimmed:
                work_j = effects.operations * max(trimmed - tether, 0) * tension
                totals["winch_energy_kwh"] += work_j / operations.winch_efficiency / 3.6e6
                trimmed = tether
            held = held if mode == "operating" else 0.0
            totals["peak_tension_n"] = max(totals["peak_tension_n"], peak)
            now = until
        fair_since = end if unfair else fair_since
    return totals, events, losses
