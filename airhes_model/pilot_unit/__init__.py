"""A pilot unit of 27 kW: a large cloud-water plant for power, with an energy store.

`spec` describes it, `design` follows the paper's worked example, and `store` serves a load from its power.

References
----------
Baibikov, "Example of calculation for the pilot unit with power of 27 kW".
"""

from .design import UnitDesign, size_unit
from .spec import UnitBasis, UnitConstants, UnitPlant, UnitSpec
from .store import Store, dispatch
