"""Reads scenario files and presets, and merges them as layers of plain data.

A file may name a `base`, which may name its own. The file's keys replace those of its base, and the user's overrides
replace both. Values are checked later, by `schema`.
"""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from copy import deepcopy
from functools import cache
from importlib.resources import files
from math import floor
from numbers import Real
from pathlib import Path
from typing import Any

from airhes_base.messages import Phrase
from weather.tables import decode

from ..errors import ScenarioError
from . import WEATHER_SUFFIXES
from .calibration import with_earlier_fit
from .keys import Data, nearest, table_in
from .known_inputs import with_known_updated

SCENARIO_VERSION = 1
MAX_SCENARIO_BYTES = 2**20
#: How deeply tables and lists may be nested.
MAX_DEPTH = 16
#: The longest chain of bases.
MAX_BASES = 64
#: A key of so many parts that parsing it would take long.
_ENDLESS_KEY = re.compile(r"""(?m)^[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){100}""")
#: Numbers that people type and TOML refuses: `5.`, `.5` and `NaN`.
_LOOSE_NUMBER = re.compile(r"[+-]?(\d+\.|\.\d+)|(?i:nan)")
_AS_WEATHER = Phrase("Put --weather before it.", "Name it in the key weather.files.", "Drop it under its own suffix.")
#: The word that takes away an optional key that a base has set.
UNSET = "none"
#: When a layer sets one of these keys of `[weather]`, the keys beside it are dropped from the layers below.
_REPLACED_BY = {
    "place": ("files", "latitude_deg", "longitude_deg", "elevation_m", "years"),
    "files": ("place", "years"),
}
#: The keys of `[weather]` by which the simulated cloud cover swings about its mean.
_SWINGS = ("cloud_seasonal_pct", "cloud_daily_pct")


def bundled(name: str) -> Data:
    """A TOML file of the package's own data."""
    return tomllib.loads(files("scenarios").joinpath("data", name).read_text("utf-8"))


@cache
def preset_data() -> dict[str, Data]:
    """The layer of each preset, by its name."""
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
    elif (path / "scenario.toml").is_file():
        raise ScenarioError(f"there is no scenario file {name}. Did you mean {path / 'scenario.toml'}?")
    elif path.is_dir() or path.suffix == ".toml":
        raise ScenarioError(f"there is no scenario file {name}. Check its name and folder.")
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


def with_overrides(given: Data, overrides: Mapping[str, object]) -> Data:
    """The data with values by `table.key` laid over it. Their paths count from the working folder."""
    check_size(overrides, "the overrides")
    return merge(given, with_paths_from(Path(), nested(overrides)))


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
    """Lay one layer over another, and drop or change the keys below that the layer contradicts."""
    merged = _merge(below, layer)
    _drop_replaced_source(merged, table_in(layer, "weather"))
    _fit_swings_to_cover(merged, table_in(layer, "weather"))
    _match_angle_to_vm(merged, table_in(layer, "control"))
    return with_known_updated(below, layer, merged)


def _drop_replaced_source(merged: Data, stated: Data) -> None:
    """A place replaces the weather files of the layers below, and files replace their place."""
    for key, replaced in _REPLACED_BY.items():
        if key in stated and (merged["weather"][key] or key == "files"):
            dropped = set(replaced) - stated.keys()
            merged["weather"] = {name: value for name, value in merged["weather"].items() if name not in dropped}


def _fit_swings_to_cover(merged: Data, stated: Data) -> None:
    """Where a layer states the cloud cover, the swings that it inherits shrink to keep it within 0 to 100 %."""
    cover = stated.get("cloud_cover_pct")
    if not isinstance(cover, Real) or not 0 <= float(cover) <= 100:
        return
    swings = {name: value for name, value in merged["weather"].items() if name in _SWINGS and isinstance(value, Real)}
    inherited = {name: float(value) for name, value in swings.items() if name not in stated}
    room = min(float(cover), 100 - float(cover)) - sum(float(swings[name]) for name in swings if name in stated)
    total = sum(inherited.values())
    if 0 <= room < total:
        # Rounded down, so that the sum stays within the room.
        merged["weather"] |= {name: floor(100 * value * room / total) / 100 for name, value in inherited.items()}


def _match_angle_to_vm(merged: Data, stated: Data) -> None:
    """Only a regulated angle has a Vm. Where a layer states one of the two keys, the other follows it."""
    if "vm_m_s" in stated and "angle" not in stated:
        if stated["vm_m_s"] not in (UNSET, None):
            merged["control"]["angle"] = "regulated"
        elif merged["control"].get("angle") == "regulated":
            merged["control"]["angle"] = "fixed"
    elif "angle" in stated and "vm_m_s" not in stated and stated["angle"] != "regulated":
        merged["control"].pop("vm_m_s", None)


def _merge(below: Data, layer: Data) -> Data:
    """Merge table by table. A key that is unset becomes None."""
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
    if text in ("True", "False"):
        return text == "True"
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except RecursionError:
        raise _too_deep("a value") from None
    except ValueError:
        return float(text) if _LOOSE_NUMBER.fullmatch(text) else text


def with_paths_from(folder: Path, layer: Data) -> Data:
    """Make the paths in a layer absolute, so that the scenario means the same from any folder."""
    layer = deepcopy(layer)

    def absolute(name: object) -> object:
        return str((folder / at_home(name)).absolute()) if isinstance(name, str | Path) else name

    names = table_in(layer, "weather").get("files")
    if isinstance(names, str | Path):
        names = [names]
    if isinstance(names, list | tuple):
        layer["weather"]["files"] = [absolute(name) for name in names]
    policy = table_in(layer, "control").get("policy")
    if isinstance(policy, str) and ".py:" in policy:
        file, _, name = policy.rpartition(":")
        layer["control"]["policy"] = f"{absolute(file)}:{name}"
    return layer


def read_file(path: Path) -> Data:
    """The layer of one scenario file, in any common encoding and with any line ends."""
    if path.suffix.lower() in WEATHER_SUFFIXES:
        raise ScenarioError(f"{path} looks like weather, not a scenario. ", _AS_WEATHER)
    if path.stat().st_size > MAX_SCENARIO_BYTES:
        raise ScenarioError(f"{path} is over 1 MiB, too large for a scenario file. Is it weather? ", _AS_WEATHER)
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
