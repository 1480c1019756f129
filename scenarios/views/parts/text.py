"""The parts sheet as JSON and in words: what is too weak, what it costs, and the method behind it."""

from airhes_base.messages import Message, Proposal, paragraph
from airhes_model.practical import Balance

from ...compute.json_data import Json
from ...definition.default_ranges import hardware_ranges
from ...jobs.parts.costs import DRAWS, CostRange
from ...jobs.parts.margins import Part
from ...jobs.parts.sheet import Sheet, figures_of
from ...jobs.rounding import rounded_up
from ..margin_words import kilonewtons, margin_words, peak_words, stronger_tether
from ..months import month_names
from ..study import common_summary
from ..wording import count, dollars, duration, listed, number, percent, rough_dollars, safety, spoken
from .orders import order_of
from .us_rules import NOT_LEGAL_ADVICE, us_rules

#: The key with which a stronger part is entered.
_STRENGTH_KEYS = {
    "anchor": "parts.anchor_strength_n",
    "winch": "parts.winch_strength_n",
    "mesh_rigging": "parts.rigging_strength_n",
    "kite_bridle": "parts.bridle_strength_n",
}
#: A peak is told apart if it is this many times the one that is expected once a year.
_FAR_ABOVE_EXPECTED = 1.3


def summary(sheet: Sheet) -> Json:
    costs = sheet.costs
    gas = sheet.gas
    rows = [
        {"item": row.item, "quote_key": row.quote_key, "is_yearly": row.is_yearly, "is_quoted": row.is_quoted}
        | {"usd": row.usd._asdict()}
        for row in costs.rows
    ]
    return {
        "plants": sheet.scenario.fleet.plants,
        "required_margin": sheet.least_margin,
        "too_weak": [part.name for part in sheet.too_weak],
        "parts": [_part(sheet, part) for part in sheet.parts],
        "gas": gas and {"order": order_of(sheet, "gas"), **gas._asdict(), "margin": gas.margin},
        "mass_kg": sheet.masses_kg,
        "working_wind_m_s": sheet.flown.working_wind_m_s,
        "air_density_kg_m3": sheet.flown.density_kg_m3,
        "lift_budget": [_balance(each) for each in sheet.balances],
        "capital_usd": costs.capital._asdict(),
        "first_year_usd": costs.first_year._asdict(),
        "capital_and_first_year_usd": costs.both._asdict(),
        "crash_chance_first_year": costs.crash_chance,
        "costs": rows,
        "budget": _budget(sheet),
        "airspace": _airspace(sheet),
    } | common_summary(sheet, _method(sheet), _warnings(sheet))


def _part(sheet: Sheet, part: Part) -> Json:
    return {
        "name": part.name,
        "order": order_of(sheet, part.name),
        **figures_of(part),
        "is_to_ask_for": part.is_to_ask_for,
        "peak_from": part.peak.method.removesuffix("_n"),
        "peaks": part.peak._asdict(),
    }


def _balance(balance: Balance) -> Json:
    tether = balance.tether
    return {
        "wind_m_s": balance.wind_m_s,
        "is_wet": balance.is_wet,
        "upward_n": balance.forces_n,
        "height_m": float(tether.height_m[-1]),
        "downwind_m": float(tether.downwind_m[-1]),
        "tether_out_m": tether.length_m,
        "level_pull_on_winch_n": tether.foot_level_n,
    }


def _budget(sheet: Sheet) -> Json | None:
    if sheet.budget_usd is None:
        return None
    to_build, with_first_year = sheet.costs.chances_over(sheet.budget_usd)
    return {"usd": sheet.budget_usd, "chance_over_to_build": to_build, "chance_over_with_first_year": with_first_year}


def _airspace(sheet: Sheet) -> Json:
    airspace = sheet.airspace
    figures = {name: value for name, value in vars(airspace).items() if isinstance(value, float)}
    return figures | {
        "fall_radius_range_m": list(airspace.fall_radius_range_m),
        "escape": airspace.escape._asdict(),
        "us_rules": [rule._asdict() for rule in us_rules(sheet)],
    }


def headline(sheet: Sheet) -> str:
    """The margins that are too small, each with its cure. Empty if there is none."""
    sentences = [_too_weak_words(sheet, part) for part in sheet.too_weak]
    if sentences and sheet.parts[0].peak.is_outlier:
        sentences.append(_sudden_wind_words(sheet))
    gas = sheet.gas
    if gas and gas.calm_height_m < sheet.plant.operations.lowest_flight_m and not sheet.plant.control.vr_m_s:
        sentences.append(
            f"The gas's margin is too small, at {safety(gas.margin)}: in calm air it cannot keep the wet plant aloft. "
            "Raise plant.balloon_volume_m3."
        )
    return paragraph(sentences) if sentences else ""


