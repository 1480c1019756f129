"""The SimPy engine, its policies and its results."""

from .bridge import bridge
from .engine.flight import Flight
from .engine.sky import Air
from .engine.state import State
from .plants.airhes import AirHES
from .plants.interface import Plant, Response, Rig
from .policies.cloud_following import CloudFollowing
from .policies.interface import Orders, Outlook, Policy, Rules
from .policies.look_ahead import LookAhead
from .policies.threshold import Threshold
from .result import Result
from .settings import Effects, Operations, Outages, SimulationError
from .simulation import Simulation

__all__ = [
    "Air",
    "AirHES",
    "CloudFollowing",
    "Effects",
    "Flight",
    "LookAhead",
    "Operations",
    "Orders",
    "Outages",
    "Outlook",
    "Plant",
    "Policy",
    "Response",
    "Result",
    "Rig",
    "Rules",
    "Simulation",
    "SimulationError",
    "State",
    "Threshold",
    "bridge",
]
