"""A plain simulator that takes one sample after another, with no SimPy. The engine must equal it.

It shares with the engine only the physics of one instant (`Physics`, `Exposure`) and the random streams.
"""

from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta
from math import ceil, exp, inf

import numpy as np

from sim.engine.flight import Physics
from sim.engine.hazard import Exposure
from sim.engine.outages import STREAMS
from sim.engine.wind_downscaling import WindDownscaler

HOUR = 3_600_000
RANKED_CAUSES = ["loss", "failure", "maintenance", "gas_top_up", "no_fly", "other_stop"]


def simulate(simulation, rules, weather, ordered_m):
    """The plants after a run of the threshold policy at these heights. Each has its `totals` and its `events`."""
    record = simulation.record(weather)
    plants = [Plant(simulation, rules, record, number) for number in range(simulation.fleet.plants)]
    now = 0
    for row in range(len(record.start_ms)):
        atmosphere = record.atmosphere(slice(row, row + 1))
        if not len(atmosphere):
            continue
        time_less_clock = int(atmosphere.start_ms[0]) - now
        end = int(atmosphere.end_ms[0]) - time_less_clock
        for plant in plants:
            plant.enter_sample(atmosphere, ordered_m[row], now, end, plants[0].stops)
        while now < end:
            is_on_shift, shift_change = shift_at(simulation.crew, now + time_less_clock)
            for plant in plants:
                plant.update_stops(now)
            while True:
                for plant in plants:
                    plant.change_mode(now)
                if not (is_on_shift and send_a_team(plants, simulation.crew.teams or inf)):
                    break
            changes = [plant.next_change(now, end, is_on_shift) for plant in plants]
            until = min(*changes, shift_change - time_less_clock)
            for plant in plants:
                plant.pass_time(now, until)
            now = until
        for plant in plants:
            plant.fair_since = end if plant.unfair else plant.fair_since
    return plants


