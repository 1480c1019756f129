"""Collector materials: their drag, lift and collection efficiency against the angle to the wind.

The three in `COLLECTORS` are straight-line fits to two-dimensional CFD. They are loose, and were never measured in
flight. A user's own material is one more `Collector`.

References
----------
Kazantsev, "Complex model of AirHES".
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .basics import DesignError, Floats


@dataclass(frozen=True)
class Collector:
    """A fog-collecting material, as a table of coefficients against its angle to the wind.

    Values are linear between the angles of the table. Beyond its ends, the nearest row holds.

    Parameters
    ----------
    angle_deg
        Two or more rising angles between the collector and the wind, within 0 to 90. [degrees]
    drag_coefficient, lift_coefficient
        At each angle, referred to the collector's whole area. [-]
    efficiency_pct
        At each angle, the share that it catches of the water that heads for its projected area. [%]
    mass_kg_m2
        Dry mass. [kg/m2]
    price_usd_m2
        Price of the material. [USD/m2]

    Raises
    ------
    DesignError
        If the columns differ in length, the angles do not rise, or a value is out of range.

    Examples
    --------
    >>> mesh = Collector((0, 90), (0.1, 0.4), (0, 0), (35, 10), mass_kg_m2=0.06, price_usd_m2=0.4)
    >>> float(mesh.drag(45))
    0.25
    """

    angle_deg: tuple[float, ...]
    drag_coefficient: tuple[float, ...]
    lift_coefficient: tuple[float, ...]
    efficiency_pct: tuple[float, ...]
    mass_kg_m2: float
    price_usd_m2: float

    def __post_init__(self) -> None:
        angles = np.array(self.angle_deg)
        columns = (self.drag_coefficient, self.lift_coefficient, self.efficiency_pct)
        if len(angles) < 2 or any(len(column) != len(angles) for column in columns):
            raise DesignError("the collector's four lists need the same length, of two or more: one value per angle")
        if np.any(np.diff(angles) <= 0) or angles[0] < 0 or angles[-1] > 90:
            raise DesignError("the collector's angle_deg must rise, within 0 to 90: sort the rows and drop repeats")
        is_efficiency_in_range = min(self.efficiency_pct) >= 0 and max(self.efficiency_pct) <= 100
        if min(self.drag_coefficient) < 0 or not is_efficiency_in_range:
            raise DesignError("the collector needs a drag_coefficient of 0 or more and efficiency_pct within 0 to 100")
        if self.mass_kg_m2 <= 0 or self.price_usd_m2 < 0:
            raise DesignError("the collector needs a mass_kg_m2 above 0 and a price_usd_m2 of 0 or more")
        if max(map(abs, (*self.drag_coefficient, *self.lift_coefficient))) > 100:
            raise DesignError("the collector's drag_coefficient and lift_coefficient must be within 100 of 0")
        if self.mass_kg_m2 > 1e4 or self.price_usd_m2 > 1e9:
            raise DesignError("the collector's mass_kg_m2 must be at most 1e4, and its price_usd_m2 at most 1e9")

    @property
    def least_open(self) -> float:
        """The share of the area at which reefing stops."""
        return 0.0

    @property
    def can_hang(self) -> bool:
        """Whether it can hang free, which needs no lift and coefficients up to the vertical."""
        return not any(self.lift_coefficient) and self.angle_deg[-1] == 90

    def drag(self, angle_deg: Floats) -> Floats:
        """Interpolate the drag coefficient.

        Parameters
        ----------
        angle_deg
            Angle between the collector and the wind; 90 is square to it. [degrees]

        Returns
        -------
        float or numpy.ndarray
            Drag coefficient, referred to the whole area. [-]
        """
        return np.interp(angle_deg, self.angle_deg, self.drag_coefficient)

    def lift(self, angle_deg: Floats) -> Floats:
        """Interpolate the lift coefficient.

        Parameters
        ----------
        angle_deg
            Angle between the collector and the wind; 90 is square to it. [degrees]

        Returns
        -------
        float or numpy.ndarray
            Lift coefficient, referred to the whole area. [-]
        """
        if not any(self.lift_coefficient):
            return 0.0
        return np.interp(angle_deg, self.angle_deg, self.lift_coefficient)

    def efficiency(self, angle_deg: Floats) -> Floats:
        """Interpolate the collection efficiency.

        Parameters
        ----------
        angle_deg
            Angle between the collector and the wind; 90 is square to it. [degrees]

        Returns
        -------
        float or numpy.ndarray
            The share, 0 to 1, that it catches of the water that heads for its projected area. [-]
        """
        return np.interp(angle_deg, self.angle_deg, self.efficiency_pct) / 100

    @cached_property
    def hanging_curve(self) -> tuple[Floats, Floats]:
        """A table from which the angle of a free-hanging mesh is read.

        It hangs at the angle a where ``tan(a) Cx(a) = weight per m2 / dynamic pressure``. The first array is the
        arctangent of that ratio, which stays finite in still air [rad]. The second is a [degrees].
        """
        angles = np.union1d(np.linspace(0, 90, 1801), self.angle_deg)
        radians = np.radians(angles)
        balance = np.arctan2(np.sin(radians) * self.drag(angles), np.cos(radians))
        return np.maximum.accumulate(balance), angles


def _fitted_mesh(
    shallow_drag: tuple[float, float],
    steep_drag: tuple[float, float],
    efficiency_pct: tuple[float, float],
    mass_kg_m2: float,
    price_usd_m2: float,
) -> Collector:
    """A mesh from straight-line fits, each as (slope per degree, intercept). Its drag jumps at 30 degrees."""
    shallow_angles = (0.0, 30 - 1e-6)
    steep_angles = (30.0, 90.0)
    angles = shallow_angles + steep_angles
    drags = np.append(np.polyval(shallow_drag, shallow_angles), np.polyval(steep_drag, steep_angles))
    return Collector(
        angle_deg=angles,
        drag_coefficient=tuple(drags.tolist()),
        lift_coefficient=(0.0, 0.0, 0.0, 0.0),
        efficiency_pct=tuple(np.polyval(efficiency_pct, angles).tolist()),
        mass_kg_m2=mass_kg_m2,
        price_usd_m2=price_usd_m2,
    )


#: The built-in collectors, by the name that `plant.collector` takes.
COLLECTORS = {
    "raschel-single": _fitted_mesh(
        shallow_drag=(0.00626, 0.0991),
        steep_drag=(0.00117, 0.261),
        efficiency_pct=(-0.406, 39.8),
        mass_kg_m2=0.05,
        price_usd_m2=0.25,
    ),
    "raschel-double": _fitted_mesh(
        shallow_drag=(0.0143, 0.149),
        steep_drag=(0.00159, 0.556),
        efficiency_pct=(-0.615, 64.7),
        mass_kg_m2=0.10,
        price_usd_m2=0.50,
    ),
    "kite-fabric": Collector(
        angle_deg=(0.0, 30.0),
        drag_coefficient=(0.0, 0.0201 * 30),
        lift_coefficient=(0.0207, 0.035 * 30 + 0.0207),
        efficiency_pct=(47.4, 47.4 - 0.695 * 30),
        mass_kg_m2=0.04,
        price_usd_m2=1.0,
    ),
}
