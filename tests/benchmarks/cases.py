import itertools
import os
import re
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import scenarios
from scenarios.jobs.cases import run_case
from tests.helpers import ROOT
from tests.scenarios.app import driving
from tests.scenarios.jobs.campaign import flights
from tests.scenarios.jobs.twin import logs, storms
from tests.weather import gridded, open_meteo

from .timing import against_yardstick, benchmark, best_s, command_s, fresh_runs, in_new_process, python, yardsticks


@benchmark
def engine():
    weather = scenarios.load("pilot-3", {"weather.years": 30}).load_weather()
    for policy, goal in (("threshold", "1.0"), ("cloud-following", "1.5"), ("look-ahead", "")):
        yield f"`pilot-3`, 30 years, {policy}", yardsticks("pilot-3", {"control.policy": policy}, weather), goal
    weather = scenarios.load("practical-pilot", {"weather.years": 30}).load_weather()
    yield "`practical-pilot`, 30 years", yardsticks("practical-pilot", {}, weather), "1.1"


@benchmark
def optimal():
    for name in ("practical-pilot", "pilot-3", "temperate-storms"):
        scenario = scenarios.load(name, {"control.policy": "optimal", "weather.years": 1})
        seconds = best_s(partial(scenario.simulate, scenario.load_weather()), 5)
        yield f"`{name}`, one year, optimal", f"{seconds:.2f} s", "0.3 s"


@benchmark
def fleet():
    weather = scenarios.load("practical-pilot").load_weather()
    for what, overrides, goal in (
        ("80 plants and 4 teams", {"fleet.plants": 80, "crew.teams": 4}, "120"),
        ("cloud-seeking", {"control.policy": "cloud-seeking"}, ""),
        ("on-demand", {"control.policy": "on-demand", "supply.demand_m3_per_day": 0.5}, ""),
    ):
        work = fresh_runs("practical-pilot", overrides, weather, 2)
        yield f"`practical-pilot`, 10 years, {what}", against_yardstick([work], weather.sizes["time"], 2)[0], goal


@benchmark
def year():
    weather, repeats = scenarios.load("pilot-3").load_weather(), 50
    works = [fresh_runs("pilot-3", {}, weather, repeats), _windpower(weather), _model_chain(weather)]
    own, windpower, model_chain = against_yardstick(works, 8760, repeats)
    yield "`pilot-3`, one year", own, "under PySAM's"
    yield "PySAM's `Windpower`, one turbine, one year", windpower, ""
    yield "windpowerlib's `ModelChain`, one year", model_chain, ""


@benchmark
def case():
    """What a study does for each of its cases."""
    scenario, areas_m2 = scenarios.load("practical-pilot", {"supply.demand_m3_per_day": 1}), itertools.count(100)
    for years in (1, 4):
        weather = scenario.changed({"weather.years": years}).load_weather()
        work = [lambda weather=weather: run_case(weather, scenario, {"plant.area_m2": next(areas_m2)})]
        [measured] = against_yardstick(work, weather.sizes["time"], 30)
        yield f"`practical-pilot`, changed, sized, run and priced, {years} year{'s' * (years > 1)}", measured, ""


def _windpower(year):
    """The model is set up, with its weather, before the clock starts."""
    from PySAM import Windpower

    low, model = year.sel(height=100, method="nearest"), Windpower.default("WindPowerNone")
    rows = np.column_stack([low["temperature_c"], np.ones(8760), low["wind_speed_m_s"], np.zeros(8760)])
    model.Resource.wind_resource_model_choice, model.Turbine.wind_turbine_hub_ht = 0, 100
    model.Resource.wind_resource_data = {"heights": [100] * 4, "fields": [1, 2, 3, 4], "data": rows.tolist()}
    model.Farm.wind_farm_xCoordinates = model.Farm.wind_farm_yCoordinates = [0]
    model.Farm.system_capacity = max(model.Turbine.wind_turbine_powercurve_powerout)
    return model.execute


def _model_chain(year):
    from windpowerlib import ModelChain, WindTurbine

    low = year.sel(height=100, method="nearest")
    columns = {
        ("wind_speed", 100): low["wind_speed_m_s"].values,
        ("temperature", 100): low["temperature_c"].values + 273.15,
        ("pressure", 100): 100000.0,
        ("roughness_length", 0): 0.15,
    }
    table = pd.DataFrame(columns, index=year["time"].values)
    turbine = WindTurbine(turbine_type="E-126/4200", hub_height=135)
    return lambda: ModelChain(turbine, density_correction=True).run_model(table)


