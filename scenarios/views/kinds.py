"""What each kind of plant adds to a view: its own figures, warnings, report sections and limits of the model."""

from typing import ClassVar

import numpy as np

from airhes_base.messages import Message, Proposal

from ..definition.scenario import Scenario
from ..jobs.run.assess import Run
from .kind_view import NO_QUOTES, KindView
from .net_kinds import net_view_of
from .page import Section, Table
from .wording import amount, number, percent, safety

_FLIGHT_LIMITS = (
    "There is no flight dynamics: the plant is in balance with each sample of weather.",
    "Flying a tether needs restricted airspace or a waiver.",
)
_STORE_FLOWS = {
    "load_kwh": "The load",
    "direct_kwh": "Served directly",
    "from_water_kwh": "Served from water held aloft",
    "from_hydrogen_kwh": "Served from hydrogen",
    "unmet_kwh": "Not served",
    "conversion_loss_kwh": "Lost in the electrolyser and the fuel cell",
    "curtailed_kwh": "Made, but neither used nor stored",
    "left_kwh": "Left in the store",
}
_SOLAR_FLOWS = {
    "sunlight_kwh": "Direct sunlight on the balloon",
    "optical_loss_kwh": "Lost in film, mirror, yarn and rim",
    "heat_loss_kwh": "Lost as heat from the receiver",
    "heat_kwh": "Heat at 717 K",
    "energy_kwh": "Electricity",
}


class _Airhes(KindView):
    cost_leaves_out = "the winch, the tank, the land and permits"
    limits: ClassVar[tuple[str, ...]] = (
        "The collector's coefficients come from 2-D CFD and were never measured in flight.",
        *_FLIGHT_LIMITS,
    )
    price_note: ClassVar[str] = (
        "The hardware and prices are the inventor's. For a plant that could be bought, add "
        + Message(Proposal({"plant.hardware": "practical"}), ", or see `airhes run practical-pilot`.")
    )

    def run_warnings(self, run: Run) -> list[str]:
        return _burst_warnings(run.scenario)

    def design_warnings(self, scenario: Scenario) -> list[str]:
        design = scenario.built.design
        needed = scenario.constants.tension_safety_factor
        notes = []
        if design.head_m < scenario.control.height_m:
            notes.append(
                f"In its design wind the plant reaches {design.head_m:,.0f} m, short of its working height of "
                f"{scenario.control.height_m:,.0f} m."
            )
        factor = design.tether_strength_n / design.design_tension_n
        if factor < needed * (1 - 1e-9):
            wind = "the design wind, when new and with no gust" if scenario.is_practical else "the design wind"
            notes.append(f"The given tether has a safety factor of {factor:.2f} in {wind}, not {needed:g}.")
        return notes + _burst_warnings(scenario)


def _burst_warnings(scenario: Scenario) -> list[str]:
    """The paper's hose is also its tether, so a strength that the user gives sets its burst pressure too."""
    design = scenario.built.design
    needed = scenario.constants.pressure_safety_factor
    if scenario.is_practical or design.wall_for_pressure_mm <= design.wall_for_tension_mm * (1 + 1e-9):
        return []
    factor = needed * design.wall_for_tension_mm / design.wall_for_pressure_mm
    text = (
        f"With a blocked outlet, a hose of the given strength has a safety factor of {safety(factor)} against "
        f"bursting, not {needed:g}. "
        f"That needs plant.tether_strength_n={design.tether_strength_n * needed / factor:.0f}."
    )
    return [text] if scenario.plant.tether_strength_n else []


class _Practical(_Airhes):
    cost_leaves_out = "the land, transport to the site, taxes, and pipes to the users"
    limits = (
        "The mesh's catch and drag come from theory, and were never measured in flight.",
        "Cloud that is broken within one sample would wet and dry the mesh more often, and give less.",
        "In the US, 14 CFR 101.13 keeps a moored balloon under 152 m and clear of cloud, outside restricted airspace.",
        *_FLIGHT_LIMITS,
    )
    price_note = NO_QUOTES
    design_labels: ClassVar = {
        "design_tension_n": "Design tension, without gusts",
        "final_force_n": "Final force, without gusts",
        "tether_strength_n": "Tether strength, without splices or age",
        "mass_aloft_kg": "Mass aloft, without the hose and its water",
        "free_lift_n": "Free lift, before the hose and its water",
        "load_kg": "Load, without the balloon and its equipment",
    }

    def closed_form_words(self, scenario: Scenario) -> str:
        return "its closed form gives for the design climate"


