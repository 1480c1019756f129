"""The kinds of plant that `plant.kind` can name. Each has its own tables, checks and search space."""

from .aerial_turbine import AerialTurbineKind
from .airhes import AirhesKind
from .kind import Kind
from .net import NetKind
from .pilot_unit import PilotUnitKind
from .practical import PracticalKind
from .solar_balloon import SolarBalloonKind

KINDS: dict[str, Kind] = {
    kind.name: kind for kind in (AirhesKind(), NetKind(), PilotUnitKind(), AerialTurbineKind(), SolarBalloonKind())
}
#: The kind `airhes` with `plant.hardware = "practical"`.
PRACTICAL = PracticalKind()
