"""The printable sheet, section by section."""

from ...jobs.parts.sheet import Sheet
from ..page import Section
from ..wording import flagged, rough_dollars
from . import tables
from .drawing import positions
from .us_rules import SCOPE

_COLUMNS = (
    "Working: in the mean wind of the operating hours. Most steady: in the worst wind up to the cut-out, with no gust. "
    "Peak: in gusts. New: as ordered. Aged: after splices and age. Margin: aged over peak. For the gas, the loads are "
    "the plant's weight at its working height, dry and wet, and the strength is the lift just before a top-up."
)


def plots(sheet: Sheet) -> list[Section]:
    estimate = sheet.result.figures.estimate
    lift = (
        "The plant is sent to its working height. Only the hose that is paid out hangs on it, and the winch takes what "
        "lift is left, so that each column adds up to 0."
    )
    costs = (
        "No price is a quote unless it is marked as given. Enter each quote under its key, and the range narrows. The "
        "medians of the items do not add up to that of the whole. "
        f"One crash costs {rough_dollars(sheet.costs.crash_usd)}."
    )
    drawing = "The wind may come from any side, so the envelope and the ground are the same all round the winch."
    assumed = "Loads, masses and margins are for the defaults of these inputs. Set any that you know."
    return [
        Section("", _COLUMNS, is_first=True),
        Section("What to order", tables=[tables.orders_table(sheet)]),
        Section("Mass and lift", lift, tables=[tables.mass_table(sheet), tables.lift_table(sheet)]),
        Section("Cost", costs, tables=tables.cost_tables(sheet)),
        Section(
            flagged("Airspace", estimate), drawing, positions(sheet), [tables.airspace_table(sheet)], name="airspace"
        ),
        Section("Beside the US rules", SCOPE, tables=[tables.rules_table(sheet)]),
        Section("What is assumed", assumed, tables=[tables.assumed_table(sheet)]),
    ]
