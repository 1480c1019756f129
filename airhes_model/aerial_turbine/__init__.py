"""Two wind turbines under a blimp.

`spec` describes the plant, `rotor` gives its power and thrust, `parts` sizes each part, and `design` joins them.

References
----------
Martinez, McIsaac and Thayer, "Aerial Wind Turbine".
"""

from .design import TurbineDesign, size_turbine
from .rotor import mean_power_kw, rotor_power_kw, thrust_n
from .spec import GASES_KG_M3, TurbineBasis, TurbineConstants, TurbinePlant, TurbinePrices, TurbineSpec