class _PilotUnit(KindView):
    cost_leaves_out = "the winch, the energy store, the land and permits, and uses the prices of the AirHES paper"
    limits = (
        "The mesh's forces and catch are assumed: a plate's times its solidity, and a Raschel mesh's.",
        "The store's sizes and efficiencies are this project's assumptions. Its ballonet adds no lift or drag.",
        "The mesh comes down under load, so the winch takes much energy. That is not a part of the users' load.",
        *_FLIGHT_LIMITS,
    )
    extras = ("store",)

    def closed_form_words(self, scenario: Scenario) -> str:
        return "the paper gives for its solid mesh at the full head"

    def design_warnings(self, scenario: Scenario) -> list[str]:
        design = scenario.built.design
        plant = scenario.plant
        control = scenario.control
        notes = []
        if design.design_tension_n > min(design.tether_strength_n, plant.winch_pull_n):
            failures = []
            if design.design_tension_n > design.tether_strength_n:
                failures.append("the rope would break")
            if design.design_tension_n > plant.winch_pull_n:
                failures.append("the winch could not bring it in")
            flown = f"is reefed above {control.vs_m_s:g} m/s and " if control.vs_m_s else ""
            notes.append(
                f"As the paper has it, the mesh pulls {design.design_tension_n / 1000:,.0f} kN at "
                f"{scenario.design.mean_wind_m_s:g} m/s, on a rope of {design.tether_strength_n / 1000:,.0f} kN and a "
                f"winch of {plant.winch_pull_n / 1000:,.0f} kN: {', and '.join(failures)}. "
                f"A run flies a mesh with {plant.solidity:g} of that force, which {flown}comes down above "
                f"{control.vd_m_s:g} m/s."
            )
        if design.water_in_hose_kg > design.balloon_lift_kg - design.aloft_kg:
            notes.append(
                f"The balloon cannot lift the {design.water_in_hose_kg:,.0f} kg of water in the hose. The mesh's lift "
                "must, so the plant sinks in light wind."
            )
        if design.burst_head_m < design.head_m:
            notes.append(f"The hose bursts at a head of {design.burst_head_m:,.0f} m. Raise plant.hose_wall_mm.")
        return notes

    def headlines(self, run: Run) -> list[list[str]]:
        store = run.extras.store or {}
        met = f"{percent(store['share_of_load_met'])} of {number(store['load_kw'])} kW is met"
        return [["Load", f"{met}, or {percent(store['share_met_directly'])} with no store"]]

    def run_warnings(self, run: Run) -> list[str]:
        scenario = run.scenario
        series = run.result.series
        pull_n = series["tension_n"].values[(series["winch_kw"].values > 0)].max(initial=0)
        text = (
            f"The winch would need to pull up to {pull_n / 1000:,.0f} kN, and is built for "
            f"{scenario.plant.winch_pull_n / 1000:,.0f} kN. The run takes it to be strong enough."
        )
        return [text] if pull_n > scenario.plant.winch_pull_n else []

    def sections(self, run: Run) -> list[Section]:
        store = run.extras.store or {}
        text = (
            "It starts empty. "
            f"We assume an electrolyser of {percent(store['electrolyser_efficiency'])} and a fuel cell "
            f"of {percent(store['fuel_cell_efficiency'])}, on hydrogen's 120.9 MJ/kg."
        )
        rows = [[label, number(store[key])] for key, label in _STORE_FLOWS.items()]
        return [Section("The energy store", text, tables=[Table(["", "kWh"], rows)])]


