"""The cloud-water plant with the paper's hardware, and its closed form.

Read it in this order: `spec` describes a plant, `trim` sets its collector for a wind, `averaging` finds the mean yield
over the wind's distribution, `hose` and `sizing` size the parts, and `design` joins these and prices the result.

References
----------
Kazantsev, "Complex model of AirHES".
"""

from .averaging import PAPER_SCALE, whole_winds
from .hose import friction_gradient, hydro_power_kw
from .sizing import design_trim, wind_force_n