@benchmark
def length():
    for years, goal in ((30, ""), (300, "800 MB"), (1000, "2000 MB")):
        arguments = ["airhes", "run", "pilot-3", "--no-bridge", f"--set=weather.years={years}"]
        work = "with contextlib.suppress(SystemExit):\n    from scenarios.cli import main; main()"
        seconds, megabytes = in_new_process(f"import contextlib, sys; sys.argv = {arguments}", work)
        yield f"`airhes run pilot-3 --no-bridge`, {years:,} years", f"{megabytes:.0f} MB, {seconds:.0f} s", goal


@benchmark
def studies():
    for arguments, goal in (
        ("compare pilot-sized", ""),
        ("ensemble pilot-3 --members 1000", "30 s"),
        ("optimize km2-1", "10 s"),
        ("optimize km2-7 --fix control", "10 s"),
        ("optimize pilot-3", "10 s"),
        ("optimize pilot-3 --simulate", "25 s"),
    ):
        before_s = sum(os.times()[2:4])
        wall_s = command_s(*arguments.split(), repeats=1)
        yield f"`airhes {arguments}`", f"{wall_s:.1f} s, {sum(os.times()[2:4]) - before_s:.0f} s of processor", goal


@benchmark
def search():
    for name, fix, figure, goal in (
        ("km2-1", [], "payback_years", "0.792"),
        ("km2-7", ["control"], "payback_years", "1.85"),
        ("pilot-3", [], "total_cost_usd", "2800"),
    ):
        seeds = (scenarios.load(name, {"optimize.fix": fix, "optimize.seed": seed}) for seed in range(1, 6))
        worst = max(scenarios.optimize(each).summary[figure] for each in seeds)
        yield f"`{figure}` of the best `{name}`, the worst of five seeds", f"{worst:.4g}", goal


@benchmark
def command():
    yield "`airhes --help`", f"{command_s('--help'):.2f} s", "0.5 s"
    imports = partial(python, "-c", "import xarray, scipy.stats, matplotlib.pyplot, netCDF4")
    for preset, goal in (("", "1.5"), ("pilot-3", ""), ("practical-pilot", "")):
        turns = [(command_s("run", *preset.split(), repeats=1), best_s(imports, 1)) for _ in range(3)]
        run_s, imports_s = np.min(turns, axis=0)
        yield (
            f"`{f'airhes run {preset}'.strip()}`, with its report",
            f"{run_s / imports_s:.2f} imports ({run_s:.1f} s)",
            goal,
        )


@benchmark
def reading():
    with tempfile.TemporaryDirectory() as folder:
        for month in pd.period_range("2010-01", "2019-12", freq="M"):
            hours = pd.date_range(month.start_time, month.end_time, freq="h")
            gridded.era5(hours).to_netcdf(f"{folder}/{month}.nc", encoding={name: {"zlib": True} for name in "uvtz"})
        for years, pattern in ((5, "201[0-4]"), (10, "201?")):
            source = f"weather.Source(files=('{folder}/{pattern}-*.nc',), latitude_deg=28.25, longitude_deg=-16.5)"
            seconds, megabytes = in_new_process("import weather", f"weather.read({source})")
            goal = "15 s, 1000 MB" if years == 10 else ""
            yield f"One site from {years} years of monthly ERA5 files", f"{seconds:.1f} s, {megabytes:.0f} MB", goal


@benchmark
def place():
    """The stand-in's own work counts in the time. A real service adds that of the network."""
    with open_meteo.Feed().serving() as feed, tempfile.TemporaryDirectory() as folder:
        period = ["--set=weather.start=2022", "--set=weather.end=2025"]
        arguments = ["run", "--at", "Iquique, Chile", *period, "--out", f"{folder}/out"]
        work = (
            "with contextlib.redirect_stdout(io.StringIO()), contextlib.suppress(SystemExit):\n"
            f"    from scenarios.cli import main; main({arguments})\n"
            f"os.remove({folder + '/out/report.html'!r})"
        )
        settings = {"AIRHES_OPEN_METEO_URL": feed.url, "AIRHES_OPEN_METEO_KEY": "", "AIRHES_CACHE": folder}
        for how, goal in (("from a loopback stand-in", "20 s, 1000 MB"), ("from the cache", "")):
            with mock.patch.dict(os.environ, settings | {"no_proxy": "127.0.0.1"}):
                seconds, megabytes = in_new_process("import contextlib, io, os", work)
            yield f"`airhes run --at NAME`, four hourly years {how}", f"{seconds:.1f} s, {megabytes:.0f} MB", goal


