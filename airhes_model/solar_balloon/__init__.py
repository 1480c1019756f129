"""A half-mirrored balloon on a concrete base, which tracks the sun and focuses it on a coil of tubing.

`spec` describes it, `receiver` gives the coil's heat and coolant, and `design` sizes and prices the whole.

References
----------
Hall, "More on design of linear solar energy collectors having spherical reflectors".
"""

from .design import SolarDesign, size_solar
from .receiver import hot_loss_kw_m2, useful_heat_kw
from .spec import SolarBasis, SolarConstants, SolarPlant, SolarPrices, SolarSpec
