"""The description of a solar balloon. The defaults are Hall's, except for the climate."""

from dataclasses import dataclass, field
from typing import Literal

from airhes_base.keys import key

from ..shared_keys import KIND, Earnings, Thresholds, Wind


@dataclass(frozen=True, kw_only=True)
class SolarPlant:
    """The hardware."""

    kind: Literal["solar-balloon"] = key("solar-balloon", KIND)
    diameter_m: float = key(32.0, "Diameter of the balloon", ge=0.5, le=1000)
    concentration: float = key(75.0, "The balloon's disc over the receiver's surface", ge=10, le=1000)
    lowest_sun_deg: float = key(3.0, "In a run, the tracker follows the sun above this elevation", ge=0, le=90)
    efficiency_factor: float = key(1.0, "Scales the light that reaches the receiver, without resizing", ge=0, le=1.19)

    @property
    def standing_height_m(self) -> float:
        """The balloon's centre, with the sun overhead: its base is one radius high."""
        return self.diameter_m


@dataclass(frozen=True, kw_only=True)
class SolarBasis(Wind):
    """The paper's sunlight, and the climate of a simulated sky."""

    mean_wind_m_s: float = key(5.0, "Mean wind at the balloon", ge=0.1, le=60)
    irradiance_w_m2: float = key(850.0, "The paper's constant direct sunlight", gt=0, le=1500)
    full_sun_h_per_year: float = key(2500.0, "Hours of that sunlight, for the payback", gt=0, le=8784)
    cloud_cover_pct: float = key(25.0, "Share of the time in which simulated cloud hides the sun", ge=0, le=100)
    latitude_deg: float = key(33.0, "Latitude of a simulated sky, unless weather.latitude_deg gives one", ge=-90, le=90)


@dataclass(frozen=True, kw_only=True)
class SolarConstants:
    """Optics, heat and loads."""

    air_density_kg_m3: float = key(1.225, "Air density for the wind's loads in ideal runs", gt=0, le=100)
    survival_pressure_pa: float = key(125 * 9.80665, "The wind's pressure at 161 km/h", gt=0, le=1e5)
    drag_coefficient: float = key(0.4, "Drag of a sphere near the ground", gt=0, le=10)
    lift_coefficient: float = key(0.2, "Its lift", ge=0, le=10)
    optical_efficiency: float = key(0.838, "Two passes of clear film and one of aluminium", gt=0, le=1)
    rim_efficiency: float = key(0.9, "What is left after the poor angles at the rim", gt=0, le=1)
    loss_at_400k_kw_m2: float = key(0.29, "Heat that the receiver loses at 400 K", ge=0, le=1000)
    loss_at_717k_kw_m2: float = key(5.76, "And at 717 K", ge=0, le=1000)
    cycle_efficiency: float = key(0.405, "Electricity over heat at 717 K", gt=0, le=0.6)


@dataclass(frozen=True, kw_only=True)
class SolarPrices(Earnings):
    """Hall's prices, in dollars of 1982. They leave out the steam plant, engineering and site work."""

    concrete_usd_m3: float = key(353.0, "Price of the base", ge=0, le=1e9)
    tubing_usd_kg: float = key(13.6, "Price of the receiver's tubing", ge=0, le=1e9)
    cable_usd_kg: float = key(4.5, "Price of the tether cables", ge=0, le=1e9)
    skin_usd_m2: float = key(7.0, "Price of the skin", ge=0, le=1e9)
    yarn_usd_kg: float = key(6.0, "Price of its yarn and seam tape", ge=0, le=1e9)
    mount_usd_kg: float = key(2.67, "Price of the tracking mount's steel", ge=0, le=1e9)
    drive_usd: float = key(3000.0, "Price of its drive", ge=0, le=1e12)


@dataclass(frozen=True)
class SolarSpec:
    """The whole description of one solar balloon."""

    plant: SolarPlant = field(default_factory=SolarPlant)
    control: Thresholds = field(default_factory=Thresholds)
    basis: SolarBasis = field(default_factory=SolarBasis)
    constants: SolarConstants = field(default_factory=SolarConstants)
    prices: SolarPrices = field(default_factory=SolarPrices)
