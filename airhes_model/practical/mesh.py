"""A real fog mesh: how much of the cloud water that heads for it reaches the hose, and at what drag.

The collection efficiency is the product of three shares:

- aerodynamic (`through_flow`): the air that passes through the mesh and meets a fibre, rather than going round;
- deposition (`deposited_share`): the droplets in that air that hit the fibre, rather than following the air past it;
- drainage (`drained_share`): the water on the fibres that reaches the gutter, rather than being blown off.

The flow through the mesh sets its drag too, so catch and drag cannot be chosen apart.

References
----------
Rivera, "Aerodynamic collection efficiency of fog water collectors".
"""

from dataclasses import dataclass, fields
from functools import lru_cache

import numpy as np

from ..basics import WATER_KG_M3, Floats
from ..collectors import Collector
from .inputs import WEAVES, Mesh, Weave

_AIR_VISCOSITY_PA_S = 1.8e-5
#: The standard deviation of the logarithm of the droplets' diameter.
_SPECTRUM_WIDTH = 0.38
#: The drag coefficient of a solid plate of the mesh's shape, square to the wind.
_PLATE_DRAG = 1.18
#: Below this angle the forces were never worked out, and fall in a straight line to those of a mesh edge-on.
_SHALLOW_DEG = 30.0
#: Drag changes with the angle as in Kazantsev's fit to double Raschel. These are that fit's coefficients.
_FIT_EDGE_ON = 0.149
_FIT_INTERCEPT = 0.556
_FIT_PER_DEG = 0.00159
_FIT_UPRIGHT = 0.699
#: The angles of a weave's table of coefficients, beside its set angle.
_TABLE_ANGLES_DEG = (0, 15, 30, 36, 43, 51, 60, 70, 80, 90)


def _deposition_over_spectrum(log_median_stokes: Floats) -> Floats:
    """The mean of St / (St + pi/2) over the droplets' masses, by Gauss-Hermite quadrature."""
    scores, weights = np.polynomial.hermite_e.hermegauss(15)
    log_stokes = log_median_stokes[:, None] + 2 * _SPECTRUM_WIDTH * scores  # St goes with the diameter's square.
    deposited = 1 / (1 + np.pi / 2 * np.exp(-log_stokes))
    return deposited @ weights / weights.sum()


# That mean is tabled once, against the logarithm of the median droplet's Stokes number.
_LOG_STOKES, _LOG_STOKES_STEP = np.linspace(-12, 12, 961, retstep=True)
_DEPOSITION = _deposition_over_spectrum(_LOG_STOKES)
_DEPOSITION_PER_ROW = np.diff(_DEPOSITION, append=_DEPOSITION[-1])


def weave_of(collector: str | Collector, mesh: Mesh) -> Weave | None:
    """Look up a collector's weave, with any of its figures that the keys of ``[mesh]`` replace.

    Returns
    -------
    Weave or None
        None for a collector that is known only by its table of coefficients.
    """
    if not isinstance(collector, str) or collector not in WEAVES:
        return None
    given = {name: value for name, value in vars(mesh).items() if name in Weave._fields and value is not None}
    return WEAVES[collector]._replace(**given)


