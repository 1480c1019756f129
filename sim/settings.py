"""What a run assumes beyond the plant itself: which effects act, how the winch works, and how often things stop."""

from dataclasses import dataclass, fields
from datetime import UTC, tzinfo

from airhes_base.arguments import checked
from airhes_base.keys import bounded, key
from airhes_base.messages import UserError
from weather.tables import zone_of


class SimulationError(UserError):
    """A run that cannot go ahead. The message names the cause and the cure."""


@checked(SimulationError)
@dataclass(frozen=True, kw_only=True)
class Effects:
    """Each switch removes one assumption of the closed form. They stand in the order of the bridge."""

    operations: bool = key(True, "The winch takes time and energy, relaunch waits, and gusts add load")
    air_density: bool = key(True, "Forces and buoyancy follow the air's density, and the gas has weight")
    tether_sag: bool = key(True, "The tether hangs under its weight and drag, and the plant may sink")
    hose_capacity: bool = key(True, "The hose passes only what gravity can drive; the rest spills")
    icing: bool = key(True, "Below 0 C the catch freezes")
    outages: bool = key(True, "Maintenance, failures and all else in [outages]")
    real_mesh: bool = key(True, "Practical hardware: catch and drag follow from shade, fibre, droplets and wind")
    drainage: bool = key(True, "Practical hardware: some of the catch misses the gutter or is blown off")
    hold_up: bool = key(True, "Practical hardware: the mesh must be wet before it drips, and that water dries off")
    real_balloon: bool = key(True, "Practical hardware: balloon, hose and turbine have real mass, drag and limits")
    uptime: bool = key(True, "Practical hardware: further stops, for the share of the time beyond risk.uptime")
    losses: bool = key(True, "Practical hardware: a break, lightning or a mishap destroys the plant")

    @classmethod
    def only(cls, *names: str) -> "Effects":
        """Switch on just the named effects. With no name, the run is ideal.

        Parameters
        ----------
        *names
            The effects, such as `icing`.
        """
        return cls(**{field.name: False for field in fields(cls)} | dict.fromkeys(names, True))

    @property
    def active(self) -> list[str]:
        """The names of the effects that are on."""
        return [name for name, on in vars(self).items() if on]


#: The effects that act only on practical hardware.
PRACTICAL_EFFECTS = ("real_mesh", "drainage", "hold_up", "real_balloon", "uptime", "losses")


@checked(SimulationError)
@bounded(SimulationError)
@dataclass(frozen=True, kw_only=True)
class Operations:
    """The winch, gusts and the limits that hold under any policy."""

    winch_speed_m_s: float = key(0.83, "Speed at which tether is paid out or reeled in", ge=0.001, le=100)
    winch_efficiency: float = key(0.8, "Work on the tether over the electricity used", gt=0, le=1)
    trim_interval_h: float = key(
        6.0, "The winch's energy is that of trimming the tether to the wind this often", ge=0.01, le=8760
    )
    gust_factor: float = key(1.2, "Gust over mean wind, where the weather has no gusts", ge=1, le=5)
    lowest_flight_m: float = key(50.0, "A plant that cannot hold this height lands", gt=0, le=10000)
    ice_limit_kg_m2: float = key(0.5, "Come down with this much ice on the collector", ge=0.001, le=1000)
    overload_safety_factor: float = key(1.5, "Strength over tension below this counts as overload", ge=1, le=100)


@bounded(SimulationError)
@dataclass(frozen=True, kw_only=True)
class Outages:
    """Stops that come whatever the weather. Their clock runs through every hour that has weather."""

    seed: int = key(1, "The same seed gives the same failures", ge=0)
    maintenance_interval_days: float = key(
        90.0, "Time from one maintenance to the next; 0: none", ge=0, least=0.04, le=1e6
    )
    maintenance_h: float = key(8.0, "Mean length of a maintenance stop", ge=0.01, le=1e5)
    gas_loss_pct_per_day: float = key(0.5, "Share of the gas that leaks in a day", ge=0, lt=100)
    top_up_interval_days: float = key(14.0, "Time from one gas top-up to the next; 0: none", ge=0, least=0.04, le=1e6)
    top_up_h: float = key(2.0, "Mean length of a stop for gas", ge=0.01, le=1e5)
    mtbf_h: float = key(4000.0, "Mean time from a repair to the next failure; 0: no failures", ge=0, least=1, le=1e8)
    mttr_h: float = key(48.0, "Mean time to repair", ge=0.01, le=1e5)
    no_fly: tuple[tuple[str, str], ...] = key((), 'Periods on the ground, in UTC: [["2001-03-01", "2001-03-04T12:00"]]')


@checked(SimulationError)
@bounded(SimulationError)
@dataclass(frozen=True, kw_only=True)
class Crew:
    """The people on site. Launches, repairs, maintenance and gas top-ups each need a team; a descent needs none."""

    teams: int | None = key(None, "How many jobs can go on at once; the default is no limit", ge=1, le=1000)
    shift: tuple[float, ...] = key(
        (), "The hours of each day that the teams work, as [8, 18]; the default is all day", ge=0, le=24
    )
    time_zone: str | None = key(
        None, "The zone of the shift's hours, as America/Santiago or -04:00; the default is UTC"
    )

    def __post_init__(self) -> None:
        shift = list(self.shift)
        if shift and (len(shift) != 2 or shift[0] == shift[1]):
            raise SimulationError(
                f"crew.shift is {shift}. Give two different hours from 0 to 24: [8, 18], or [22, 6] for a night shift."
            )
        if shift == [24, 0]:
            raise SimulationError("crew.shift is [24, 0], which has no hours in it. For all day, write [0, 24].")
        if self.time_zone and zone_of(self.time_zone) is None:
            raise SimulationError(
                f"crew.time_zone is {self.time_zone!r}, which is no zone. Write it as America/Santiago or -04:00."
            )

    @property
    def has_shift(self) -> bool:
        """Whether there are hours in which no team works."""
        return bool(self.shift) and tuple(self.shift) != (0, 24)

    @property
    def is_limited(self) -> bool:
        """Whether a job may have to wait."""
        return self.teams is not None or self.has_shift

    @property
    def zone(self) -> tzinfo:
        """The zone of the shift's hours."""
        return zone_of(self.time_zone or "UTC") or UTC


@checked(SimulationError)
@bounded(SimulationError)
@dataclass(frozen=True, kw_only=True)
class Fleet:
    """Equal plants at one site. They share the weather, the crew and the tank, and each has its own failures."""

    plants: int = key(1, "How many equal plants stand at the site", ge=1, le=1000)