def shift_at(crew, time_ms):
    """Whether the teams are at work at a time since 1970, and when that changes."""
    if not crew.shift:
        return True, inf
    start_h, end_h = crew.shift
    today = datetime.fromtimestamp(time_ms // 1000, crew.zone).replace(hour=0, minute=0, second=0)
    for day in (-1, 0, 1):
        start = (today + timedelta(day, hours=start_h)).timestamp() * 1000
        end = (today + timedelta(day + (end_h < start_h), hours=end_h)).timestamp() * 1000
        if time_ms < end:
            return (True, round(end)) if time_ms >= start else (False, round(start))
    raise AssertionError("tomorrow's shift ends after today")


def send_a_team(plants, teams):
    """Launches go first, and then the jobs that have waited longest."""
    jobs = [job for plant in plants for job in (plant.launch, *plant.stops)]
    queue = [job for job in jobs if job.asked is not None and not job.has_team]
    if not queue or sum(job.has_team for job in jobs) >= teams:
        return False
    min(queue, key=lambda job: (job.cause != "launch", job.asked)).has_team = True
    return True


class Job:
    def __init__(self, cause):
        self.cause = cause
        self.asked = None
        self.has_team = False

    def dismiss(self):
        self.asked = None
        self.has_team = False


class Stop(Job):
    """One kind of outage. It lasts for the landing, then for any wait, and then for the work."""

    def __init__(self, cause, draw, seed, landing, first_share):
        super().__init__(cause)
        self.draw = draw
        self.seed = seed
        self.landing = landing
        self.first_share = first_share
        self.upcoming = self.calendar()
        self.start, self.work = next(self.upcoming)
        self.planned_end = self.start + landing + self.work

    def calendar(self):
        """The start and the work of each stop, were the crew always on time."""
        rng = np.random.default_rng(self.seed)
        end = 0
        while True:
            wait_h, work_h = self.draw(rng)
            wait = round(wait_h * HOUR) - self.landing if end else round(wait_h * self.first_share * HOUR)
            start = end + max(wait, 1)
            work = max(round(work_h * HOUR), 1)
            end = start + self.landing + work
            yield start, work

    def update(self, now):
        if self.asked is None and now >= self.start + self.landing:
            self.asked = now
            self.has_team = self.cause == "other_stop"
        if self.asked is not None and self.work <= 0:
            self.dismiss()
            self.plan_next(now)

    def plan_next(self, now):
        """A failure's clock starts at the repair. A planned stop keeps its date, or is done with a late one."""
        last_end = self.planned_end
        while self.planned_end <= now:
            start, self.work = next(self.upcoming)
            self.planned_end = start + self.landing + self.work
            if self.cause == "failure":
                self.start = now + start - last_end
                return
        self.start = max(start, now)
        self.work = self.planned_end - self.start - self.landing


class Plant:
    def __init__(self, simulation, rules, record, number):
        self.simulation = simulation
        self.rules = rules
        self.record = record
        self.effects = effects = simulation.effects
        self.operations = operations = simulation.operations
        self.rig = rig = simulation.plant.rig
        self.speed = operations.winch_speed_m_s / 1000
        self.has_winch = effects.operations and rig.tether_length_m > 0
        waits = effects.operations and not rig.is_net
        self.margin = rules.relaunch_margin_m_s * waits
        self.hold = round(rules.relaunch_hold_h * HOUR) * waits
        self.ice_limit = operations.ice_limit_kg_m2 * rig.icing_area_m2

        def seed(cause):
            return [simulation.outages.seed, STREAMS[cause], number]

        landing = round(rig.tether_length_m / self.speed) if effects.operations else 0
        spread = 1 - number / simulation.fleet.plants
        every = [
            Stop(cause, draw, seed(cause), landing, spread if cause in ("maintenance", "gas_top_up") else 1)
            for cause, draw in draws_of(simulation).items()
        ]
        self.every_stop = every
        self.stops = [stop for stop in every if stop.cause != "other_stop"]
        self.launch = Job("launch")
        self.perils = effects.losses and rig.perils
        if self.perils:
            self.downscaler = WindDownscaler.fitted(record, self.perils.working_height_m, simulation.outages.seed)
        self.crash_rng = np.random.default_rng(seed("loss"))
        self.hazard_left = self.crash_rng.exponential()
        self.crash_at = None
        self.rebuilt_at = 0

        self.totals = Counter()
        self.events = []
        self.fair_since = -inf
        self.mode = self.target = self.why = self.winched = self.filled = None
        self.ice = self.tether = self.slope = self.trimmed = self.held = 0.0
        self.is_parked = False
        self.accounted_until = 0

    def enter_sample(self, atmosphere, ordered_m, start, end, first_plants_stops):
        """Work out the flight, and what the policy makes of it."""
        effects, rig, rules = self.effects, self.rig, self.rules
        self.atmosphere = atmosphere
        periods = self.simulation.outages.no_fly if effects.outages else []
        time_less_clock = int(atmosphere.start_ms[0]) - start
        self.no_fly = [[int(np.datetime64(t, "ms").astype(int)) - time_less_clock for t in each] for each in periods]
        gas = self.gas_at(start, first_plants_stops)
        self.physics = Physics(self.simulation.plant, effects, self.operations, atmosphere, np.array([gas]))
        wanted = rig.standing_height_m or min(ordered_m, rig.tether_length_m)
        self.reach = self.speed * (end - start)
        self.came_from = self.target if self.target is not None and effects.operations else wanted
        most = self.reach * rig.slope
        self.target = self.came_from + np.clip(wanted - self.came_from, -most, most)
        self.moving = abs(self.target - self.came_from) / most
        self.winched_before = self.winched

        clean = self.fly(0.0)[0]
        wind = clean.air.wind_speed_m_s[0]
        tests = {
            "high_wind": wind > rules.vd_m_s,
            "low_wind": wind < rules.vr_m_s,
            "icing": clean.freezing[0] and rules.avoid_frost,
        }
        if effects.outages and effects.real_balloon and rig.perils:
            if clean.airborne[0] and not any([*tests.values(), *clean.limits.values()]):
                room = exp(-max(clean.height_m[0] - rig.pressure_height_m, 0) / 10_400)
                self.totals["vented_m3"] += rig.gas_volume_m3 * max(gas * self.unvented - room, 0)
                self.unvented = min(self.unvented, room / gas)
            self.physics = replace(self.physics, gas=np.array([gas * self.unvented]))
            clean = self.fly(0.0)[0]
        self.clean = clean
        self.winched = clean.tether_m[0]
        tests |= {"no_lift": not clean.airborne[0]} | {cause: holds[0] for cause, holds in clean.limits.items()}
        self.bad_weather = next((cause for cause, holds in tests.items() if holds), None)
        is_marginal = wind > rules.vd_m_s - self.margin or (rules.vr_m_s > 0 and wind < rules.vr_m_s + self.margin)
        self.unfair = self.bad_weather or ("icing" if clean.freezing[0] else "relaunch_wait" if is_marginal else None)
        trim_ms = round(self.operations.trim_interval_h * HOUR)
        self.is_trimmed = self.moving or -atmosphere.start_ms[0] % trim_ms < end - start
        if self.perils:
            is_over = self.bad_weather == "high_wind" and wind > self.perils.cut_out_m_s
            self.flight_hazards = self.hazards_per_ms() * (self.bad_weather is None or is_over)

    def gas_at(self, now, stops):
        """By a calendar of top-ups."""
        filled = 0
        for stop in stops:
            for start, work in stop.calendar() if stop.cause == "gas_top_up" else ():
                if start + stop.landing + work > now:
                    break
                filled = start + stop.landing + work
        if filled != self.filled:
            self.filled = filled
            self.unvented = 1.0
        kept_per_day = 1 - self.simulation.outages.gas_loss_pct_per_day / 100
        return kept_per_day ** ((now - filled) / HOUR / 24) if self.effects.outages and self.rig.gas_volume_m3 else 1.0

    def fly(self, ice_kg):
        """The flight, its rates and its peak tension. On the move, it yields the mean of both heights."""
        there = self.physics.fly(self.target, None, ice_kg)
        before = self.physics.fly(self.came_from, None, ice_kg) if self.moving else there
        rates = {
            name: np.mean(rate + self.moving / 2 * (before.outputs[name] * before.airborne - rate))
            for name, rate in there.outputs.items()
        }
        if self.has_winch and self.winched_before is not None:
            length = np.clip(there.tether_m, self.winched_before - self.reach, self.winched_before + self.reach)
            there = replace(there, tether_m=length, height_m=np.minimum(there.height_m, length))
        return there, rates, max(there.gust_tension_n[0], before.gust_tension_n[0])

    def hazards_per_ms(self):
        """Of turbulence, squalls and lightning."""
        flight, atmosphere = self.clean, self.atmosphere
        wind = flight.air.wind_speed_m_s
        stays_up = self.bad_weather is None and wind[0] > self.perils.cut_out_m_s
        exposure = Exposure(
            self.perils,
            self.rig.strength_n,
            self.downscaler,
            atmosphere.start_ms,
            atmosphere.end_ms,
            wind,
            self.downscaler.neighbour_rises(self.record, atmosphere.rows),
            flight.height_m,
            np.full(1, flight.air_density_kg_m3),
            flight.still_lift_n,
            np.ones(1),
            np.array([inf if stays_up else self.perils.cut_out_m_s]),
        )
        return exposure.hazards_hz()[:, 0] / 1000

    def update_stops(self, now):
        if self.crash_at == now:
            shares = np.cumsum(self.hazards)
            peril = np.searchsorted(shares, self.crash_rng.random() * shares[-1])
            self.events.append((now, "loss", ["turbulence", "squall", "lightning", "mishap"][peril]))
            self.rebuilt_at = now + round(self.perils.risk.loss_days * 24 * HOUR)
            self.hazard_left = self.crash_rng.exponential()
        for stop in self.every_stop:
            stop.update(now)
            stop.update(now)  # The next may start at once.
        causes = [stop.cause for stop in self.every_stop if stop.start <= now]
        causes += ["no_fly" for start, end in self.no_fly if start <= now < end]
        causes += ["loss"] if now < self.rebuilt_at else []
        self.outages = sorted(causes, key=RANKED_CAUSES.index)

    def change_mode(self, now):
        """Go through all the changes of this instant."""
        while self.accounted_until == now:
            change = self.next_mode(now)
            if not change:
                return
            self.mode = change[0]
            self.events.append((now, *change[1:]))
            if self.mode != "launching":
                self.launch.dismiss()
            if self.mode == "grounded" or change[1] == "ice_shed":
                self.ice = 0.0
            if self.mode == "grounded":
                self.tether = 0.0

    def next_mode(self, now):
        down = self.outages[0] if self.outages else self.bad_weather
        self.mode = self.mode or ("grounded" if down else "operating")
        self.paid = round(self.tether / self.speed) if self.has_winch else 0
        self.needed = round(self.clean.tether_m[0] / self.speed) if self.has_winch else 0
        if self.mode == "operating" and not down:
            self.flown = self.fly(self.ice)
            if self.ice >= self.ice_limit or not self.flown[0].airborne[0]:
                down = "icing"
            elif self.ice and self.flown[0].air.temperature_c[0] >= 0:
                return "operating", "ice_shed", "thaw"
        if self.mode in ("operating", "launching") and down:
            self.why = down
            return ("grounded", "fell", down) if down == "loss" else ("descending", "descend", down)
        if self.mode == "descending" and self.paid == 0:
            return "grounded", "landed", self.why
        if self.mode == "launching" and self.paid >= self.needed:
            return "operating", "on_station", "launch_complete"
        if self.mode != "grounded":
            return None
        if self.outages or self.unfair or now < self.fair_since + self.hold:
            self.launch.dismiss()
        elif self.launch.has_team or not self.has_winch:
            self.is_parked = False
            return "launching", "launch", "fair_weather"
        elif self.launch.asked is None:
            self.launch.asked = now
        return None

    def next_change(self, now, end, is_on_shift):
        """Also finds who is at work and who waits, now that the teams have been sent."""
        active = [stop for stop in self.every_stop if stop.asked is not None]
        self.at_work = [stop for stop in active if stop.has_team and (is_on_shift or stop.cause == "other_stop")]
        waiting = [stop.cause for stop in active if stop not in self.at_work]
        is_waiting = bool(waiting) or (self.launch.asked is not None and not self.launch.has_team)
        self.is_parked |= is_waiting
        others = [cause for cause in self.outages if cause not in waiting]
        self.ground_cause = others[0] if others else "crew_wait" if is_waiting else self.unfair or "relaunch_wait"

        times = [end, self.rebuilt_at, *(edge for period in self.no_fly for edge in period)]
        times += [stop.start for stop in self.every_stop] + [now + stop.work for stop in self.at_work]
        if self.mode == "grounded":
            times += [self.fair_since + self.hold]
        elif self.mode == "operating":
            kg_per_ms = self.flown[1]["ice_m3_per_h"] * 1000 / HOUR
            if kg_per_ms:
                times += [self.accounted_until + ceil(min((self.ice_limit - self.ice) / kg_per_ms, end))]
        else:
            times += [self.accounted_until + (self.needed - self.paid if self.mode == "launching" else self.paid)]
        self.crash_at = None
        if self.perils and now >= self.rebuilt_at:
            is_exposed = not self.outages and not self.is_parked
            self.hazards = [*self.flight_hazards * is_exposed, self.perils.risk.mishaps_per_year / 8760 / HOUR]
            self.crash_at = now + max(int(self.hazard_left / sum(self.hazards)), 1)
            times.append(self.crash_at)
        self.own_change = min(time for time in times if time > now)
        landings = [stop.start + stop.landing for stop in self.every_stop]
        return min([self.own_change, *(time for time in landings if time > now)])

    def pass_time(self, now, until):
        for stop in self.at_work:
            stop.work -= until - now
        if self.crash_at is not None:
            self.hazard_left -= sum(self.hazards) * (until - now)
        # Loads and ice are taken as constant through a stretch aloft, so no other plant may cut one short.
        if self.mode == "grounded" or until == self.own_change:
            self.account(until - self.accounted_until)
            self.accounted_until = until

    def account(self, length):
        hours = length / HOUR
        tension = peak = 0.0
        if self.mode == "operating":
            flight, rates, peak = self.flown
            self.ice += rates["ice_m3_per_h"] * 1000 * hours
            self.tether, tension = flight.tether_m[0], flight.tension_n[0]
            self.slope = flight.height_m[0] / self.tether if self.tether else 0
            self.collect(dict(rates), hours)
        elif self.mode != "grounded":
            if self.mode == "launching":
                self.slope = self.clean.height_m[0] / self.clean.tether_m[0]
            self.tether = (self.paid + (length if self.mode == "launching" else -length)) * self.speed
            air = self.atmosphere.at(self.slope * max(self.tether, self.paid * self.speed))
            response = self.simulation.plant.respond(air, self.effects)
            (tension,), (peak,) = self.physics.tensions_n(air, response, None, self.ice)
        self.totals[self.mode] += hours
        self.totals[self.ground_cause if self.mode == "grounded" else "flying"] += hours
        if self.mode != "operating" or self.is_trimmed:
            work_j = self.effects.operations * max(self.trimmed - self.tether, 0) * tension
            self.totals["winch_energy_kwh"] += work_j / self.operations.winch_efficiency / 3.6e6
            self.trimmed = self.tether
        self.held = self.held if self.mode == "operating" else 0.0
        self.totals["peak_tension_n"] = max(self.totals["peak_tension_n"], peak)

    def collect(self, rates, hours):
        """Each entry into cloud first wets the mesh."""
        inflow = (rates["catch_m3_per_h"] - rates["ice_m3_per_h"]) * hours
        wetting = min(inflow, self.rig.hold_up_m3 * self.effects.hold_up - self.held)
        self.held = self.held + wetting if inflow else 0.0
        for name in ("water_m3_per_h", "spill_m3_per_h", "power_kw") if inflow else ():
            rates[name] *= 1 - wetting / inflow
        for name, rate in rates.items():
            self.totals[name.removesuffix("_per_h").replace("power_kw", "energy_kwh")] += rate * hours


def draws_of(simulation):
    """For each kind of outage, how to draw the hours until the next, and the hours of work."""
    outages, effects, rig = simulation.outages, simulation.effects, simulation.plant.rig
    draws = {}
    if effects.outages and outages.mtbf_h:
        draws["failure"] = lambda rng: (rng.exponential(outages.mtbf_h), rng.exponential(outages.mttr_h))
    if effects.outages and outages.maintenance_interval_days:
        maintenance_h = 24 * outages.maintenance_interval_days
        draws["maintenance"] = lambda rng: (maintenance_h, rng.gamma(16, outages.maintenance_h / 16))
    if effects.outages and rig.gas_volume_m3 and outages.top_up_interval_days:
        draws["gas_top_up"] = lambda rng: (24 * outages.top_up_interval_days, rng.gamma(16, outages.top_up_h / 16))
    if effects.uptime and rig.perils:
        risk = rig.perils.risk
        between_h = risk.stop_h / (1 / risk.uptime - 1)
        draws["other_stop"] = lambda rng: (rng.exponential(between_h), rng.exponential(risk.stop_h))
    return draws
