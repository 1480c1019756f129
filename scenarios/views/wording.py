"""How figures and names are written for people: units, rounding and labels, the same in every view."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from sim.names import label_and_unit
from weather.estimation import METHODS, WIND_FROM_SURFACE
from weather.record_estimates import water_range

#: The causes of downtime whose codes would mislead.
_CAUSES = {
    "loss": "crash",
    "high_wind": "high wind (cut-out)",
    "low_wind": "low wind (cut-in)",
    "crew_wait": "waiting for the crew",
    "frost_forecast": "frost forecast",
    "gas_top_up": "gas top up",
    "launch_not_worthwhile": "launch not worthwhile",
    "no_fly": "no fly",
    "no_lift": "no lift",
    "other_stop": "other stop",
    "planned_stop": "planned stop",
    "relaunch_wait": "relaunch wait",
    "storm_forecast": "storm forecast",
    "tank_full": "tank full",
}


class Product(NamedTuple):
    """What a plant yields, water or energy, and the words for it."""

    noun: str
    #: The everyday unit of its rate, and how many of those make one of the key's unit.
    unit: str
    factor: float

    @property
    def heading(self) -> str:
        return self.unit.replace("litres", "Litres")

    @property
    def axis(self) -> str:
        return axis(self.noun.capitalize(), self.unit)

    @property
    def priced_by(self) -> str:
        return "m3" if self.noun == "water" else "kWh"


def product_of(key: str, size: float = 0.0) -> Product:
    """The words for a plant's product, in the unit that suits a rate of about `size`."""
    if key == "power_kw":
        return Product("energy", "kWh a day", 24) if size * 24 < 1e5 else Product("energy", "MWh a day", 0.024)
    return Product("water", "litres a day", 24000) if size * 24000 < 1e6 else Product("water", "m3 a day", 24)


def number(value: float | None, digits: int = 3) -> str:
    """Rounded to a few significant digits, with no exponent."""
    if value is None or not math.isfinite(value):
        return "none"
    if value == 0 or abs(value) < 1e-9:
        return "0"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, places):,.{max(places, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def count(value: float) -> str:
    """Whole where it is large, as hours and events are counted."""
    return f"{value:,.0f}" if abs(value) >= 100 else number(value)


def plural(how_many: int, noun: str) -> str:
    """A count with its noun: "1 alert", "2 alerts"."""
    return f"1 {noun}" if how_many == 1 else f"{how_many:,} {noun}s"


def listed(names: Sequence[str]) -> str:
    """Names as in a sentence: "a, b and c"."""
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def digits_for(estimate: str | None) -> int:
    """The significant digits that a yield deserves: two if the weather is estimated, or else three."""
    return 2 if estimate else 3


def amount(rate: float, key: str, digits: int = 3) -> str:
    """A rate of water or power in its everyday unit: "1,480 litres a day"."""
    product = product_of(key, abs(rate))
    return f"{number(rate * product.factor, digits)} {product.unit}"


def percent(share: float | None) -> str:
    """In whole percent, with a decimal near 0 and 100."""
    if share is None:
        return "none"
    if 0 < share < 0.0005:
        return "under 0.1 %"
    is_near_an_end = 0 < abs(share) < 0.095 or 0.99 < abs(share) < 1
    return f"{100 * share:z.1f} %" if is_near_an_end else f"{100 * share:z,.0f} %"


def signed(change: float, show: Callable[[float], str] = number) -> str:
    """A change with its sign: "+14 %", "-$6,900"."""
    if change == 0:
        return show(0)
    sign = "+" if change > 0 else "-"
    return sign + show(abs(change))


def safety(factor: float | None) -> str:
    """A safety factor. Below 10 it keeps two decimals, as it is judged against a limit."""
    if factor is None:
        return "none"
    return number(factor) if factor >= 10 else f"{factor:.2f}"


def dollars(usd: float | None) -> str:
    """A computed cost in a table: "$4.87", "$99", "$124,000"."""
    if usd is None or not math.isfinite(usd):
        return "none"
    if 0.1 <= usd < 9.995:
        return f"${usd:.2f}"
    if 9.995 <= usd < 100:
        return f"${usd:.0f}"
    return f"${number(usd)}"


def rough_dollars(usd: float | None) -> str:
    """A cost to two significant digits, which is all that assumed prices deserve: "$4.90", "$120,000"."""
    return dollars(None if usd is None else float(f"{usd:.2g}"))


def about_dollars(usd: float | None) -> str:
    """A computed cost in a sentence: "about $99"."""
    return f"about {rough_dollars(usd)}"


def price(usd: float) -> str:
    """A price that the user gave, to the cent."""
    return f"${usd:,.2f}" if usd >= 0.1 else f"${number(usd)}"


def duration(hours: float) -> str:
    """In hours, days or years, whichever reads best."""
    if hours >= 8759:
        return in_years(hours / 8766, 2 if hours < 87000 else 3)
    return f"{number(hours / 24)} days" if hours >= 72 else f"{number(hours)} hours"


def in_years(years: float, digits: int = 2) -> str:
    text = number(years, digits)
    return "1 year" if text == "1" else f"{text} years"


def flagged(text: str, estimate: str | None) -> str:
    """Mark a figure that rests on estimated weather."""
    return f"{text} (estimate)" if estimate else text


def spoken(name: str) -> str:
    """A code or a key as words."""
    return name.replace("_", " ")


def downtime_cause(cause: str) -> str:
    """A cause of downtime as words. One that a user has named stays as it is written."""
    return _CAUSES.get(cause, cause)


def labelled_unit(name: str) -> str:
    return ", ".join(filter(None, label_and_unit(name)))


def axis(label: str, unit: str = "") -> str:
    """An axis label as journals write it: Water (m³/h)."""
    return f"{label} ({unit.replace('m3', 'm³').replace('m2', 'm²')})".replace("(C)", "(°C)") if unit else label


def axis_of(name: str) -> str:
    return axis(*label_and_unit(name))


def estimate_advice(codes: Iterable[str]) -> str:
    """How far to trust figures that rest on these estimates, by docs/explanation/validation-estimates.md."""
    used = [METHODS[code] for code in codes]
    advice = []
    ratios = water_range(used)
    if ratios:
        low, high = ratios
        factor = "two" if max(1 / low, high) <= 2 else "three or more"
        advice.append(f"The real water may differ by a factor of {factor}.")
    if WIND_FROM_SURFACE in used:
        advice.append("The wind aloft may be half or twice this, and its storms may come at other times.")
    return " ".join([*advice, "Measure at the site before you build."])
