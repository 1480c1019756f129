"""The description of a practical plant: that of the paper, with the inputs that the paper leaves out."""

from dataclasses import dataclass, replace
from functools import cached_property

from ..airhes.sizing import wind_force_n
from ..airhes.spec import Spec
from ..airhes.trim import trim
from ..basics import Floats
from ..money import Finance
from ..tank import Supply
from .cost_keys import Costs, Quotes
from .inputs import Balloon, Hose, Mesh, Risk, Weave
from .mesh import deposited_share, rigged_collector, weave_of


@dataclass(frozen=True, kw_only=True)
class PracticalSpec:
    """One practical plant. Unlike a `Spec`, it cannot describe a population of plants."""

    #: The plant with the paper's coefficients. Its collector stands in for one that the paper has no fit for.
    paper: Spec
    #: The name of the collector; None for a table of coefficients.
    collector: str | None
    working_height_m: float
    #: The share of the gas that leaks in a day.
    leak_per_day: float
    #: The days between two top-ups.
    top_up_days: float
    mesh: Mesh
    balloon: Balloon
    hose: Hose
    risk: Risk
    costs: Costs
    quotes: Quotes
    finance: Finance
    supply: Supply

    @cached_property
    def weave(self) -> Weave | None:
        """How the mesh is made; None for a collector that is known only by its table of coefficients."""
        return weave_of(self.collector or self.paper.plant.collector, self.mesh)

    @cached_property
    def real(self) -> Spec:
        """The plant with the coefficients of the real mesh and the real balloon."""
        plant = self.paper.plant
        collector = rigged_collector(self.weave, plant.material, self.mesh, plant.angle_deg)
        return replace(
            self.paper,
            plant=replace(plant, collector=collector),
            basis=replace(self.paper.basis, method="exact"),
            constants=replace(self.paper.constants, balloon_drag_coefficient=self.balloon.drag),
        )

    def deposited(self, wind_m_s: Floats, in_cloud_g_m3: Floats) -> Floats:
        """Compute `mesh.deposited_share` for this plant. It is 1 for a table, whose efficiency includes it."""
        if not self.weave:
            return 1.0
        return deposited_share(wind_m_s, in_cloud_g_m3, self.weave.fibre_mm, self.mesh.droplets_per_cm3)

    def wind_forces_n(self, wind_m_s: Floats, density_kg_m3: Floats, volume_m3: float) -> tuple[Floats, Floats]:
        """Compute the wind's force on mesh, kite and balloon together, with the mesh trimmed for that wind.

        Parameters
        ----------
        wind_m_s
            Wind speed. [m/s]
        density_kg_m3
            Air density. [kg/m3]
        volume_m3
            The balloon's volume. [m3]

        Returns
        -------
        drag, lift : float or numpy.ndarray
            The horizontal and the upward force, without buoyancy or weight. [N]
        """
        pressure_pa = 0.5 * density_kg_m3 * wind_m_s**2
        setting = trim(self.real, wind_m_s, density_kg_m3)
        drag_n, lift_n = wind_force_n(self.real, setting, pressure_pa, volume_m3, self.real.plant.drag_factor)
        hull_lift_n = self.balloon.lift * volume_m3 ** (2 / 3) * pressure_pa
        return drag_n, lift_n + hull_lift_n
