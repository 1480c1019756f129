"""The scenario keys of ``[parts]``: the strengths that suppliers offer, and how a plant that breaks free comes down."""

from dataclasses import dataclass
from typing import Any

from airhes_base.keys import Range, key, uncertain_key


def _strength(of: str) -> Any:
    """A key for the strength that a supplier offers."""
    return key(None, f"{of}; by default the sheet gives the one to ask for", ge=1, le=1e12)


@dataclass(frozen=True, kw_only=True)
class Parts:
    """For `parts`: the strengths that suppliers offer, and how a plant that breaks free comes down."""

    anchor_strength_n: float | None = _strength("The pull that the anchor holds in any direction, in wet ground")
    winch_strength_n: float | None = _strength("The pull that the winch's brake, drum and frame hold")
    rigging_strength_n: float | None = _strength("The breaking load of the mesh's rigging when new, all lines together")
    bridle_strength_n: float | None = _strength("The breaking load of the kite's bridle when new, all lines together")
    deflation_s: float = uncertain_key(
        60.0, Range(20, 300), "Time from a break until the deflation device has let out the lift", ge=0, le=86_400
    )
    open_cloth_share: float = uncertain_key(
        0.3, Range(0.1, 0.7), "Share of the mesh, kite and envelope that stays spread as it falls", ge=0.001, le=1
    )
