"""The parts sheet as an Excel workbook, with its figures as numbers."""

import io
from collections.abc import Iterator

from ...jobs.parts.sheet import Sheet, figures_of
from ..study import cautions
from ..wording import labelled_unit
from . import tables, text
from .orders import order_of
from .us_rules import SCOPE

WORKBOOK = "parts.xlsx"
#: A column is at most this many characters wide. Longer text wraps.
_WIDEST = 70
Rows = Iterator[list]


def workbook(sheet: Sheet) -> bytes:
    """A worksheet for each table. Text stays text, whatever it starts with."""
    import openpyxl  # noqa: PLC0415 - slow to import, and --json needs no workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE  # noqa: PLC0415 - as above
    from openpyxl.styles import Alignment, Font  # noqa: PLC0415 - as above

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in _WORKSHEETS.items():
        page = book.create_sheet(title)
        for row in rows(sheet):
            page.append([ILLEGAL_CHARACTERS_RE.sub(" ", each) if isinstance(each, str) else each for each in row])
        for column in page.columns:
            for cell in column:
                cell.alignment = Alignment(wrap_text=True, vertical="top")
                if isinstance(cell.value, str):
                    cell.data_type = "s"
                elif isinstance(cell.value, float):
                    cell.number_format = "#,##0" if abs(cell.value) >= 100 else "0.00"
            column[0].font = Font(bold=True)
            longest = max((len(cell.value) for cell in column[1:] if isinstance(cell.value, str)), default=0)
            page.column_dimensions[column[0].column_letter].width = min(max(longest + 2, 14), _WIDEST)
        page.freeze_panes = "A2"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _about(sheet: Sheet) -> Rows:
    summary = text.summary(sheet)
    yield ["Parts sheet", sheet.scenario.name]
    headline = text.headline(sheet)
    if headline:
        yield ["Margin too small", str(headline)]
    yield ["Weather", summary["weather_source"]]
    yield ["Plants", summary["plants"]]
    yield ["In short", text.answer(sheet)]
    yield from (["Caution", str(note)] for note in cautions(summary))
    yield from (["Method", str(note)] for note in summary["assumptions"])


def _parts(sheet: Sheet) -> Rows:
    yield ["Part", "Order", *map(labelled_unit, figures_of(sheet.parts[0])), "Required margin", "Remark"]
    for part in sheet.parts:
        order = order_of(sheet, part.name)
        remark = tables.remark_on(part, sheet.least_margin)
        yield [tables.label(part.name), order, *figures_of(part).values(), sheet.least_margin, remark]
    gas = sheet.gas
    if gas:
        loads = [gas.dry_weight_n, None, gas.wet_weight_n, None, gas.lift_n]
        yield ["Gas", order_of(sheet, "gas"), *loads, gas.margin, 1.0, "weight and lift in calm air"]


def _masses(sheet: Sheet) -> Rows:
    yield ["Item, wet and with the whole hose full", "Mass, kg"]
    yield from ([tables.label(name), kg] for name, kg in sheet.masses_kg.items())
    yield ["All", sum(sheet.masses_kg.values())]


def _lift(sheet: Sheet) -> Rows:
    balances = sheet.balances
    yield ["Upward force, N", *map(tables.case_label, balances)]
    for name in balances[0].forces_n:
        yield [tables.force_label(name), *(each.forces_n[name] for each in balances)]
    yield ["Sum", *(round(sum(each.forces_n.values()), 2) for each in balances)]
    yield ["Height held, m", *(float(each.tether.height_m[-1]) for each in balances)]
    yield ["Tether paid out, m", *(each.tether.length_m for each in balances)]


def _costs(sheet: Sheet) -> Rows:
    costs = sheet.costs
    yield ["Item", "When", "Low (10 %), $", "Median, $", "High (90 %), $", "At defaults, $", "Key for a quote", "Price"]
    for row in costs.rows:
        when = "first year" if row.is_yearly else "to build"
        yield [tables.cost_label(row), when, *row.usd, row.quote_key, "your quote" if row.is_quoted else "assumed"]
    yield ["All", "to build", *costs.capital]
    yield ["All", "first year", *costs.first_year]
    yield ["All", "both", *costs.both]


def _airspace(sheet: Sheet) -> Rows:
    yield ["Airspace", "Value", "Limit", "Verdict"]
    airspace = sheet.airspace
    yield ["Highest point, m", airspace.highest_m]
    yield ["The same with all the tether out, m", airspace.ceiling_m]
    yield ["Furthest from the winch, m", airspace.reach_m]
    yield ["Radius that a falling plant can reach, m", airspace.fall_radius_m]
    yield ["The same at the worst end of its range, m", airspace.fall_radius_range_m[1]]
    yield ["Operating, h a year", airspace.hours_aloft_per_year]
    yield ["In cloud, h a year", airspace.hours_in_cloud_per_year]
    yield ["At night, h a year", airspace.hours_at_night_per_year]
    yield ["If it breaks free", tables.escape_words(sheet)]
    for section, limit, plant, verdict in tables.rules_table(sheet).rows:
        yield [f"14 CFR {section}", plant, limit, verdict]
    yield ["Scope", SCOPE]


_WORKSHEETS = {"About": _about, "Parts": _parts, "Mass": _masses, "Lift": _lift, "Cost": _costs, "Airspace": _airspace}
