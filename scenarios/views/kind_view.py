"""What a kind of plant can add to a view. Each kind's own is in `kinds` or `net_kinds`."""

from typing import ClassVar

from ..definition.scenario import Scenario
from ..jobs.run.assess import Run
from .page import Section
from .wording import spoken

NO_QUOTES = "No price here is a quote: each is an assumption, until you set your own in [quotes]."


class KindView:
    """The base of each kind's view. By default a kind adds nothing."""

    #: What the cost and the model leave out.
    cost_leaves_out: ClassVar[str]
    limits: ClassVar[tuple[str, ...]]
    #: The keys that it adds to the summary.
    extras: ClassVar[tuple[str, ...]] = ()
    #: A sentence for every answer, on where the hardware and prices come from.
    price_note: ClassVar[str] = ""
    #: Its words for what holds it against the wind, for the force on that, and for a stop.
    holder: ClassVar[str] = "tether"
    load: ClassVar[str] = "tension"
    stop: ClassVar[str] = "descent"
    #: What takes its water away.
    duct: ClassVar[str] = "hose"
    closed_form_leaves_out: ClassVar[str] = "the tether's sag and the winch's time"
    #: Effects that it has keys for, and that cannot act on it. No sentence names them.
    idle_effects: ClassVar[tuple[str, ...]] = ()
    #: Its own labels for figures of the closed form. One with an empty label is not shown.
    design_labels: ClassVar[dict[str, str]] = {}

    def closed_form_words(self, scenario: Scenario) -> str:
        """What a run is compared with."""
        is_papers = getattr(scenario.design, "method", "") == "paper"
        return f"{'the paper' if is_papers else 'the exact closed form'} gives for the design climate"

    def effects_words(self, scenario: Scenario, with_off: bool = False) -> str:
        """A sentence on the effects that are on, and another on those that are off."""
        effects = [name for name in scenario.kind.effects if name not in self.idle_effects]
        on = [spoken(name) for name in effects if getattr(scenario.effects, name)]
        off = [spoken(name) for name in effects if not getattr(scenario.effects, name)]
        words = f"Effects that are on: {', '.join(on) or 'none'}."
        return f"{words} Off: {', '.join(off)}." if with_off and off else words

    def design_warnings(self, scenario: Scenario) -> list[str]:
        return []

    def run_warnings(self, run: Run) -> list[str]:
        return []

    def headlines(self, run: Run) -> list[list[str]]:
        """Rows of a label and a text."""
        return []

    def parts(self, scenario: Scenario) -> list[list[str]]:
        """Further rows for the table of the plant's sizes."""
        return []

    def sections(self, run: Run) -> list[Section]:
        return []
