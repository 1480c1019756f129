"""The description of fog nets. Each field is a scenario key of the kind ``net``."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from airhes_base.keys import bounded, inheriting_only, key

from ..airhes.spec import Prices
from ..basics import DesignError
from ..money import Finance
from ..practical import Costs, Mesh, Quotes, weave_of
from ..practical.inputs import Weave
from ..shared_keys import FACING, KIND, Wind
from ..tank import Supply

WeaveName = Literal["raschel-single", "raschel-double", "wire", "harp"]


@bounded(DesignError)
@dataclass(frozen=True, kw_only=True)
class NetPlant:
    """Upright mesh between posts."""

    kind: Literal["net"] = key("net", KIND)
    collector: WeaveName = key("raschel-double", "raschel-single, raschel-double, wire or harp; [mesh] can alter it")
    area_m2: float = key(40.0, "Area of mesh: one net, or all that share a pipe and a tank", gt=0, le=1e9)
    mesh_height_m: float = key(4.0, "Height of the middle of the mesh above the ground", ge=0.01, le=10_000)
    facing_deg: float | None = key(None, FACING, ge=0, le=360)
    efficiency_factor: float = key(1.0, "Scales the catch, as a calibration does", ge=0, le=1e4)

    @property
    def standing_height_m(self) -> float:
        """The height at which it meets the weather. [m]"""
        return self.mesh_height_m


@bounded(DesignError)
@dataclass(frozen=True, kw_only=True)
class NetBasis(Wind):
    """The climate of the closed form, in which the wind is square to the net and independent of the fog."""

    method = "exact"
    mean_wind_m_s: float = key(5.0, "Mean wind at the mesh", ge=0.1, le=60)
    lwc_g_m3: float = key(0.2, "Liquid water content of the fog", gt=0, le=10)
    cloud_cover_pct: float = key(25.0, "Share of the time in fog", gt=0, le=100)


@bounded(DesignError)
@dataclass(frozen=True, kw_only=True)
class NetConstants:
    """Properties of the air."""

    air_density_kg_m3: float = key(1.15, "Air density in the closed form and in simulated weather", gt=0, le=100)


@bounded(DesignError)
@dataclass(frozen=True, kw_only=True)
@inheriting_only("shade layers fibre_mm screen_share droplets_per_cm3 gutter_share blow_off_m_s hold_up_kg_m2")
class NetMesh(Mesh):
    """How the mesh meets air and droplets, and how it drains."""


@bounded(DesignError)
@dataclass(frozen=True, kw_only=True)
@inheriting_only("water_usd_m3 lifetime_years hours_per_year")
class NetPrices(Prices):
    """What the water earns, and for how long."""


@bounded(DesignError)
@dataclass(frozen=True, kw_only=True)
@inheriting_only("net_* pipe_* tank_usd_m3 basin_usd_m3 treatment_usd")
class NetCosts(Costs):
    """The prices and lives of the nets, the pipe and the tank."""

    ground_life_years: float = key(15.0, "Life of the tank and the treatment", ge=0.01, le=1000)


@bounded(DesignError)
@dataclass(frozen=True, kw_only=True)
@inheriting_only("pipe_usd tank_usd upkeep_usd_per_year")
class NetQuotes(Quotes):
    """Your own price for a whole item. It replaces the estimate, and is taken as certain."""

    mesh_usd: float | None = key(None, "All of plant.area_m2, with its posts and gutters", ge=0, le=1e15)


@dataclass(frozen=True, kw_only=True)
class NetSpec:
    """The whole description of the nets at one site.

    Examples
    --------
    >>> NetSpec(plant=NetPlant(area_m2=1.0, mesh_height_m=2.0)).weave.layers
    2
    """

    plant: NetPlant = field(default_factory=NetPlant)
    #: Above this wind the mesh is unhooked, and catches nothing. [m/s]
    cut_out_m_s: float = 25.0
    basis: NetBasis = field(default_factory=NetBasis)
    constants: NetConstants = field(default_factory=NetConstants)
    prices: Prices = field(default_factory=NetPrices)
    mesh: Mesh = field(default_factory=NetMesh)
    costs: Costs = field(default_factory=NetCosts)
    quotes: Quotes = field(default_factory=NetQuotes)
    finance: Finance = field(default_factory=Finance)
    supply: Supply = field(default_factory=Supply)

    @cached_property
    def weave(self) -> Weave:
        """How the mesh is made."""
        weave = weave_of(self.plant.collector, self.mesh)
        assert weave  # The key's choices are all weaves.
        return weave