def through_flow(weave: Weave, screen_share: float) -> tuple[float, float]:
    """Compute the aerodynamic collection efficiency and the drag of a mesh that stands square to the wind.

    Parameters
    ----------
    weave
        The shade of one layer, and the number of layers.
    screen_share
        The weight b between two models of the flow: 0 is Rivera's, and 1 is that through a thin screen. [-]

    Returns
    -------
    efficiency : float
        The share of the oncoming air that meets a fibre, ``s f``. [-]
    drag_coefficient : float
        ``K f^2``. [-]

    Notes
    -----
    For the shade s of all layers together, the pressure loss coefficient K and the share f of the wind's speed with
    which the air goes through are::

        K = 1.3 s + (s / (1 - s))^2
        f = (1 - b) / (1 + sqrt(K / 1.18)) + b / (1 + K / 4)

    Layers that stand apart each add their own K. With b = 0 the efficiency peaks at 23 % for a shade of 0.56, where
    Rivera finds 20 to 24.5 % at 0.5 to 0.6.

    References
    ----------
    Rivera, "Aerodynamic collection efficiency of fog water collectors".
    """
    shade = 1 - (1 - weave.shade) ** weave.layers
    if weave.is_spaced:
        pressure_loss = weave.layers * _pressure_loss_coefficient(weave.shade)
    else:
        pressure_loss = _pressure_loss_coefficient(shade)
    rivera_part = (1 - screen_share) / (1 + (pressure_loss / _PLATE_DRAG) ** 0.5)
    screen_part = screen_share / (1 + pressure_loss / 4)
    speed_ratio = rivera_part + screen_part
    return shade * speed_ratio, pressure_loss * speed_ratio**2


def _pressure_loss_coefficient(shade: float) -> float:
    return 1.3 * shade + (shade / max(1 - shade, 1e-6)) ** 2


def deposited_share(wind_m_s: Floats, in_cloud_g_m3: Floats, fibre_mm: float, droplets_per_cm3: float) -> Floats:
    """Compute the deposition efficiency: of the water that heads for a fibre, the share that hits it.

    Parameters
    ----------
    wind_m_s
        Wind speed U. [m/s]
    in_cloud_g_m3
        Liquid water content inside the cloud, and not its mean over cloudy and clear air. [g/m3]
    fibre_mm
        The fibre's width w. [mm]
    droplets_per_cm3
        The droplets' number concentration N. [1/cm3]

    Returns
    -------
    float or numpy.ndarray
        The share, from 0 to 1. [-]

    Notes
    -----
    A droplet of diameter d hits by its inertia, with the chance ``St / (St + pi/2)``. This is averaged over a lognormal
    spectrum of width g = 0.38. In SI units, with the air's viscosity mu::

        St = 1000 d^2 U / (9 mu w)
        mass median of d = (6 LWC / (1000 pi N))^(1/3) exp(1.5 g^2)
    """
    droplets_per_m3 = droplets_per_cm3 * 1e6
    diameter_cubed_per_lwc = 6 / np.pi / 1000 / WATER_KG_M3 / droplets_per_m3 * np.exp(4.5 * _SPECTRUM_WIDTH**2)
    stokes_factor = WATER_KG_M3 / (9 * _AIR_VISCOSITY_PA_S * fibre_mm / 1000)
    # The cube of St needs no root of the arrays, which would be slow.
    stokes_cubed = diameter_cubed_per_lwc**2 * stokes_factor**3 * (in_cloud_g_m3 * wind_m_s) ** 2 * wind_m_s
    log_stokes = np.log(stokes_cubed + 1e-90) / 3

    # The table's rows are evenly spaced, so this interpolation needs no search. `fmax` gives a NaN a row too.
    position = np.clip((log_stokes - _LOG_STOKES[0]) / _LOG_STOKES_STEP, 0, len(_LOG_STOKES) - 1)
    row = np.fmax(position, 0).astype(np.intp)
    return _DEPOSITION[row] + (position - row) * _DEPOSITION_PER_ROW[row]


def drained_share(wind_m_s: Floats, mesh: Mesh, weave: Weave | None) -> Floats:
    """Compute the drainage efficiency: of the water on the fibres, the share that reaches the hose.

    Parameters
    ----------
    wind_m_s
        Wind speed U. [m/s]
    mesh
        The share that finds the gutter, and the wind Ur that blows half of the catch off.
    weave
        The share of it that does not clog; None for a collector that is known only by its table.

    Returns
    -------
    float or numpy.ndarray
        ``gutter x unclogged / (1 + (U / Ur)^4)``. This form is assumed, and was never measured in flight. [-]
    """
    unclogged = weave.unclogged if weave else 1
    blow_off = np.square((wind_m_s / mesh.blow_off_m_s) ** 2)
    return mesh.gutter_share * unclogged / (1 + blow_off)