def _too_weak_words(sheet: Sheet, part: Part) -> str:
    least = sheet.least_margin
    fault = (
        f"The {spoken(part.name)}'s margin is too small, at {margin_words(part.margin, least)} where {least:g} is "
        f"required: it holds {kilonewtons(part.strength_n)}, against a peak of {peak_words(part.peak)}."
    )
    if sheet.parts[0].peak.is_outlier:  # No part should be sized on it before it is checked.
        return fault
    needed_n = least * part.peak.load_n
    if part.name == "tether":
        cure = stronger_tether(sheet.plant, part.peak)
    elif part.name == "envelope":
        gust_m_s = rounded_up(sheet.plant.risk.envelope_limit_m_s * (least / part.margin) ** 0.5, 2)
        rated = Proposal({"risk.envelope_limit_m_s": f"{gust_m_s:g}"})
        cure = Message(
            f"Lower control.vd_m_s, or find one that survives a gust of {gust_m_s:g} m/s and add ", rated, "."
        )
    else:
        new_n = rounded_up(needed_n * part.new_strength_n / part.strength_n, 2)
        cure = f"Ask for {kilonewtons(new_n)}, and give it as {_STRENGTH_KEYS[part.name]}."
    return paragraph([fault, cure])


def _sudden_wind_words(sheet: Sheet) -> str:
    """The reading behind a simulated peak that is far above the expected one, and how to leave it out."""
    assert sheet.flown.hardest_pull
    peak = sheet.parts[0].peak
    time, wind_m_s = sheet.flown.hardest_pull
    return Message(
        f"The simulated peak is far above the {kilonewtons(peak.expected_n)} that is to be expected. It comes from one "
        f"sample, at {str(time)[:16].replace('T', ' ')} UTC, that finds the plant aloft in a mean wind of "
        f"{number(wind_m_s)} m/s. Check that reading before you order. If such readings are false, or a forecast "
        "would have warned of them, leave them out with ",
        Proposal({"risk.simulated_peak": "false"}),
        ".",
    )


def answer(sheet: Sheet) -> str:
    plants = sheet.scenario.fleet.plants
    fleet = f"This is the sheet of one plant, and the fleet has {plants:,}: order {plants:,} of each part."
    sentences = [
        fleet if plants > 1 else "",
        _margins_words(sheet),
        _lift_words(sheet),
        _cost_words(sheet),
        _budget_words(sheet),
        _airspace_words(sheet),
    ]
    return " ".join(filter(None, sentences))


def _margins_words(sheet: Sheet) -> str:
    tether = sheet.parts[0]
    if tether in sheet.too_weak:
        return ""
    verdict = "Every other loaded part has" if sheet.too_weak else "Every loaded part has"
    return (
        f"{verdict} a margin of {sheet.least_margin:g} or more. The tether's is {safety(tether.margin)}: "
        f"{kilonewtons(tether.strength_n)} after splices and age, against a peak of {peak_words(tether.peak)}."
    )


def _lift_words(sheet: Sheet) -> str:
    mass = f"Wet and with its hose full, the plant weighs {number(sum(sheet.masses_kg.values()))} kg."
    gas = sheet.gas
    if not gas or gas.margin >= 1:
        return mass
    return (
        f"{mass} In calm air, just before a top-up, it then holds only {number(gas.calm_height_m)} m of its "
        f"{number(sheet.plant.working_height_m)} m."
    )


def _range_words(usd: CostRange) -> str:
    likely = f" (likely {rough_dollars(usd.low)} to {rough_dollars(usd.high)})" if usd.low < usd.high else ""
    return f"about {rough_dollars(usd.median)}{likely}"


def _cost_words(sheet: Sheet) -> str:
    costs = sheet.costs
    subject = "One plant" if sheet.scenario.fleet.plants > 1 else "It"
    return (
        f"{subject} costs {_range_words(costs.capital)} to build, or {dollars(costs.capital.at_defaults)} at the "
        f"default prices. The first year costs {_range_words(costs.first_year)}, and its chance of a crash is "
        f"{percent(costs.crash_chance)}."
    )


def _budget_words(sheet: Sheet) -> str:
    if sheet.budget_usd is None:
        return ""
    to_build, with_first_year = sheet.costs.chances_over(sheet.budget_usd)
    what = "building one plant" if sheet.scenario.fleet.plants > 1 else "building it"
    return (
        f"The chance that {what} costs more than ${sheet.budget_usd:,.0f} is {percent(to_build)}, and "
        f"{percent(with_first_year)} with the first year."
    )


def _airspace_words(sheet: Sheet) -> str:
    airspace = sheet.airspace
    broken = [rule.section for rule in us_rules(sheet) if rule.verdict == "not met"]
    in_the_us = f" In the US it does not meet 14 CFR {listed(broken)}." if broken else ""
    return (
        f"It reaches {number(airspace.highest_m)} m, is in cloud for {count(airspace.hours_in_cloud_per_year)} h a "
        f"year, and can fall {number(airspace.fall_radius_m / 1000, 2)} km from the winch.{in_the_us} "
        f"{NOT_LEGAL_ADVICE}"
    )