@benchmark
def plan():
    with open_meteo.Feed().serving() as feed, tempfile.TemporaryDirectory() as folder:
        settings = {"AIRHES_OPEN_METEO_URL": feed.url, "AIRHES_OPEN_METEO_KEY": "", "AIRHES_CACHE": folder}
        place = ["--at", "Iquique, Chile", "--set=weather.start=2022", "--set=weather.end=2025"]
        with mock.patch.dict(os.environ, settings | {"no_proxy": "127.0.0.1"}):
            seconds = command_s("plan", "--demand=15", "--hill=600", *place, repeats=1)
        yield "`airhes plan --at NAME`, four hourly years from a loopback stand-in", f"{seconds:.1f} s", "40 s"


@benchmark
def plan_effort():
    """This takes about ten minutes, so it runs only when it is named."""
    for site in ("CA-Arcata_Airport.tmy3", "CA-San_Francisco_Intl_Ap.tmy3", "santo_domingo_2000-2019.csv.gz"):
        if (path := ROOT.parent / "shared/weather/stations" / site).is_file():
            scenario = scenarios.load("practical-pilot", {"weather.files": [str(path)], "plan.draws": 20})
            plans = (scenarios.plan(scenario.changed({"plan.effort": effort}), demand=15) for effort in (1, 10))
            usual, long = (each.summary["options"][0]["delivered_cost_usd_m3"]["at_defaults"] for each in plans)
            yield f"What ten times the effort saves, on {site}", f"{100 * (1 - long / usual):.1f} %", "10 % at most"


@benchmark
def twin():
    scenario = scenarios.load("pilot-sized", {"weather.years": 10.1})
    log = scenario.simulate().series.to_dataframe()[["mode", "height_m", logs.WATER, "wind_speed_m_s", "lwc_g_m3"]]
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/log.csv"
        log[:8760].to_csv(path)
        seconds = command_s("twin", "calibrate", "pilot-sized", "--telemetry", path, repeats=1)
        yield "`airhes twin calibrate`, a year of hours", f"{seconds:.1f} s", "10 s"
        for years in (1, 10):
            log[: years * 8760].to_csv(path)
            scenarios.monitor(scenario, path, state=folder)
            start = time.perf_counter()
            for first in years * 8760 + 24 * np.arange(32):
                log[first : first + 24].to_csv(path, mode="a", header=False)
                scenarios.monitor(scenario, path, state=folder)
            measured = f"{1000 * (time.perf_counter() - start) / 32:.0f} ms"
            yield f"A day added to a monitor's log, in year {years + 1}", measured, "the same" * (years > 1)


@benchmark
def twin_skill():
    value, low, high = logs.fitted_efficiencies(range(200), years=1)
    yield "Error of the fitted efficiency, 200 years", f"{100 * np.abs(value - 1).max():.1f} % at most", "3 %"
    yield "Its 95 % intervals cover the truth", f"{100 * np.mean((low < 1) & (high > 1)):.0f} %", "95 %"
    for columns in ([logs.WATER], ["mode", "height_m", "tension_n", logs.WATER]):
        count = np.mean(logs.false_alerts("coastal-desert", range(50), columns))
        yield f"Alerts in a sound year, of 50, with {', '.join(columns)}", f"{count:.2f}", "1"
    hours = logs.collecting_hours_to_find_a_loss(range(100))
    yield (
        "Collecting hours to find a loss of 30 %, 100 trials",
        f"median {np.nanmedian(hours):.0f}, at most {np.nanmax(hours):.0f}; {np.sum(hours > 48)} over 48",
        "48, or 3 days",
    )
    yield "Of those trials, the loss joined an open false alert", f"{np.isnan(hours).sum()}", ""
    water, load = 100 * logs.forecast_hits(range(600), runs=50).mean(axis=1)
    yield "80 % ranges hold the outcome, 600 forecasts", f"water {water:.0f} %, peak load {load:.0f} %", "80 %"


@benchmark
def twin_order():
    for members in (51, 20, 9, 1):
        spare_h = storms.hours_to_spare(fronts=200, storms_each=3, members=members)
        yield (
            f"Down before the limit, in {len(spare_h)} storms, with {members} member{'s' * (members > 1)}",
            f"{100 * np.mean(spare_h >= 0):.1f} %, by a median of {np.median(spare_h):.1f} h",
            "95 %" * (members == 51),
        )


@benchmark
def related():
    for name in ("pilot-27kw", "aerial-turbine", "solar-balloon"):
        yield f"`{name}`, one year", yardsticks(name, {}, scenarios.load(name).load_weather()), "3"


