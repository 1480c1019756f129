"""The tab Compare: control policies side by side."""

from contextlib import suppress

from ...api.studies import compare
from ...definition.scenario import Scenario
from ...definition.writing import shell_word
from ...errors import ScenarioError
from ...jobs.standard_policies import overrides_of, standard_policies
from ...views.questions import prompts_of
from ..fields import Field, Fields
from ..inputs import Inputs
from .study import Prepared, StudyTab

_ON_DEMAND = "on-demand"
_SUPPLY = ("supply.demand_m3_per_day", "supply.tank_m3")
_MEANINGS = {
    "scenario": "As it is set in Simulate",
    "descent-only": "Sheds no load, and comes down",
    "angle-reduction": "Tilts the mesh in strong wind",
    "reefing": "Furls the mesh in strong wind",
    "angle-and-reefing": "Tilts it, and then furls it",
    "free-hanging": "Lets the wind swing the mesh",
    "cloud-following": "Moves to the best height, given a perfect sounding",
    "cloud-seeking": "Searches for the cloud with its own sensor",
    "on-demand": "Stays down while the tank is full. It needs a demand",
    "look-ahead": "Acts on a forecast",
    "optimal": "The upper bound: knows all the weather in advance",
}


class Compare(StudyTab):
    name = "compare"
    verb = "Compare"
    purpose = "Run the choices through the same weather and the same failures, to tell real differences from noise."

    def fields(self) -> list[Field]:
        names = ["scenario"]
        with suppress(ValueError):  # A plant that cannot be built has no others. Comparing it says what is wrong.
            names += standard_policies(self.visit.scenario)
        entered = self.entered
        if "reefing" in names and _ON_DEMAND not in names:  # It is offered, and asks for the demand when it is chosen.
            names.insert(names.index("look-ahead") + 1, _ON_DEMAND)
            entered = {_ON_DEMAND: "false", **entered}
        example = "plant.mesh_height_m=6" if self.visit.scenario.kind.name == "net" else "vd_m_s=18,vs_m_s=12"
        own = f"Keys of your own, as {example}. Separate policies with a semicolon."
        return [
            *(Field(name, name, entered.get(name, "true"), "checkbox", hint=_MEANINGS.get(name, "")) for name in names),
            Field("own", "Another policy", entered.get("own", ""), hint=own),
            Field("resize", "Size the hardware for each", entered.get("resize", "false"), "checkbox"),
        ]

    def folded_fields(self) -> dict[str, list[Field]]:
        of = Fields(self.visit.scenario, self.visit.inputs.settings)
        return {"The demand and the tank": [of.plain(key) for key in of.acting(_SUPPLY)]}

    def prepared(self, inputs: Inputs, scenario: Scenario) -> Prepared:
        *boxes, own, resize = self.fields()
        policies = [box.name for box in boxes if box.value == "true"]
        policies += [text.strip() for text in own.value.split(";") if text.strip()]
        if not policies:
            raise ScenarioError("no policy is chosen. Tick two or more; the first is the baseline.")
        for policy in policies:
            inputs.check(scenario.changed(overrides_of(policy, scenario)))
        is_resized = resize.value == "true"
        flags = [f"--policy {shell_word(policy)}" for policy in policies]
        if is_resized:
            flags.append("--resize")
        brief = scenario.changed({"report.bridge": False})  # The page shows no policy's loss waterfall.
        return Prepared(
            lambda record, compute: compare(brief, policies, record, resize=is_resized, compute=compute),
            [*flags, "--no-bridge"],
        )

    def field_of(self, message: str) -> str:
        if any(prompt.key in _SUPPLY for prompt in prompts_of(message)):
            return _ON_DEMAND
        return "own" if self.entered.get("own") else ""
