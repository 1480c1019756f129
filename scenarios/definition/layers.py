"""A scenario as layers of plain data: its bases, its own file, and the user's overrides."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from copy import deepcopy
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from weather.tables import decode

from ..errors import ScenarioError
from . import WEATHER_SUFFIXES
from .calibration import with_earlier_fit
from .keys import Data, nearest
from .known_inputs import keeping_known

SCENARIO_VERSION = 1
MAX_SCENARIO_BYTES = 2**20
#: How deep tables and lists may lie in each other, and how many bases a scenario may stand on.
MAX_DEPTH = 16
MAX_BASES = 64
#: A key of so many parts that parsing it would take long.
_ENDLESS_KEY = re.compile(r"""(?m)^[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){100}""")
#: The word that takes away an optional key that a base has set.
UNSET = "none"
_RIVALS = {"place": ("files", "latitude_deg", "longitude_deg", "elevation_m", "years"), "files": ("place", "years")}


def bundled(name: str) -> Data:
    return tomllib.loads(files("scenarios").joinpath("data", name).read_text("utf-8"))


@cache
def preset_data() -> dict[str, Data]:
    return bundled("own_presets.toml") | bundled("published_presets.toml")


def at_home(name: str | Path) -> Path:
    """With `~` as the home folder. A name that only starts so, as `~old.toml`, stays as it is."""
    return Path(os.path.expanduser(name))  # noqa: PTH111 - Path.expanduser raises for it


def read_layers(name: str | Path, folder: Path = Path(), seen: tuple[str, ...] = ()) -> list[Data]:
    """Each base and then the preset or file itself, each merged over those before it."""
    path = folder / at_home(name)
    if isinstance(name, str) and name in preset_data():
        identity = name
        layer = deepcopy(preset_data()[name]) | {"name": name}
        folder = Path()
    elif path.is_file():
        identity = str(path.resolve())
        layer = {"name": path.stem} | read_file(path)
        folder = path.parent
    elif path.is_dir() or path.suffix == ".toml":
        inside = f" Did you mean {path / 'scenario.toml'}?" * (path / "scenario.toml").is_file()
        raise ScenarioError(f"there is no scenario file {name}.{inside or ' Check its name and folder.'}")
    else:
        hint = nearest(str(name), preset_data())
        raise ScenarioError(
            f"{name} is neither a file nor a preset. The nearest preset is {hint}; `airhes presets` lists them."
        )
    if identity in seen:
        raise ScenarioError(f"{name} is its own base. Remove a `base` line to break the circle.")
    if len(seen) > MAX_BASES:
        raise ScenarioError(
            f"{seen[0]} stands on a chain of more than {MAX_BASES} bases. Join some of them in one file."
        )
    base = layer.pop("base", None)
    if base is not None and not isinstance(base, str):
        raise ScenarioError(f"base is {base!r}, but it must be the name of a preset or a file, in quotes.")
    below = read_layers(base, folder, (*seen, identity)) if base is not None else [{}]
    merged = merge(below[-1] | {"description": ""}, with_paths_from(folder, layer))
    return [*below, with_earlier_fit(merged)]


def check_size(data: Mapping[str, object], where: object) -> None:
    """Refuse data that is too deep to go through, or a number that is too long to show."""
    level: list[tuple[int, object]] = [(0, data)]
    while level:
        depth, value = level.pop()
        if depth > MAX_DEPTH:
            raise _too_deep(where)
        if isinstance(value, Mapping):
            level += [(depth + 1 + str(key).count("."), item) for key, item in value.items()]
        elif isinstance(value, list | tuple):
            level += [(depth + 1, item) for item in value]
        elif isinstance(value, int) and value.bit_length() > 4096:
            raise ScenarioError(f"a whole number in {where} has over a thousand digits. Shorten it.")


def _too_deep(where: object) -> ScenarioError:
    return ScenarioError(
        f"tables or lists lie more than {MAX_DEPTH} deep in {where}, and no key does. Write each as table.key."
    )


def merge(below: Data, layer: Data) -> Data:
    """Lay one layer over another. Setting Vm makes the angle regulated, and setting another angle mode drops Vm.

    A place takes over from the files below it, and files from the place.
    """
    merged = _merge(below, layer)
    source = layer.get("weather")
    if isinstance(source, dict):
        for key, rivals in _RIVALS.items():
            if key in source and (merged["weather"][key] or key == "files"):
                merged["weather"] = {k: v for k, v in merged["weather"].items() if k in source or k not in rivals}
    control = layer.get("control")
    if isinstance(control, dict):
        if "angle" not in control and control.get("vm_m_s", UNSET) not in (UNSET, None):
            merged["control"]["angle"] = "regulated"
        elif "vm_m_s" not in control and control.get("angle", "regulated") != "regulated":
            merged["control"].pop("vm_m_s", None)
        elif "angle" not in control and "vm_m_s" in control and merged["control"].get("angle") == "regulated":
            merged["control"]["angle"] = "fixed"
    return keeping_known(below, layer, merged)


def _merge(below: Data, layer: Data) -> Data:
    merged = dict(below)
    for key, value in layer.items():
        if isinstance(value, Mapping):
            merged[key] = _merge(below[key] if isinstance(below.get(key), dict) else {}, dict(value))
        elif value is None or (isinstance(value, str) and value.lower() == UNSET):
            merged[key] = None
        else:
            merged[key] = value
    return merged


def nested(overrides: Mapping[str, object]) -> Data:
    """From {"table.key": value} to tables."""
    layer: Data = {}
    for path, value in overrides.items():
        for part in reversed(path.split(".")):
            value = {part: value}
        layer = _merge(layer, value)  # type: ignore[arg-type]
    return layer


def parse_settings(settings: Iterable[str]) -> Data:
    """The overrides that `--set table.key=value` words stand for."""
    overrides = {}
    for setting in settings:
        key, equals, text = setting.partition("=")
        if not equals or not key.strip():
            raise ScenarioError(f"--set {setting} needs the form table.key=value, as in plant.area_m2=200.")
        overrides[key.strip()] = parse_value(text)
    return overrides


def parse_value(text: str) -> Any:
    """A TOML value, or else the text itself."""
    text = text.strip()
    try:
        return tomllib.loads(f"value = {text.lower() if text in ('True', 'False') else text}")["value"]
    except RecursionError:
        raise _too_deep("a value") from None
    except ValueError:
        return float(text) if re.fullmatch(r"[+-]?(\d+\.|\.\d+)|(?i:nan)", text) else text


def with_paths_from(folder: Path, layer: Data) -> Data:
    """Make the paths in a layer absolute, so that the scenario means the same from any folder."""
    layer = deepcopy(layer)

    def absolute(name: object) -> object:
        return str((folder / at_home(name)).absolute()) if isinstance(name, str | Path) else name

    weather = layer.get("weather")
    control = layer.get("control")
    if isinstance(weather, dict) and isinstance(names := weather.get("files"), str | Path | list | tuple):
        weather["files"] = [absolute(name) for name in ([names] if isinstance(names, str | Path) else names)]
    if isinstance(control, dict) and isinstance(policy := control.get("policy"), str) and ".py:" in policy:
        file, _, name = policy.rpartition(":")
        control["policy"] = f"{absolute(file)}:{name}"
    return layer


def read_file(path: Path) -> Data:
    if path.suffix.lower() in WEATHER_SUFFIXES:
        raise ScenarioError(f"{path} looks like weather, not a scenario. Put --weather before it.")
    if path.stat().st_size > MAX_SCENARIO_BYTES:
        raise ScenarioError(f"{path} is over 1 MiB, too large for a scenario file. Pass weather with --weather.")
    text, _ = decode(path.read_bytes(), path.name)
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if _ENDLESS_KEY.search(text):
        raise _too_deep(path)
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise _too_deep(path) from None
    except ValueError as error:
        at = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1].strip() if at else ""
        shown = f" The line is: {line[:100]!r}." if line else ""
        raise ScenarioError(
            f"{path} is not valid TOML: "
            f"{error}.{shown} Use a decimal point, plain spaces, straight quotes around text, "
            "and / in paths. `airhes init` writes an example."
        ) from None
    if not data:
        raise ScenarioError(f"{path} has no keys. `airhes init` writes an example.")
    check_size(data, path)
    version = data.pop("format_version", SCENARIO_VERSION)
    if version not in range(1, SCENARIO_VERSION + 1):
        raise ScenarioError(
            f"{path} has format_version {version!r}, and this airhes reads up to {SCENARIO_VERSION}. Upgrade airhes."
        )
    return data
