"""The plant at one instant, and its closed form. Pure functions on arrays: no clock and no files."""

from .averaging import mean_flow_m3_per_h
from .basics import DesignError
from .collectors import COLLECTORS, Collector
from .design import Design, closed_form
from .hose import hose_capacity_m3_per_h
from .spec import Basis, Constants, Control, Plant, Prices, Spec
from .tether import creep_life_years, reach_m
from .trim import Trim, catch_m3_per_h, trim

__all__ = [
    "COLLECTORS",
    "Basis",
    "Collector",
    "Constants",
    "Control",
    "Design",
    "DesignError",
    "Plant",
    "Prices",
    "Spec",
    "Trim",
    "catch_m3_per_h",
    "closed_form",
    "creep_life_years",
    "hose_capacity_m3_per_h",
    "mean_flow_m3_per_h",
    "reach_m",
    "trim",
]
