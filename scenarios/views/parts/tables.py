"""The tables of the parts sheet."""

from airhes_model.practical import Balance

from ...definition.default_ranges import declared_ranges, hardware_ranges
from ...jobs.parts.costs import CostRange, CostRow
from ...jobs.parts.margins import Part
from ...jobs.parts.sheet import Sheet
from ..margin_words import margin_words
from ..page import Table
from ..wording import count, dollars, flagged, number, rough_dollars, spoken
from .orders import order_of
from .us_rules import us_rules

#: The names that would not read well as they are.
_LABELS = {
    "equipment": "Lights, blower and cut-down device",
    "hose": "Hose (the tether)",
    "losses": "Crashes",
    "mesh": "Mesh",
    "mooring": "Mooring, anchor and site",
}
_FORCE_LABELS = {"gas": "Lift of the gas", "winch": "Pull of the winch"}
#: The assumed inputs on which the loads and the masses rest.
_LOAD_KEYS = (
    *("balloon.", "hose.", "mesh.screen", "mesh.lift", "mesh.hold_up", "mesh.rigging"),
    *("risk.turbulence", "risk.dynamic", "risk.strength", "risk.envelope"),
)


def label(name: str) -> str:
    return _LABELS.get(name) or spoken(name).capitalize()


def force_label(name: str) -> str:
    return _FORCE_LABELS.get(name) or label(name)


def case_label(balance: Balance) -> str:
    wind = f"{number(balance.wind_m_s)} m/s" if balance.wind_m_s else "Calm"
    return f"{wind}, {'wet' if balance.is_wet else 'dry'}"


def cost_label(row: CostRow) -> str:
    return "Rigged mesh and kite" if row.item == "mesh" else label(row.item)


def table(sheet: Sheet) -> Table:
    """The load, strength and margin of each part."""
    least = sheet.least_margin
    rows = []
    for part in sheet.parts:
        forces_n = (
            part.working_load_n,
            part.highest_steady_load_n,
            part.peak.load_n,
            part.new_strength_n,
            part.strength_n,
        )
        remark = remark_on(part, least)
        rows.append([label(part.name), *map(_in_kn, forces_n), margin_words(part.margin, least), remark])
    gas = sheet.gas
    if gas:
        loads = [_in_kn(gas.dry_weight_n), "", _in_kn(gas.wet_weight_n), "", _in_kn(gas.lift_n)]
        rows.append(
            ["Gas, in calm air", *loads, margin_words(gas.margin, 1), "needs 1" if gas.margin >= 1 else "sinks"]
        )
    title = flagged(f"Loads and strengths in kN. A margin of {least:g} is required", sheet.result.figures.estimate)
    return Table(["Part", "Working", "Most steady", "Peak", "New", "Aged", "Margin", ""], rows, f"{title}.")


def remark_on(part: Part, least_margin: float) -> str:
    if part.margin < least_margin:
        return "TOO SMALL"
    return "to ask for" if part.is_to_ask_for else ""


def _in_kn(force_n: float) -> str:
    return number(force_n / 1000)


def orders_table(sheet: Sheet) -> Table:
    names = [part.name for part in sheet.parts] + (["gas"] if sheet.gas else [])
    return Table([], [[label(name), order_of(sheet, name)] for name in names], is_prose=True)


def mass_table(sheet: Sheet) -> Table:
    rows = [[label(name), f"{kg:,.1f}"] for name, kg in sheet.masses_kg.items()]
    return Table(["Wet, with the whole hose full", "kg"], [*rows, ["All", f"{sum(sheet.masses_kg.values()):,.1f}"]])


def lift_table(sheet: Sheet) -> Table:
    """A column for each case. Its forces add up to 0."""
    balances = sheet.balances
    rows = [
        [force_label(name), *(f"{each.forces_n[name]:z,.0f}" for each in balances)]
        for name in balances[0].forces_n
        if any(each.forces_n[name] for each in balances)
    ]
    rows += [
        ["Sum", *(f"{sum(each.forces_n.values()):z,.0f}" for each in balances)],
        ["Height held, m", *(f"{each.tether.height_m[-1]:z,.0f}" for each in balances)],
        ["Tether paid out, m", *(f"{each.tether.length_m:z,.0f}" for each in balances)],
        ["Distance downwind, m", *(f"{each.tether.downwind_m[-1]:z,.0f}" for each in balances)],
        ["Level pull on the winch, N", *(f"{each.tether.foot_level_n:z,.0f}" for each in balances)],
    ]
    return Table(["Upward force, N", *map(case_label, balances)], rows)


