"""The kinds of plant, and all that differs between them outside the engine."""

from .aerial_turbine import AerialTurbineKind
from .airhes import AirhesKind
from .kind import Kind
from .pilot_unit import PilotUnitKind
from .solar_balloon import SolarBalloonKind

KINDS: dict[str, Kind] = {
    kind.name: kind for kind in (AirhesKind(), PilotUnitKind(), AerialTurbineKind(), SolarBalloonKind())
}
