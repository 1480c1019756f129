"""The names of the steps of the loss waterfall (`bridge` in the JSON) and of the cost waterfall."""

from typing import NamedTuple

from .wording import spoken


class Step(NamedTuple):
    label: str
    #: Why the step lowers the yield, as a sentence.
    loss: str = ""
    #: Why it raises the yield, as a clause.
    gain: str = ""


_SINKS = "the plant sinks to a height that happens to be better, so try a lower control.height_m"
STEPS = {
    "paper": Step("The paper's figure"),
    "integration": Step("Exact integration"),
    "closed_form": Step("The closed form"),
    "as_flown": Step("Mesh and height as flown"),
    "daylight": Step("No sun at night"),
    "sunlight": Step("Mean sunlight of this weather"),
    "site_means": Step(
        "This weather, not the design climate",
        "The weather at the working height is poorer than the design climate",
        "the weather at the working height is richer than the design climate",
    ),
    "wind_distribution": Step(
        "Wind speed distribution",
        "The distribution of wind speeds suits the plant less well than the design's",
        "more of this wind lies in the plant's best range than the design assumes",
    ),
    "wind_cloud_dependence": Step(
        "Correlation of wind and cloud",
        "The cloud tends to come when the wind is of little use",
        "the cloud tends to come with a useful wind",
    ),
    "wind_direction": Step("Wind direction", "Some of the fog comes from the side, and passes along the net"),
    "ideal_run": Step(
        "Hour-by-hour weather", "The plant cuts out in high wind", "the weather suits the plant better than its mean"
    ),
    "height_policy": Step(
        "Control policy", "The policy gives less than a fixed height would", "the policy finds better heights"
    ),
    "operations": Step("Shutdown and restart", "Shutting down, and waiting to start again, take time"),
    "air_density": Step(
        "Air density", "The air's density differs from the design's", "this air's density suits the plant better"
    ),
    "tether_sag": Step("Tether sag", "The tether's sag lets the plant sink below its working height", _SINKS),
    "hose_capacity": Step(
        "Hose capacity",
        "The hose is too narrow, and spills what it cannot pass",
        "a hose that is not full weighs less, so the plant flies higher; and a slow flow loses less head",
    ),
    "icing": Step("Icing", "Freezing cloud gives no water"),
    "outages": Step("Outages", "Failures, maintenance and other outages cost yield", _SINKS),
    "real_mesh": Step(
        "Efficiency of a real mesh",
        "A real mesh catches less than the paper's",
        "at this angle and wind, a real mesh catches more than the paper's fit, or drags less",
    ),
    "drainage": Step("Catch that misses the gutter"),
    "hold_up": Step("Water held in the mesh"),
    "real_balloon": Step(
        "A real balloon and hose",
        "A real balloon and hose weigh and drag more, and the plant sinks",
        "the real balloon holds the plant at a better height than the paper's",
    ),
    "uptime": Step("Other outages (assumed)"),
    "losses": Step("Downtime after crashes"),
    "crew_wait": Step("Waiting for the crew", "Work on the plant waits for a team, or for its shift"),
    "tank_full": Step("Staying down while the tank is full"),
    "processes": Step("Your own processes", gain="they steer the plant better than its policy does"),
}
#: The steps that only the cost waterfall has.
_COST_STEPS = {
    "paper": "The paper's hardware and prices",
    "parts": "The same parts at real prices and lives",
    "replacements": "Replacements after crashes",
    "practical_water": "The water that real hardware gives",
}


def step_label(step: str) -> str:
    """Of the loss waterfall."""
    return STEPS[step].label if step in STEPS else spoken(step).capitalize()


def cost_step_label(step: str) -> str:
    """Of the cost waterfall, whose steps are cost items and then losses of yield."""
    return _COST_STEPS.get(step) or step_label(step)
