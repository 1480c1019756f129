"""A real mesh. One flow through it gives both its catch and its drag; droplets and drainage then take their share."""

from dataclasses import dataclass, fields
from functools import lru_cache

import numpy as np

from ..basics import WATER_KG_M3, Floats
from ..collectors import Collector
from .inputs import WEAVES, Mesh, Weave

_AIR_VISCOSITY_PA_S = 1.8e-5
#: The width of the droplets' lognormal spectrum.
_SPECTRUM = 0.38
#: Below this angle the forces were never worked out, and fall in a straight line to those of a mesh edge-on.
_SHALLOW_DEG = 30.0
#: Drag at an angle over that upright: the paper's fit to double mesh, as (edge-on, intercept, slope, upright).
_EDGE_ON = 0.149
_INTERCEPT = 0.556
_SLOPE = 0.00159
_UPRIGHT = 0.699

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(15)
_LOG_STOKES, _LOG_STEP = np.linspace(-12, 12, 961, retstep=True)
_DEPOSITED = 1 / (1 + np.pi / 2 * np.exp(-_LOG_STOKES[:, None] - 2 * _SPECTRUM * _NODES)) @ _WEIGHTS / _WEIGHTS.sum()
_RISES = np.diff(_DEPOSITED, append=_DEPOSITED[-1])


def weave_of(collector: str | Collector, mesh: Mesh) -> Weave | None:
    """None for a collector that is known only by its table of coefficients."""
    if not isinstance(collector, str) or collector not in WEAVES:
        return None
    given = {name: value for name, value in vars(mesh).items() if name in Weave._fields and value is not None}
    return WEAVES[collector]._replace(**given)


def through_flow(weave: Weave, screen_share: float) -> tuple[float, float]:
    """The share of the oncoming air that meets a fibre, and the drag coefficient, of the mesh upright."""

    def resistance(shade: float) -> float:
        return 1.3 * shade + (shade / max(1 - shade, 1e-6)) ** 2

    shade = 1 - (1 - weave.shade) ** weave.layers
    drop = weave.layers * resistance(weave.shade) if weave.is_spaced else resistance(shade)
    flow = (1 - screen_share) / (1 + (drop / 1.18) ** 0.5) + screen_share / (1 + drop / 4)
    return shade * flow, drop * flow**2


def deposited_share(wind_m_s: Floats, in_cloud_g_m3: Floats, fibre_mm: float, droplets_per_cm3: float) -> Floats:
    """Of the water that heads for a fibre, the share that hits it: St / (St + pi/2), over the droplets' masses."""
    cube_m3_per_g = 6 / np.pi / 1000 / WATER_KG_M3 / (droplets_per_cm3 * 1e6) * np.exp(4.5 * _SPECTRUM**2)
    stokes_per_m2_wind = WATER_KG_M3 / (9 * _AIR_VISCOSITY_PA_S * fibre_mm / 1000)
    # St goes with the wind and the square of the median droplet. Its cube needs no root.
    cubed = cube_m3_per_g**2 * stokes_per_m2_wind**3 * (in_cloud_g_m3 * wind_m_s) ** 2 * wind_m_s
    row = np.clip((np.log(cubed + 1e-90) / 3 - _LOG_STOKES[0]) / _LOG_STEP, 0, len(_LOG_STOKES) - 1)
    below = np.fmax(row, 0).astype(np.intp)
    return _DEPOSITED[below] + (row - below) * _RISES[below]


def drained_share(wind_m_s: Floats, mesh: Mesh, weave: Weave | None) -> Floats:
    """Of the water on the fibres, the share that reaches the hose."""
    return mesh.gutter_share * (weave.unclogged if weave else 1) / (1 + np.square((wind_m_s / mesh.blow_off_m_s) ** 2))


@dataclass(frozen=True)
class Rigged(Collector):
    """A collector with a real reefer."""

    least_open_share: float = 0.0

    @property
    def least_open(self) -> float:
        return self.least_open_share


@lru_cache(16)
def rigged(weave: Weave | None, table: Collector, mesh: Mesh, set_angle_deg: float) -> Rigged:
    """The coefficients of a weave, whose efficiency is that before deposition and drainage; with none, the table's."""
    if weave is None:
        return Rigged(
            **{each.name: getattr(table, each.name) for each in fields(Collector)},
            least_open_share=mesh.least_open_share,
        )
    met, upright = through_flow(weave, mesh.screen_share)
    angles = np.union1d([0, 15, 30, 36, 43, 51, 60, 70, 80, 90], [set_angle_deg])
    steep = np.maximum(angles, _SHALLOW_DEG)
    ramp = np.minimum(angles / _SHALLOW_DEG, 1)
    drag = upright * (_INTERCEPT + _SLOPE * steep) / _UPRIGHT
    columns = (
        angles,
        ramp * drag + (1 - ramp) * upright * _EDGE_ON / _UPRIGHT,
        ramp * mesh.lift_share * drag / np.tan(np.radians(steep)),
        np.minimum(100 * met * (1 + mesh.tilt_gain * np.cos(np.radians(angles))), 100),
    )
    angle, drags, lifts, efficiencies = (tuple(column.tolist()) for column in columns)
    return Rigged(angle, drags, lifts, efficiencies, weave.mass_kg_m2, table.price_usd_m2, mesh.least_open_share)


def retained_water_m3(inflow_m3: Floats, hold_m3: float, before_m3: float) -> Floats:
    """Water that clings to the mesh after each of a row of times. It dries off in any that brings none."""
    total = before_m3 + np.cumsum(inflow_m3)
    return np.minimum(total - np.maximum.accumulate(np.where(inflow_m3 > 0, 0, total)), hold_m3)
