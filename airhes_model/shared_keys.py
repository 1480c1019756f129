"""The scenario keys that every kind of plant has: its wind limits, its design wind and the value of its power."""

from dataclasses import dataclass

import numpy as np

from airhes_base.keys import key

KIND = "airhes, net, pilot-unit, aerial-turbine or solar-balloon. The other keys follow from it"
FACING = "Where a fixed net looks, clockwise from north; by default it meets every wind squarely"


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """The cut-in and cut-out wind speeds, between which the plant operates."""

    vd_m_s: float = key(20.0, "Cut-out wind speed, Vd: descend or stow above it", gt=0, le=150)
    vr_m_s: float = key(0.0, "Cut-in wind speed, Vr: the least to launch and stay up", ge=0, le=150)


@dataclass(frozen=True, kw_only=True)
class Wind:
    """The wind that the plant is designed for."""

    mean_wind_m_s: float = key(10.0, "Mean wind at the working height", ge=0.1, le=60)
    weibull_shape: float = key(2.0, "Weibull shape of the wind; 2 is Rayleigh", ge=1, le=20)


@dataclass(frozen=True, kw_only=True)
class Earnings:
    """What electricity earns, and for how long."""

    electricity_usd_kwh: float = key(0.1, "Value of electricity", ge=0, le=1e9)
    lifetime_years: float = key(10.0, "Life of the plant", ge=0.001, le=1000)
    hours_per_year: float = key(8760.0, "Hours in a year of income", ge=0.001, le=8784)

    def payback_years(self, cost_usd: float, power_kw: float, other_usd_per_h: float = 0.0) -> float:
        """Compute the simple payback time: the cost over a year's income, with no running costs or discounting.

        Parameters
        ----------
        cost_usd
            Capital cost. [USD]
        power_kw
            Mean electric power. [kW]
        other_usd_per_h
            Mean income from anything else, such as water. [USD/h]

        Returns
        -------
        float
            Payback time; infinite with no income. [years]
        """
        income_usd_per_h = power_kw * self.electricity_usd_kwh + other_usd_per_h
        income_usd_per_year = income_usd_per_h * self.hours_per_year
        return cost_usd / income_usd_per_year if income_usd_per_year else np.inf
