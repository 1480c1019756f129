"""The project's public surface, as plain data.

A parameter is [name, kind] or, if it is optional, [name, kind, default]. Its position is its place in the list.
"""

import inspect
import json
from dataclasses import fields
from importlib import import_module
from pathlib import Path

import numpy as np
import typer
import xarray as xr

import scenarios
from scenarios.cli import app

from .common import HELD, KINDS, SHORT, leaves, plant, printed, study

NOT_PLAIN = "<object>"
_SHORT = "--set weather.years=0.01"
_SEARCH = f"optimize airhes.toml --fix {' --fix '.join(HELD)} --workers 1"
_TWIN = "airhes.toml --telemetry log.csv --weather site.nc"
LINES = [
    f"run pilot-3 {_SHORT} --set supply.demand_m3_per_day=1 --set supply.tank_m3=5",
    *(f"run {kind}.toml {_SHORT} --no-findings" for kind in KINDS),
    *(f"design {kind}.toml" for kind in KINDS),
    "presets",
    f"presets --simulate {_SHORT}",
    "init new.toml",
    "validate --years 2 --seeds 1 --set weather.step_h=24 --set constants.gravity_m_s2=9.9",
    f"compare airhes.toml --policy scenario --policy look-ahead {_SHORT} --workers 1",
    "ensemble airhes.toml --members 12 --set weather.step_h=24 --workers 1",
    f"sweep airhes.toml --vary plant.area_m2=100,200 --seeds 2 {_SHORT} --workers 1",
    _SEARCH,
    f"{_SEARCH} --simulate --weather site.nc --set optimize.generations=1",
    "map airhes.toml --weather grid.nc --elevation 0 --workers 1",
    "weather inspect site.nc",
    "weather fit site.nc",
    "weather fetch --lat 28 --lon -16 --years 2019 --cache cache --dry-run",
    f"twin calibrate {_TWIN}",
    f"twin monitor {_TWIN}",
    f"twin forecast {_TWIN} --days 2 --runs 10",
    "twin example",
]
_BRIEF_PLAN = '--set plan.draws=20 --set plan.effort=0.1 --set plan.fix=["control.policy","plant.collector"]'
#: Of the releases that have practical hardware.
PRACTICAL_LINES = [
    f"run practical.toml {_SHORT}",
    "design practical.toml",
    "ensemble practical.toml --members 12 --set weather.step_h=24 --workers 1",
    f"plan practical.toml --demand 1 --hill 1000 --weather site.nc {_BRIEF_PLAN} --workers 1",
    f"twin forecast {_TWIN} --forecast forecast.csv --days 2 --runs 10",
]


def names():
    """Each public name and each member of a public class, with its parameters if it can be called."""
    scenario, found = plant(SHORT | {"report.bridge": False, "report.findings": False}), {}
    assessment = scenarios.assess(scenario)
    instances = {type(each): each for each in (scenario, assessment, assessment.result, study("sweep"))}
    for package in map(import_module, ("scenarios", "sim", "weather", "airhes_model")):
        for name in package.__all__:
            each, path = getattr(package, name), f"{package.__name__}.{name}"
            found[path] = _parameters(each)
            if inspect.isclass(each):
                members = {*dir(instances.get(each, each))}.union(*map(inspect.get_annotations, each.__mro__))
                for member in sorted(members - {*dir(Exception), *dir(tuple)}):
                    if not member.startswith("_"):
                        found[f"{path}.{member}"] = _parameters(getattr(each, member, None))
    return found


def commands(command=None, path="airhes"):
    """Each command, with its arguments and flags as parameters."""
    command, parameters = command or typer.main.get_command(app), []
    for place, each in enumerate(sorted(command.params, key=lambda each: each.param_type_name), 1):
        default = [] if each.required else [_plain(each.default)]
        if each.param_type_name == "argument":
            parameters.append([f"argument {place}", "positional" if each.nargs == 1 else "positionals", *default])
        else:
            kind = "switch" if each.is_flag else "values" if each.multiple else "value"
            parameters += [[flag, kind, *default] for flag in each.opts + each.secondary_opts]
    found = {path: parameters}
    for name, each in getattr(command, "commands", {}).items():
        found |= commands(each, f"{path} {name}")
    return found


def defaults(kind):
    """Each scenario key, with the value that it has in a file that gives only the kind."""
    Path("bare.toml").write_text(f'[plant]\nkind = "{kind}"\n', "utf-8")
    scenario = scenarios.load("bare.toml")
    keys = [f"{table}.{each.name}" for table in scenario.table_types for each in fields(getattr(scenario, table))]
    return {key: _plain(scenario.value(key)) for key in keys}


def json_paths(line):
    """The keys that a command prints, as `findings.[].change`, with those that lead to them."""
    if "grid.nc" in line:
        _write_grid()
    paths = [["[]" if isinstance(key, int) else key for key in path] for path, _ in leaves(printed(line))]
    return sorted({".".join(path[: end + 1]) for path in paths for end, key in enumerate(path) if key != "[]"})


def _parameters(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    kinds = ("positional", "either", "positionals", "keyword", "keywords")
    return [
        [each.name, kinds[each.kind]]
        + ([] if each.default is each.empty and not kinds[each.kind].endswith("s") else [_plain(each.default)])
        for each in parameters
        if not each.name.startswith("_")
    ]


def _plain(value):
    try:
        return json.loads(json.dumps(str(value) if isinstance(value, Path) else value))
    except TypeError:
        return NOT_PLAIN


def _write_grid():
    """A day of simulated weather on four cells, in ERA5's layout."""
    axes = {
        "valid_time": np.arange("2020-01-01", "2020-01-02", dtype="M8[h]").astype("M8[ns]"),
        "pressure_level": ("pressure_level", [1000.0, 850.0, 650.0], {"units": "hPa"}),
        "latitude": [28.25, 28.0],
        "longitude": [-16.5, -16.25],
    }
    values = {"u": (6, "m s**-1"), "v": (5, "m s**-1"), "clwc": (2e-4, "kg kg**-1")}
    values["z"] = (np.array([1e3, 15e3, 36e3])[:, None, None], "m**2 s**-2")
    grid = {name: ([*axes], np.ones((24, 3, 2, 2)) * each, {"units": unit}) for name, (each, unit) in values.items()}
    xr.Dataset(grid, axes).to_netcdf("grid.nc")
