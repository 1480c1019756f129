from .engine.atmosphere import Air as Air
from .engine.clock import HOUR as HOUR
from .engine.flight import Flight as Flight
from .engine.handle import PlantHandle as PlantHandle
from .engine.plant import Plant as Plant, Response as Response, Rig as Rig
from .engine.policy import Orders as Orders, Outlook as Outlook, Policy as Policy, Rules as Rules
from .engine.state import State as State
from .loss_waterfall import bridge as bridge
from .plants.airhes import AirHES as AirHES
from .policies.cloud_following import CloudFollowing as CloudFollowing
from .policies.cloud_seeking import CloudSeeking as CloudSeeking
from .policies.look_ahead import LookAhead as LookAhead
from .policies.on_demand import OnDemand as OnDemand
from .policies.optimal import Optimal as Optimal
from .policies.threshold import Threshold as Threshold
from .result import Result as Result
from .settings import (
    Crew as Crew,
    Effects as Effects,
    Fleet as Fleet,
    Operations as Operations,
    Outages as Outages,
    SimulationError as SimulationError,
)
from .simulation import Simulation as Simulation
