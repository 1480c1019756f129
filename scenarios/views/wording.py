"""Figures and names in plain words, the same in the terminal and in reports."""

import math
from typing import NamedTuple

from sim.names import label_and_unit


class Product(NamedTuple):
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


class Step(NamedTuple):
    label: str
    loss: str = ""
    #: Why it gives more, where it does.
    gain: str = ""


_SINKS = "the plant sinks to a height that happens to be better, so try a lower control.height_m"
STEPS = {
    "paper": Step("The paper's figure"),
    "integration": Step("Exact integral"),
    "closed_form": Step("The closed form"),
    "as_flown": Step("Its mesh and height as flown"),
    "daylight": Step("Only while the sun is up"),
    "sunlight": Step("This weather's mean sunlight"),
    "site_means": Step(
        "This weather's means",
        "The weather at the working height is poorer than the design climate",
        "the weather at the working height is richer than the design climate",
    ),
    "wind_distribution": Step(
        "Its wind distribution",
        "The wind's distribution suits the plant less well than Rayleigh's",
        "more of this wind lies where the plant works well than the design's distribution has there",
    ),
    "wind_cloud_dependence": Step(
        "Paired in time: the ideal run",
        "The cloud tends to come when the wind is of little use",
        "the cloud tends to come with a useful wind",
    ),
    "ideal_run": Step("The ideal run", "The plant stops for high wind", "the weather suits it better than its mean"),
    "height_policy": Step(
        "The policy's choices", "The policy gives less than a fixed height would", "the policy finds better heights"
    ),
    "operations": Step("Stopping and restarting", "Stopping, and waiting to start again, take time"),
    "air_density": Step(
        "Air density", "The air's density differs from the design's", "this air's density suits it better"
    ),
    "tether_sag": Step("Tether sag", "The tether's sag lets the plant sink below its working height", _SINKS),
    "hose_capacity": Step(
        "Hose capacity",
        "The hose is too narrow, and spills what it cannot pass",
        "a hose that is not full weighs less, so the plant flies higher; and a slow flow loses less head",
    ),
    "icing": Step("Icing", "Freezing cloud gives no water"),
    "outages": Step("Outages", "Failures, maintenance and gas loss stop or lower the plant", _SINKS),
    "real_mesh": Step(
        "A real mesh",
        "A real mesh catches less than the paper's",
        "at this angle and wind, a real mesh catches more than the paper's fit, or drags less",
    ),
    "drainage": Step("Drainage"),
    "hold_up": Step("Wetting the mesh"),
    "real_balloon": Step(
        "A real balloon and hose",
        "A real balloon and hose weigh and drag more, and the plant sinks",
        "the real balloon holds the plant at a better height than the paper's",
    ),
    "uptime": Step("Further stops"),
    "losses": Step("Stops after a loss"),
}
#: The steps that only the cost bridge has.
COST_STEPS = {
    "paper": "The paper's hardware and prices",
    "parts": "The same parts at real prices and lives",
    "replacements": "Plants that are lost",
    "practical_water": "The water that real hardware gives",
}


def product_of(key: str, size: float = 0.0) -> Product:
    """How to speak of a plant's product, at about this rate."""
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


def amount(rate: float, key: str) -> str:
    product = product_of(key, abs(rate))
    return f"{number(rate * product.factor)} {product.unit}"


def percent(share: float | None) -> str:
    if share is None:
        return "none"
    is_near_an_end = 0 < abs(share) < 0.095 or 0.99 < abs(share) < 1
    return f"{100 * share:z.1f} %" if is_near_an_end else f"{100 * share:z,.0f} %"


def safety(factor: float | None) -> str:
    return "none" if factor is None else number(factor) if factor >= 10 else f"{factor:.2f}"


def dollars(usd: float | None) -> str:
    if usd is None or not math.isfinite(usd):
        return "none"
    return f"${usd:,.2f}" if 0.1 <= usd < 100 else f"${number(usd)}"


def duration(hours: float) -> str:
    if hours >= 8759:
        years = number(hours / 8766, 2 if hours < 87000 else 3)
        return f"{years} year{'' if years == '1' else 's'}"
    return f"{number(hours / 24)} days" if hours >= 72 else f"{number(hours)} hours"


def in_years(years: float) -> str:
    text = number(years, 2)
    return "1 year" if text == "1" else f"{text} years"


def flagged(text: str, estimate: str | None) -> str:
    """Mark a figure that rests on estimated weather."""
    return f"{text} (estimate)" if estimate else text


def spoken(name: str) -> str:
    return name.replace("_", " ")


def labelled_unit(name: str) -> str:
    return ", ".join(filter(None, label_and_unit(name)))


def axis(label: str, unit: str = "") -> str:
    """As a journal has it: Water (m³/h)."""
    return f"{label} ({unit.replace('m3', 'm³').replace('m2', 'm²')})".replace("(C)", "(°C)") if unit else label


def axis_of(name: str) -> str:
    return axis(*label_and_unit(name))


def estimate_advice(estimate: str) -> str:
    """What the scores of docs/explanation/validation.md mean for one who holds such a figure."""
    advice = []
    if "cloud water" in estimate:
        is_by_fraction = "fraction" in estimate and "visibility" not in estimate
        advice.append(f"The real water may differ by a factor of {'two' if is_by_fraction else 'three or more'}.")
    if "surface wind" in estimate:
        advice.append("The wind aloft may be half or twice this, and its storms may come at other times.")
    return " ".join([*advice, "Measure at the site before you build."])