class _AerialTurbine(KindView):
    cost_leaves_out = "the winch, the anchor, the grid, the land and permits"
    limits = (
        "Unless you give a power curve, the rotors take a fixed share of the wind's power up to their rating. A real "
        "turbine gives less near its rating.",
        "Ice, and the tilt and sway of the rotors, are left out.",
        *_FLIGHT_LIMITS,
    )
    extras = ("capacity_factor", "lowest_tip_clearance_m", "on_towers")

    def design_warnings(self, scenario: Scenario) -> list[str]:
        return [
            "The supports and the beam follow the paper's equations, which make them too light, and it leaves out the "
            "wing's induced drag. The prices are assumed. The validation page has the details."
        ]

    def run_warnings(self, run: Run) -> list[str]:
        if "prices" in run.scenario.given:
            return []
        return ["The paper has no costs, so the prices are this project's assumptions."]

    def headlines(self, run: Run) -> list[list[str]]:
        extras = run.extras
        towers = run.extras.on_towers
        assert towers
        text = f"{amount(towers.power_kw, 'power_kw')} at {towers.hub_height_m:g} m"
        if not towers.has_own_wind:
            text += ", but the weather has one height, so they meet the same wind"
        elif towers.gain_aloft is not None:
            text += f"; aloft they give {number(towers.gain_aloft)} times that"
        height = f"{number(run.figures.mean_height_m)} m on average" if run.figures.mean_height_m else "Never flies"
        if extras.lowest_tip_clearance_m is not None:
            height += f", and the blade tips at least {number(extras.lowest_tip_clearance_m)} m up"
        return [
            ["Capacity factor", percent(extras.capacity_factor)],
            ["Height", height],
            ["On towers", text],
        ]


class _SolarBalloon(KindView):
    cost_leaves_out = "the steam plant, engineering and site work, and is in dollars of 1982"
    limits = (
        "The power is gross: the coolant's pump is not taken off.",
        "The receiver and the steam cycle need no time to warm up, and keep their efficiency at part load.",
        "A stowed balloon yields nothing, and its loads are not logged.",
    )
    extras = ("sun",)
    holder = "support"
    stop = "shutdown"

    def closed_form_words(self, scenario: Scenario) -> str:
        return "the paper's constant sunlight would give, day and night"

    def design_warnings(self, scenario: Scenario) -> list[str]:
        design = scenario.built.design
        text = (
            f"Through the paper's single coil, the hot coolant would need a pump of {number(design.nak_pump_kw)} kW: "
            "its friction leaves out the square of the speed. The power is gross, as if many tubes shared the flow."
        )
        notes = [text] if design.nak_pump_kw > 0.05 * design.power_kw else []
        return [*notes, f"The cost leaves out {self.cost_leaves_out}."]

    def headlines(self, run: Run) -> list[list[str]]:
        sun = run.extras.sun
        assert sun
        light = f"{number(sun.direct_kwh_m2)} kWh/m2, a mean of {number(sun.mean_direct_w_m2)} W/m2"
        return [
            ["Direct sunlight", f"{light} against the paper's {sun.paper_w_m2:g}"],
            ["Full-load hours", f"{number(sun.full_sun_hours or 0)} h"],
        ]

    def run_warnings(self, run: Run) -> list[str]:
        constants = run.scenario.constants
        wind = float(np.nanmax(run.result.series["wind_speed_m_s"].values))
        most = (2 * constants.survival_pressure_pa / constants.air_density_kg_m3) ** 0.5
        gust = wind * run.scenario.operations.gust_factor
        storm = []
        if gust > most:
            storm.append(f"Gusts reach {gust:.0f} m/s, but even when stowed the balloon survives only {most:.0f} m/s.")
        return [*storm, f"The cost leaves out {self.cost_leaves_out}."]

    def sections(self, run: Run) -> list[Section]:
        summary = run.figures.summary()
        light = summary["sunlight_kwh"]
        if not light:
            return []
        rows = [[label, number(summary[key]), percent(summary[key] / light)] for key, label in _SOLAR_FLOWS.items()]
        return [Section("From sunlight to electricity", tables=[Table(["While operating", "kWh", "Share"], rows)])]


_VIEWS = {"airhes": _Airhes, "pilot-unit": _PilotUnit, "aerial-turbine": _AerialTurbine, "solar-balloon": _SolarBalloon}


def has_loads(scenario: Scenario) -> bool:
    """Whether its runs follow the load on it from sample to sample."""
    return scenario.kind.vocabulary.has("tension_n")


def view_of(scenario: Scenario) -> KindView:
    if scenario.is_net:
        return net_view_of(scenario)
    return _Practical() if scenario.is_practical else _VIEWS[scenario.kind.name]()
