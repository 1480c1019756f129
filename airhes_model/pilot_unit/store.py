"""The unit's energy store: hydrogen in a ballonet, and the water that this hydrogen holds aloft."""

from dataclasses import dataclass

from airhes_base.keys import key

from ..basics import WATER_KG_M3, Floats

#: Its lower heating value, 120.9 MJ/kg.
HYDROGEN_KWH_KG = 120.9 / 3.6
#: Air is 14.4 times as heavy as hydrogen, so a kg of hydrogen lifts this much.
_LIFT_KG_PER_KG = 13.4


@dataclass(frozen=True, kw_only=True)
class Store:
    """The energy store and the load that it serves. The paper gives no sizes or efficiencies, so all are assumed."""

    load_kw: float = key(5.0, "Mean load of the users", gt=0, le=1e9)
    load_shape: tuple[float, ...] = key(
        (1.0,), "Relative load in equal parts of the UTC day, such as 24 hours", ge=0, le=1e9
    )
    electrolyser_kw: float = key(10.0, "Rating of the electrolyser", ge=0, le=1e9)
    electrolyser_efficiency: float = key(0.6, "The hydrogen's heating value over the electricity used", gt=0, le=1)
    fuel_cell_efficiency: float = key(0.5, "Electricity over the heating value of the hydrogen used", gt=0, le=1)
    ballonet_kg: float = key(30.0, "The most hydrogen that the ballonet holds; a kg takes about 15 m3", ge=0, le=1e9)
    tank_aloft_m3: float = key(0.4, "The most water that can be held aloft", ge=0, le=1e9)


def dispatch(
    store: Store, hours: Floats, power_kw: Floats, water_m3_per_h: Floats, load_kw: Floats, aloft: Floats
) -> dict[str, float]:
    """Serve a load from the plant and from a store that starts empty.

    A surplus first holds water back, as far as the hydrogen can lift it, and then makes hydrogen. A deficit takes the
    water first, and then runs the fuel cell. The water is let go when the plant comes down.

    Parameters
    ----------
    store
        The store's sizes and efficiencies.
    hours
        The length of each time step. [h]
    power_kw
        The plant's power in each step, were all its water to go down at once. [kW]
    water_m3_per_h
        The water that gives this power. [m3/h]
    load_kw
        The load. [kW]
    aloft
        Whether the plant is up.

    Returns
    -------
    dict of str to float
        Energy over the whole record. [kWh]

        - The load is ``direct_kwh`` + ``from_water_kwh`` + ``from_hydrogen_kwh`` + ``unmet_kwh``.
        - What the plant made and did not deliver is ``curtailed_kwh`` + ``conversion_loss_kwh`` + ``left_kwh``.
    """
    state = _StoreState(store)
    columns = [column.tolist() for column in (hours, power_kw, water_m3_per_h, load_kw, aloft)]
    for step_h, made_kw, flow_m3_per_h, wanted_kw, is_aloft in zip(*columns, strict=True):
        if not is_aloft:
            state.spill_water()
        state.totals_kwh["direct"] += min(made_kw, wanted_kw) * step_h
        surplus_kwh = (made_kw - wanted_kw) * step_h
        if surplus_kwh > 0:
            if is_aloft:
                surplus_kwh -= state.hold_water(surplus_kwh, made_kw, flow_m3_per_h)
            surplus_kwh -= state.make_hydrogen(surplus_kwh, step_h)
            state.totals_kwh["curtailed"] += surplus_kwh
        else:
            deficit_kwh = -surplus_kwh
            deficit_kwh -= state.release_water(deficit_kwh)
            deficit_kwh -= state.use_hydrogen(deficit_kwh)
            state.totals_kwh["unmet"] += deficit_kwh
    state.totals_kwh["left"] = state.water_kwh + state.hydrogen_kg * HYDROGEN_KWH_KG
    return {f"{name}_kwh": kwh for name, kwh in state.totals_kwh.items()}


class _StoreState:
    """What is in the store, and where the energy has gone so far. A method that is offered energy returns its part."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.hydrogen_kg = 0.0
        self.water_m3 = 0.0
        self.water_kwh = 0.0
        self.totals_kwh = dict.fromkeys(
            ["direct", "from_water", "from_hydrogen", "unmet", "curtailed", "conversion_loss"], 0.0
        )

    def spill_water(self) -> None:
        self.totals_kwh["curtailed"] += self.water_kwh
        self.water_m3 = 0.0
        self.water_kwh = 0.0

    def hold_water(self, surplus_kwh: float, power_kw: float, flow_m3_per_h: float) -> float:
        liftable_m3 = self.hydrogen_kg * _LIFT_KG_PER_KG / WATER_KG_M3
        room_m3 = max(min(self.store.tank_aloft_m3, liftable_m3) - self.water_m3, 0)
        held_kwh = min(surplus_kwh, room_m3 * power_kw / flow_m3_per_h)
        self.water_m3 += held_kwh * flow_m3_per_h / power_kw
        self.water_kwh += held_kwh
        return held_kwh

    def make_hydrogen(self, surplus_kwh: float, step_h: float) -> float:
        efficiency = self.store.electrolyser_efficiency
        to_fill_kwh = (self.store.ballonet_kg - self.hydrogen_kg) * HYDROGEN_KWH_KG / efficiency
        used_kwh = min(surplus_kwh, self.store.electrolyser_kw * step_h, to_fill_kwh)
        self.hydrogen_kg += used_kwh * efficiency / HYDROGEN_KWH_KG
        self.totals_kwh["conversion_loss"] += used_kwh * (1 - efficiency)
        return used_kwh

    def release_water(self, deficit_kwh: float) -> float:
        given_kwh = min(deficit_kwh, self.water_kwh)
        share_left = 1 - given_kwh / self.water_kwh if self.water_kwh else 0.0
        self.water_m3 *= share_left
        self.water_kwh -= given_kwh
        self.totals_kwh["from_water"] += given_kwh
        return given_kwh

    def use_hydrogen(self, deficit_kwh: float) -> float:
        efficiency = self.store.fuel_cell_efficiency
        given_kwh = min(deficit_kwh, self.hydrogen_kg * HYDROGEN_KWH_KG * efficiency)
        self.hydrogen_kg = max(self.hydrogen_kg - given_kwh / efficiency / HYDROGEN_KWH_KG, 0.0)
        self.totals_kwh["conversion_loss"] += given_kwh * (1 / efficiency - 1)
        self.totals_kwh["from_hydrogen"] += given_kwh
        return given_kwh