def _warnings(sheet: Sheet) -> list[str]:
    figures = sheet.result.figures
    peak = sheet.parts[0].peak
    notes = []
    if not figures.peak_tension_n:
        notes.append("The plant never flies in this weather, so each peak is that of a gust at up to the cut-out.")
    elif figures.missing_months:
        lacks = "every month" if len(figures.missing_months) == 12 else month_names(figures.missing_months)
        notes.append(
            f"The weather covers {duration(figures.hours)} and lacks {lacks}, so it may lack the site's storms. Each "
            "peak is therefore at least that of a gust at up to the cut-out. Give a year or more before you order."
        )
    if 0 < _FAR_ABOVE_EXPECTED * peak.expected_n < peak.load_n and not (peak.is_outlier and sheet.too_weak):
        notes.append(_sudden_wind_words(sheet))
    if not sheet.plant.risk.simulated_peak:
        notes.append(
            f"The simulation's own peak of {kilonewtons(figures.peak_tension_n)} is left out (risk.simulated_peak): "
            "the plant is taken to be down before any wind passes its cut-out."
        )
    if sheet.is_flown_without_crashes:
        notes.append(
            "The plant spends much of the run being replaced after crashes. So the loads aloft and the hours in the "
            "airspace are those of a plant that does not crash."
        )
    notes += _assumption_warnings(sheet)
    off = [spoken(name) for name in sheet.plant.effects.active if name not in sheet.scenario.effects.active]
    if off:
        notes.append(f"A sheet is drawn up with every effect on, though the scenario switches off {listed(off)}.")
    return notes


def _assumption_warnings(sheet: Sheet) -> list[str]:
    """For the two assumed inputs that most often make a sheet look better than the plant is."""
    ranges = hardware_ranges(sheet.plant)
    risk = sheet.plant.risk
    notes = []
    if "risk.strength_left" in ranges:
        least_left = ranges["risk.strength_left"].spread.low
        margin = safety(sheet.parts[0].margin * least_left / risk.strength_left)
        notes.append(
            f"Splices and age are assumed to leave {risk.strength_left:g} of the tether's strength. At {least_left:g}, "
            f"the low end of that range, its margin is {margin}. Ask the supplier, and set risk.strength_left."
        )
    if "risk.flashes_per_km2_year" in ranges:
        notes.append(
            f"The chance of a crash takes lightning as on a desert coast, {risk.flashes_per_km2_year:g} flashes per "
            "km2 a year. Most land has 0.5 to 5. Set risk.flashes_per_km2_year."
        )
    return notes


def _method(sheet: Sheet) -> list[str]:
    plant = sheet.plant
    risk = plant.risk
    night = (
        "from sunset to sunrise at the site"
        if sheet.airspace.has_place
        else "from 18:00 to 06:00 UTC, as no place is known"
    )
    notes = [
        f"A working load is that in the mean wind of the operating hours, {number(sheet.flown.working_wind_m_s)} m/s. "
        f"A peak is the higher of the strongest gust in {duration(sheet.result.figures.hours)} of simulation, and the "
        f"load that the risk model expects once a year. Both have a dynamic factor of {risk.dynamic_factor:g}. A "
        "squall may pull harder: it is counted as a crash.",
        f"Splices and age leave tether, rigging and bridle {percent(risk.strength_left)} of their strength "
        f"(risk.strength_left). The required margin is operations.overload_safety_factor. The envelope's loads are "
        f"the wind's force on it, and its strength is that force in the gust that destroys it, "
        f"{risk.envelope_limit_m_s:g} m/s (risk.envelope_limit_m_s).",
        "Anchor and winch take the tether's peak. The anchor to ask for also holds a new tether's breaking load, so "
        "that it is never the first to fail. Their strengths are those in service: allow for soil, rust and wear.",
        f"The lift budget is for air of {number(sheet.flown.density_kg_m3)} kg/m3, a wind that is the same at every "
        f"height, and gas midway between two top-ups. It leaves out ice, of which the plant may carry "
        f"{number(plant.operations.ice_limit_kg_m2 * plant.plant.area_m2)} kg before it comes down.",
        f"A cost is the median of {DRAWS:,} draws over {len(sheet.costs.ranges)} uncertainty ranges, with the sizes "
        "held. Its likely range holds eight draws in ten. Prices are drawn independently unless "
        "uncertainty.correlations says otherwise, so prices that all rise together would widen it. The first year has "
        "running costs and the crashes that it draws. Land, freight, duties and design work are left out.",
        f"Night is {night}. The fall is at terminal speed in a wind that is the same at every height, with no gliding.",
    ]
    if sheet.scenario.fleet.plants > 1:
        notes.append(
            "The plant is simulated and priced on its own, with a team, a permit and its share of the tank. "
            "`airhes run` prices the fleet. Its plants must stand far enough apart for their tethers never to cross."
        )
    return notes
