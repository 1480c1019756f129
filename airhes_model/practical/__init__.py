"""A plant that could be bought: the paper's model with a real mesh, balloon and hose, risks, and whole costs."""

from .body import gas_lift_kg_m3, thinning
from .costs import QUOTED, Costs, Item, Quotes, Year, loss_usd
from .design import PracticalDesign, items_of, practical_design, running_usd, stored_m3
from .hazard import (
    SECONDS_PER_YEAR,
    Loading,
    breaking_gust_m_s,
    hourly_gust_m_s,
    lightning_losses_per_year,
    squall_losses_per_year,
    turbulence_m_s,
)
from .inputs import SHAPES, WEAVES, Balloon, Doubt, Hose, Mesh, Risk, doubted
from .mesh import drained_share, held_m3, through_flow, weave_of
from .spec import Practical
