"""A working height that misses the cloud, in words."""

import xarray as xr

from airhes_base.messages import Message, Proposal

from ...definition.scenario import Scenario
from ...jobs.run.height import MissedCloud
from ..wording import percent


def missed_cloud_words(missed: MissedCloud, scenario: Scenario, record: xr.Dataset) -> str:
    if missed.best_height_m is None or missed.share_of_best is None:
        return f"This weather has no liquid cloud up to {record['height'].values[-1]:,.0f} m, so no height helps."
    best = f"{missed.best_height_m:,.0f} m"
    share = percent(missed.share_of_best)
    cure = (
        Message("Try ", Proposal({"control.height_m": f"{missed.best_height_m:g}"}), " in its place.")
        if missed.is_in_reach
        else f"That is beyond its tether of {scenario.built.rig.tether_length_m:,.0f} m (plant.tether_length_m)."
    )
    return (
        f"The working height of {scenario.working_height_m:,.0f} m misses this place's cloud: the best height is "
        f"{best}, and the plant meets {share} of the water that blows through there. " + cure
    )