def cost_tables(sheet: Sheet) -> list[Table]:
    """To build, and for the first year."""
    costs = sheet.costs
    tables = []
    for heading, is_yearly, total in (("To build", False, costs.capital), ("First year", True, costs.first_year)):
        rows = [
            [cost_label(row), *_range_cells(row.usd), row.quote_key + (" (given)" if row.is_quoted else "")]
            for row in costs.rows
            if row.is_yearly == is_yearly
        ]
        rows.append(["All", *_range_cells(total), ""])
        tables.append(Table([heading, "At defaults", "Median", "Likely range", "Key for a quote"], rows))
    return tables


def _range_cells(usd: CostRange) -> list[str]:
    if usd.low == usd.high:
        return [dollars(usd.at_defaults), dollars(usd.median), ""]
    return [
        dollars(usd.at_defaults),
        rough_dollars(usd.median),
        f"{rough_dollars(usd.low)} to {rough_dollars(usd.high)}",
    ]


def airspace_table(sheet: Sheet) -> Table:
    airspace = sheet.airspace
    nearest_m, furthest_m = airspace.fall_radius_range_m
    fall = f"{number(airspace.fall_radius_m, 2)} m from the winch, in a wind of {number(airspace.escape_wind_m_s)} m/s"
    if nearest_m < furthest_m:
        fall += f" ({number(nearest_m, 2)} to {number(furthest_m, 2)} m over the ranges in [parts])"
    rows = [
        [
            "Highest point",
            f"{number(airspace.highest_m)} m above the site, with {number(airspace.stack_m, 2)} m of plant",
        ],
        ["The same with all the tether out", f"{number(airspace.ceiling_m)} m"],
        ["Furthest from the winch", f"{number(airspace.reach_m)} m, in any direction"],
        ["Ground that a falling plant can reach", fall],
        ["If it breaks free", escape_words(sheet)],
        ["Operating", f"{count(airspace.hours_aloft_per_year)} h a year"],
        ["In cloud", f"{count(airspace.hours_in_cloud_per_year)} h a year"],
        ["At night", f"{count(airspace.hours_at_night_per_year)} h a year"],
    ]
    return Table([], rows, is_prose=True)


def escape_words(sheet: Sheet) -> str:
    escape = sheet.airspace.escape
    falls = f"falls at {number(escape.fall_m_s, 2)} m/s"
    if escape.float_m is None:
        return f"It cannot lift itself without the tether's pull, and {falls}."
    drift_km_h = 3.6 * sheet.airspace.escape_wind_m_s
    return (
        f"It climbs at {number(escape.climb_m_s, 2)} m/s, deflates at {number(escape.top_m, 2)} m, and {falls}. If it "
        f"fails to deflate, it vents gas up to about {number(escape.float_m, 2)} m or bursts on the way, drifts "
        f"{number(drift_km_h, 2)} km an hour or more, and comes down far outside that ground. It may trail up to "
        f"{number(sheet.plant.plant.tether_length_m)} m of hose."
    )


def rules_table(sheet: Sheet) -> Table:
    return Table(["14 CFR", "Limit", "This plant", ""], [list(rule) for rule in us_rules(sheet)], is_prose=True)


def assumed_table(sheet: Sheet) -> Table:
    """The inputs of the sheet that have an uncertainty range."""
    plant = sheet.plant
    ranges = {key: each for key, each in hardware_ranges(plant).items() if key.startswith(_LOAD_KEYS)}
    ranges |= declared_ranges(plant, [f"parts.{name}" for name in vars(plant.parts)]) | sheet.costs.ranges
    rows = [
        [
            key,
            number(spread.likeliest) if spread.likeliest else "",
            f"{number(spread.low)} to {number(spread.high)}",
            source,
        ]
        for key, (spread, source) in ranges.items()
    ]
    return Table(["Key", "Default", "Uncertainty range", "Source"], rows)