@benchmark
def page():
    with tempfile.TemporaryDirectory() as folder, driving.chromium() as browser:
        for years, goal in ((1, "0.5 s"), (10, "")):
            Path(folder, "plant.toml").write_text(f'base = "practical-pilot"\nweather.years = {years}')
            with driving.serving(Path(folder), "plant.toml") as server:
                visitor = driving.Visitor(browser, server.address)
                visitor.commands()
                slider = visitor.tab.get_by_role("slider", name="Mesh area")
                calm = np.array([slider.evaluate(_FOLLOW, [area, True]) for area in range(200, 300, 10)]) / 1000
                busy = np.array([slider.evaluate(_FOLLOW, [area, False]) for area in range(100, 200, 10)]) / 1000
                visitor.page.close()
            figures, drawing, bridge = np.median(calm, axis=0)
            yield (
                f"The page's figures follow a slider, `practical-pilot`, {years} year{'s' * (years > 1)}",
                f"median {figures:.2f} s, at most {max(calm[:, 0].max(), busy.max()):.2f} s",
                goal,
            )
            yield "Then its drawing / its findings and bridge", f"{drawing:.1f} s / {bridge:.1f} s", ""


@benchmark
def page_memory():
    def resident_mb(server):
        return int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{server.pid}/status").read_text())[1]) // 1024

    link = "#simulate?v=1&preset=practical-pilot&set:report.findings=false&set:report.bridge=false"
    with (
        tempfile.TemporaryDirectory() as folder,
        driving.chromium() as browser,
        driving.serving(Path(folder)) as server,
    ):
        sizes_mb = [resident_mb(server)]
        for _ in range(20):
            visitor = driving.Visitor(browser, server.address, link=link)
            visitor.tab.get_by_alt_text("Plot: The plant").first.wait_for()
            visitor.page.close()
            sizes_mb.append(resident_mb(server))
        time.sleep(25)  # The server waits 15 s for a closed page to come back.
        figures = f"{sizes_mb[0]} / {sizes_mb[1]} / {max(sizes_mb)} / {resident_mb(server)} MB"
    yield "The server over 20 loads of `practical-pilot`: at the start / after one / at most / at the end", figures, ""


#: Moves a slider, and gives the milliseconds until each region is up to date. It either waits for all work to end, or
#: leaves the next move to come while the drawing is under way.
_FOLLOW = """async (slider, [value, waits]) => {
    const region = (where) =>
        [...document.querySelectorAll(`${where} *`)].flatMap((e) => e.shadowRoot?.querySelector("[aria-busy]") ?? []);
    const until = async (holds) => { while (!holds()) await new Promise(requestAnimationFrame); };
    const [tiles, progress] = region("#simulate .status");
    const watched = waits ? [tiles, ...region("#simulate-drawing"), ...region("#simulate-bridges")] : [tiles];
    const before = watched.map((each) => each.innerHTML), start = performance.now(), times = [];
    slider.value = value;
    slider.dispatchEvent(new Event("input", { bubbles: true }));
    for (const [index, each] of watched.entries()) {
        await until(() => each.innerHTML !== before[index] && each.ariaBusy === "false");
        times.push(performance.now() - start);
    }
    if (waits) await until(() => !progress.querySelector("progress"));
    return times;
}"""


#: For each preset, the values of --within; and the years of the records that stand in for its climate.
CAMPAIGNS = {
    "practical-pilot": ((40, 30, 20, 15), (10, 2)),
    "temperate-storms": ((30, 20), ()),
    "fog-net": ((30, 15), (10, 2)),
}


@benchmark
def sensitivity():
    yield "`airhes sensitivity practical-pilot`", f"{command_s('sensitivity', repeats=1):.0f} s", "180 s"


@benchmark
def campaign():
    yield "`airhes campaign`, on one core", f"{command_s('campaign', '--workers', '1', repeats=1):.0f} s", "30 s"


@benchmark
def campaign_skill():
    for name, (goals_pct, record_years) in CAMPAIGNS.items():
        scenario = scenarios.load(name)
        plants = flights.fresh_plants(scenario, 200, years=10)
        trials = [(within, None) for within in goals_pct] + [(30, years) for years in record_years]
        with tempfile.TemporaryDirectory() as folder:
            compute = scenarios.Compute(workers=1, checkpoint=Path(folder, "cases.jsonl"))
            for within, years in trials:
                record = years and scenario.changed({"weather.years": years, "weather.seed": 77}).load_weather()
                planner = partial(scenarios.campaign, scenario, within, record, compute=compute)
                plan, score = flights.score(planner, plants)
                shares = [f"{100 * share:.1f} %" for share in score]
                weather = f"a record of {years} years" if years else "its climate"
                yield (
                    f"`{name}` on {weather}, within {within} %: {plan['days']} days from month {plan['start_month']}",
                    "error holds {}, range {}; ended: {} if sound, {} at the P90, {} at half".format(*shares),
                    "72 to 88 %; 10 % of sound plants",
                )
