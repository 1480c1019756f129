"""A plant that could be bought: the paper's model with a real mesh, balloon and hose, its risks, and its whole cost.

=============== ======================================================================
Module          What it holds
=============== ======================================================================
``inputs``      The keys of ``[mesh]``, ``[balloon]``, ``[hose]`` and ``[risk]``
``cost_keys``   The keys of ``[costs]`` and ``[quotes]``
``spec``        The whole description of one plant
``mesh``        Collection efficiency and drag, from the weave
``balloon``     The lift of the gas, and the mass of the envelope
``hose``        The hose's wall and mass
``hazard``      Turbulence, and how often the plant crashes
``sizing``      The bore, the balloon's volume and the tether's strength
``costs``       Every cost item, and how to add one
``design``      The closed form, which joins these
``part_keys``   The keys of ``[parts]``
``part_loads``  The mass of each part, and its load in a wind and in a gust
``hanging``     The shape of the tether, and the balance of lift and weight
``breakaway``   Where a plant goes when its tether breaks
=============== ======================================================================
"""

from .balloon import density_ratio, filled_density_kg_m3, gas_lift_kg_m3
from .breakaway import Escape, escape, stack_height_m
from .cost_keys import QUOTED, Costs, Quotes
from .costs import AnnualOperation, CostItem, Counts, crash_cost_usd, running_usd
from .design import PracticalDesign, cost_items, practical_design, stored_m3
from .hanging import Balance, HangingTether, balance, hanging_tether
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
from .part_keys import Parts
from .part_loads import HOSE_ITEMS, WATER_ITEMS, gas_lift_n, gust_loadings, masses_kg, steady_load_n, yearly_load_n
from .spec import PracticalSpec
