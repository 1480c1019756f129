"""A plant that could be bought: the paper's model with a real mesh, balloon and hose, risks, and whole costs."""

from .body import density_ratio, gas_lift_kg_m3
from .costs import QUOTED, AnnualOperation, CostItem, Costs, Quotes, crash_cost_usd
from .design import PracticalDesign, cost_items, practical_design, running_usd, stored_m3
from .hazard import (
    SECONDS_PER_YEAR,
    GustLoading,
    breaking_gust_m_s,
    hourly_gust_m_s,
    lightning_crashes_per_year,
    squall_crashes_per_year,
    turbulence_m_s,
)
from .inputs import SHAPES, WEAVES, Balloon, Hose, Mesh, Risk
from .mesh import drained_share, retained_water_m3, through_flow, weave_of
from .spec import PracticalSpec
