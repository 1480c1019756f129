"""Chooses how many teams a planned fleet has."""

from dataclasses import replace
from math import ceil, inf

import xarray as xr

from ...definition.scenario import Scenario
from ..money import counts_of, year_of
from .search import Candidate
from .trials import run_without_crashes, yearly_usd

#: Each crew that is tried is this many times the one before, or else one team more.
_GROWTH = 1.4
#: The first crew has a team for this many plants.
_MOST_PLANTS_PER_TEAM = 40


def cheapest_teams(fleet: Scenario, record: xr.Dataset) -> int:
    """The number of teams with which a fleet's water costs least.

    More teams shorten the waiting, but each costs the same. So the crew grows until the cost of a m3 rises.
    """
    plants = fleet.fleet.plants
    best = teams = ceil(plants / _MOST_PLANTS_PER_TEAM)
    least_usd_m3 = inf
    while teams <= plants:
        usd_m3 = _usd_m3(fleet.changed({"crew.teams": teams}), record)
        if usd_m3 >= least_usd_m3:
            break
        best = teams
        least_usd_m3 = usd_m3
        teams = max(teams + 1, min(round(_GROWTH * teams), plants))
    return best


def with_crew_of(design: Scenario, candidate: Candidate) -> Candidate:
    """The search's candidate with the crew that was chosen for its design, so that later trials pay for that."""
    plants, teams = counts_of(design)
    if plants == 1:
        return candidate
    return replace(candidate, point=candidate.point | {"teams_per_plant": teams / plants})


def _usd_m3(fleet: Scenario, record: xr.Dataset) -> float:
    year = year_of(fleet, run_without_crashes(fleet, record))
    water_m3 = fleet.fleet.plants * year.water_m3
    return yearly_usd(fleet, year, counts_of(fleet)) / water_m3 if water_m3 else inf
