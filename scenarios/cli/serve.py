"""The command `serve`."""

from importlib.util import find_spec
from typing import Annotated

from typer import Argument, Option

from airhes_base.optional_dependencies import needs_extra

from ..errors import ScenarioError
from .options import Flags, Words, takes
from .twin import State


@takes("at")
def serve(
    flags: Flags,
    name: Annotated[
        str | None,
        Argument(metavar="[SCENARIO]", help="The scenario to start from. Default: the state's, or practical-pilot."),
    ] = None,
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="The port; 0 takes any that is free.")] = 8642,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the page's address.")] = False,
    state: State = None,
    forecast: Annotated[
        Words, Option("--forecast", metavar="FILE", help="The twin's weather forecast. Repeatable.")
    ] = None,
) -> None:
    """Open the simulator as a web page on this computer. Stop it with Ctrl-C."""
    if not find_spec("panel"):
        raise ScenarioError(f"the web page {needs_extra('app')}\nIn a clone, `make app` does that and opens the page.")
    if forecast and state is None:
        raise ScenarioError("--forecast is for the twin. Give its folder too, with --state.")
    from ..app.inputs import Start
    from ..app.server import serve as run

    run(Start.of(name, flags.at, state, forecast or []), port, opens_browser=not no_browser)
