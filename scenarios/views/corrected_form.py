"""The corrected closed form in words, and beside the paper's formula and a run."""

from ..jobs.corrected_form import ClosedForms
from .page import Section, Table
from .wording import amount

_WATER = "water_m3_per_h"
_LEFT_OUT = {
    "hold_up": "the water that wets the mesh",
    "losses": "crashes",
    "frost_wait": "the wait after frost",
    "policy": "any policy but the threshold policy",
    "crew": "waiting for the crew",
}


def sentence(forms: ClosedForms) -> str:
    """The corrected yield, and what it leaves out."""
    climate = "the climate fitted to its weather" if forms.is_fitted else "its simulated climate"
    return (
        f"The corrected closed form gives {amount(forms.corrected_m3_per_h, _WATER)} in {climate}. {leaves_out(forms)}"
    )


def leaves_out(forms: ClosedForms) -> str:
    words = [_LEFT_OUT[name] for name in forms.left_out]
    if not words:
        return "It has every effect that is on."
    listed = " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
    return f"It leaves out {listed}."


def section(forms: ClosedForms, simulated_m3_per_h: float, plants: int) -> Section:
    """The two formulas beside a run of so many plants."""
    yields = {
        "Rayleigh: the paper's assumptions, with this climate's mean wind and cloud water": forms.rayleigh_m3_per_h,
        "Corrected closed form": forms.corrected_m3_per_h,
    }
    rows = []
    for method, of_one_m3_per_h in yields.items():
        m3_per_h = plants * of_one_m3_per_h
        error = f"{100 * (m3_per_h / simulated_m3_per_h - 1):+.0f} %" if simulated_m3_per_h else ""
        rows.append([method, amount(m3_per_h, _WATER), error])
    rows.append(["Simulated", amount(simulated_m3_per_h, _WATER), ""])
    climate = "the climate that is fitted to this record" if forms.is_fitted else "the simulated climate"
    caption = (
        f"Both formulas are for {climate}. The corrected one adds the wind's real shape, its correlation with the "
        f"cloud, the plant's limits and its stops. {leaves_out(forms)} "
        "A short run also differs from them by chance."
    )
    return Section(
        "Rayleigh, corrected and simulated", caption, tables=[Table(["Method", "Yield", "Over the run"], rows)]
    )
