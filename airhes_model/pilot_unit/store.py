"""The unit's energy store: hydrogen in a ballonet, and the water that this hydrogen holds aloft."""

from dataclasses import dataclass

from airhes_base.keys import key

from ..basics import WATER_KG_M3, Floats

HYDROGEN_KWH_KG = 120.9 / 3.6
#: Air is 14.4 times as heavy as hydrogen.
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
    """Serve a load from a store that starts empty. Gives where the energy went, in kWh.

    A surplus first holds water back, as far as the hydrogen can lift it, and then makes hydrogen. A deficit takes the
    water first. The water is let go when the plant comes down.
    """
    hydrogen_kg = held_m3 = held_kwh = 0.0
    sums = dict.fromkeys(["direct", "from_water", "from_hydrogen", "unmet", "curtailed", "conversion_loss"], 0.0)
    rows = (each.tolist() for each in (hours, power_kw, water_m3_per_h, load_kw, aloft))
    for step_h, made_kw, flow_m3_per_h, wanted_kw, is_aloft in zip(*rows, strict=True):
        if not is_aloft:
            sums["curtailed"] += held_kwh
            held_m3 = held_kwh = 0.0
        sums["direct"] += min(made_kw, wanted_kw) * step_h
        spare_kwh = (made_kw - wanted_kw) * step_h
        if spare_kwh > 0:
            room_m3 = min(store.tank_aloft_m3, hydrogen_kg * _LIFT_KG_PER_KG / WATER_KG_M3) - held_m3
            kept_kwh = min(spare_kwh, max(room_m3, 0) * made_kw / flow_m3_per_h) * is_aloft
            held_m3 = held_m3 + kept_kwh * flow_m3_per_h / made_kw
            held_kwh = held_kwh + kept_kwh
            room_kwh = (store.ballonet_kg - hydrogen_kg) * HYDROGEN_KWH_KG / store.electrolyser_efficiency
            used_kwh = min(spare_kwh - kept_kwh, store.electrolyser_kw * step_h, room_kwh)
            hydrogen_kg += used_kwh * store.electrolyser_efficiency / HYDROGEN_KWH_KG
            sums["conversion_loss"] += used_kwh * (1 - store.electrolyser_efficiency)
            sums["curtailed"] += spare_kwh - kept_kwh - used_kwh
        else:
            water_kwh = min(-spare_kwh, held_kwh)
            held_m3 = held_m3 * (1 - water_kwh / held_kwh) if held_kwh else 0.0
            held_kwh = held_kwh - water_kwh
            cell_kwh = min(-spare_kwh - water_kwh, hydrogen_kg * HYDROGEN_KWH_KG * store.fuel_cell_efficiency)
            hydrogen_kg = max(hydrogen_kg - cell_kwh / store.fuel_cell_efficiency / HYDROGEN_KWH_KG, 0.0)
            sums["conversion_loss"] += cell_kwh * (1 / store.fuel_cell_efficiency - 1)
            sums["from_water"] += water_kwh
            sums["from_hydrogen"] += cell_kwh
            sums["unmet"] += -spare_kwh - water_kwh - cell_kwh
    return {f"{name}_kwh": value for name, value in (sums | {"left": held_kwh + hydrogen_kg * HYDROGEN_KWH_KG}).items()}