def retained_water_m3(inflow_m3: Floats, hold_m3: float, before_m3: float) -> Floats:
    """Compute the water that clings to the mesh, which must be wet before it drips.

    Parameters
    ----------
    inflow_m3
        The catch in each of a series of intervals. The mesh dries off in any that has none. [m3]
    hold_m3
        The most that the mesh holds. [m3]
    before_m3
        What it holds before the first interval. [m3]

    Returns
    -------
    numpy.ndarray
        What it holds after each interval. [m3]
    """
    caught_m3 = before_m3 + np.cumsum(inflow_m3)
    caught_when_last_dry_m3 = np.maximum.accumulate(np.where(inflow_m3 > 0, 0, caught_m3))
    return np.minimum(caught_m3 - caught_when_last_dry_m3, hold_m3)


@dataclass(frozen=True)
class RiggedCollector(Collector):
    """A collector with a real reefing gear, which cannot furl all of it."""

    least_open_share: float = 0.0

    @property
    def least_open(self) -> float:
        """The share of the area at which reefing stops."""
        return self.least_open_share


@lru_cache(16)
def rigged_collector(weave: Weave | None, table: Collector, mesh: Mesh, set_angle_deg: float) -> RiggedCollector:
    """Tabulate a weave's drag, lift and aerodynamic efficiency against its angle to the wind.

    Parameters
    ----------
    weave
        The weave. With None, `table` keeps its own coefficients.
    table
        The collector as the paper's hardware has it.
    mesh
        The keys of ``[mesh]``.
    set_angle_deg
        The set angle, which gets a row of its own. [degrees]

    Returns
    -------
    RiggedCollector
        For a weave, its efficiency is that before deposition and drainage.

    Notes
    -----
    From 30 to 90 degrees, with the upright efficiency Xa and drag Cn of `through_flow`, and the assumed
    ``mesh.tilt_gain`` c and ``mesh.lift_share`` m::

        X = Xa (1 + c cos a)        Cx = Cn (0.556 + 0.00159 a) / 0.699        Cy = m Cx / tan a
    """
    if weave is None:
        columns = {column.name: getattr(table, column.name) for column in fields(Collector)}
        return RiggedCollector(**columns, least_open_share=mesh.least_open_share)

    upright_efficiency, upright_drag = through_flow(weave, mesh.screen_share)
    angles_deg = np.union1d(_TABLE_ANGLES_DEG, [set_angle_deg])
    steep_deg = np.maximum(angles_deg, _SHALLOW_DEG)
    steep_drag = upright_drag * (_FIT_INTERCEPT + _FIT_PER_DEG * steep_deg) / _FIT_UPRIGHT
    ramp = np.minimum(angles_deg / _SHALLOW_DEG, 1)  # 0 edge-on, and 1 from the shallow angle up.

    drag = ramp * steep_drag + (1 - ramp) * upright_drag * _FIT_EDGE_ON / _FIT_UPRIGHT
    lift = ramp * mesh.lift_share * steep_drag / np.tan(np.radians(steep_deg))
    tilt_factor = 1 + mesh.tilt_gain * np.cos(np.radians(angles_deg))
    efficiency_pct = np.minimum(100 * upright_efficiency * tilt_factor, 100)
    return RiggedCollector(
        angle_deg=tuple(angles_deg.tolist()),
        drag_coefficient=tuple(drag.tolist()),
        lift_coefficient=tuple(lift.tolist()),
        efficiency_pct=tuple(efficiency_pct.tolist()),
        mass_kg_m2=weave.mass_kg_m2,
        price_usd_m2=table.price_usd_m2,
        least_open_share=mesh.least_open_share,
    )
