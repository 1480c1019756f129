"""The plants that the engine can fly.

Each class fits the protocol `sim.Plant`. It takes its physics and its sizes from `airhes_model`, and gives the engine
the loads and outputs for each sample of weather.
"""

from .aerial_turbine import AerialTurbine, OnTowers
from .net import Net
from .pilot_unit import PilotUnit
from .practical import PracticalAirHES
from .solar_balloon import SolarBalloon
