"""Which variable of a Dataset holds which quantity. Only names, attributes and single numbers are read here."""

import re
from collections.abc import Collection, Hashable

import numpy as np
import xarray as xr

from ...quantities import QUANTITIES
from ...units import LENGTH, PRESSURE, unit_key
from .name_matching import BY_WORDS, LOOKS_LIKE, holds_by_words, is_another_thing, resembles, slug, unit_of

#: Names that only grids have, best first: those of the Climate Data Store, and ECMWF's long names.
_NAMES = {
    "u": "u_component_of_wind u_wind_component eastward_wind",
    "v": "v_component_of_wind v_wind_component northward_wind",
    "u10": "10m_u_component_of_wind 10_metre_u_wind_component",
    "v10": "10m_v_component_of_wind 10_metre_v_wind_component",
    "u100": "100m_u_component_of_wind 100_metre_u_wind_component",
    "v100": "100m_v_component_of_wind 100_metre_v_wind_component",
    "mixing_ratio": "specific_cloud_liquid_water_content cloud_mixing_ratio clmr",
    "cloud_fraction": "fraction_of_cloud_cover low_cloud_cover total_cloud_cover",
    "cloud_base": "cloud_base_height",
    "specific_humidity": "specific_humidity qv2m huss q2 sh2",
    "dew_point": "dew_point_temperature dewpoint_temperature 2m_dewpoint_temperature d2m t2mdew tdps td2 dpt",
    "temperature": "temperature 2m_temperature 2_metre_temperature t_2m",
    "pressure": "surface_pressure",
    "direct_sum": "total_sky_direct_solar_radiation_at_surface",
    "global_sum": "surface_solar_radiation_downwards",
    "altitude": "geopotential geopotential_height gph alt",
    "ground": "geopotential_at_surface surface_geopotential orography surface_altitude hsurf topo station_elevation",
}
#: Their names say more than a standard name does, which they share with another quantity.
_NAME_FIRST = ("u10", "v10", "u100", "v100", "wind10", "direct_sum", "global_sum", "ground")
#: Without levels, this is ECMWF's lake cover.
_ONLY_ON_LEVELS = "cl"
#: The first of these that has levels tells which axis they are.
MAIN = ("u", "wind", "mixing_ratio", "lwc", "v", "cloud_fraction", "temperature", "altitude")
WINDS = ("u", "v", "wind")
#: The ways to know the fog, best first. One is not missed beside a better one.
_FOG = ("mixing_ratio", "lwc", "cloud_base", "visibility", "humidity", "dew_point")
_FROM_SEA = re.compile(r"(?:^|_)(?:a?msl|asl|a.s.l.?|above_(?:mean_)?sea)(?:_|$)")
_FROM_GROUND = re.compile(r"(?:^|_)(?:agl|a.g.l.?|above_(?:the_)?(?:ground|surface))(?:_|$)")
#: An axis of one level no higher than this is an instrument's height, and no profile.
NEAR_GROUND_M = 300.0
_USUAL_WIND_HEIGHT_M = 10.0
_METRES = re.compile(r"(?:_at)?_?(?<![\d.])(\d+(?:\.\d+)?)_?(?:m|metres?|meters?)(?:_above_ground|_agl)?(?=_|$)")
#: A bare number from 200 up is a pressure, as in u850, and one under 10 counts sensors.
_BARE_METRES = re.compile(r"(?<=[a-z])_?([1-9]\d|1[0-5]\d)$")


def is_bare_hpa(name: str, variable: xr.Variable) -> bool:
    """Whether an axis with no unit holds the usual pressure levels, which no numbering of levels looks like."""
    if unit_of(variable) or variable.dims not in ((), (name,)) or "lev" not in name.lower() or variable.size > 200:
        return False
    levels = np.atleast_1d(variable.values)
    return bool(len(levels) and 200 <= levels.max() <= 1000 and np.all(levels[levels >= 100] % 25 == 0))


def surface_role(role: str, roles: Collection[str]) -> str:
    """What a wind at a height of its own, such as u@50, is in a column: a speed, unless it is a lone component."""
    part, _, height = role.partition("@")
    if height and (part == "wind" or (f"u@{height}" in roles and f"v@{height}" in roles)):
        return "wind10" if height == "10" else f"wind@{height}"
    return part + height if part + height in QUANTITIES else role


class Variables:
    """The numeric variables of a Dataset, sorted by the quantity that each may hold.

    `mapped` has the user's names for quantities. `flat` names the axes that are no levels: time, place and member.
    """

    def __init__(self, dataset: xr.Dataset, mapped: dict[str, str], flat: set[str], time_dim: str | None) -> None:
        self.all = {str(name): v for name, v in dataset.variables.items() if v.dtype.kind in "fiu"}
        self.mapped = mapped
        self.flat = flat
        self.time_dim = time_dim
        #: For each quantity, the variables that may hold it, best first. A wind at a height of its own is u@50.
        self.roles = _without_empty({role: self._named(role) for role in QUANTITIES})
        self._add_by_words()
        self._sort_heights()
        #: Axes of one height near the ground, which is an instrument's.
        self.low_axes = [
            name
            for name, variable in self.all.items()
            if variable.dims == (name,) and variable.size == 1 and abs(self._metres(name)) <= NEAR_GROUND_M
        ]
        vertical = [name for role in ("pressure", "height") for name in self.roles.get(role, [])]
        self.vertical = {dim for name in vertical for dim in self.all[name].dims} - set(self.low_axes)
        #: The coordinates that gave a wind its height.
        self.wind_heights: list[str] = []
        self._place_winds()
        self._place_gust()
        kept = {
            role: [n for n in names if n not in self.low_axes and (n.lower() != _ONLY_ON_LEVELS or self.levels_of(n))]
            for role, names in self.roles.items()
        }
        self.roles = _without_empty(kept)

    def levels_of(self, name: str) -> tuple[Hashable, ...]:
        """The vertical axes of a variable; none for one at the surface."""
        sizes = self.all[name].sizes
        return tuple(dim for dim in sizes if dim not in self.flat and (sizes[dim] > 1 or dim in self.vertical))

    def on_levels(self, *roles: str) -> list[str]:
        """The variables for these quantities that have a vertical axis."""
        return [name for role in roles for name in self.roles.get(role, []) if self.levels_of(name)]

    def lone_pressure(self) -> str | None:
        """A file of one pressure level may give it as a number, with no axis."""
        for name in self.roles.get("pressure", []):
            variable = self.all[name]
            is_level = variable.attrs.get("standard_name") == "air_pressure" or "lev" in name.lower()
            if variable.ndim == 0 and is_level and (unit_of(variable) or is_bare_hpa(name, variable)):
                return name
        return None

    def lookalikes(self) -> dict[str, str]:
        """For quantities that are missed, an unused variable whose names and unit suggest each."""
        known = set(self.roles)
        best = min((_FOG.index(role) for role in known & {*_FOG}), default=len(_FOG))
        known |= set(_FOG[best:]) - ({"visibility"} if best == _FOG.index("cloud_base") else set())
        unused = {name: variable for name, variable in self.all.items() if not self._is_taken(name)}
        found: dict[str, str] = {}
        for role in LOOKS_LIKE:
            for name, variable in unused.items():
                if role not in known and name not in self.flat and resembles(role, name, variable):
                    found.setdefault(role, name)
        return found

    def _add_by_words(self) -> None:
        """Quantities that no variable has by an exact name may be under a longer one."""
        for role in BY_WORDS:
            if role in self.roles or role in self.mapped or (role in WINDS and self.mapped.keys() & WINDS):
                continue
            names = [
                name
                for name, variable in self.all.items()
                if not self._is_taken(name) and holds_by_words(role, _aliases(role), name, variable)
            ]
            if names:
                self.roles[role] = names

    def _sort_heights(self) -> None:
        """A "height" may say in its other attributes that it counts from the sea, and an "altitude" from the ground."""
        for role, other, says_other in (("height", "altitude", _FROM_SEA), ("altitude", "height", _FROM_GROUND)):
            if role in self.mapped:
                continue
            for name in list(self.roles.get(role, [])):
                attrs = self.all[name].attrs
                words = slug(" ".join(str(attrs.get(each, "")) for each in ("long_name", "units", "description")))
                is_clear = says_other.search(words) and not (_FROM_SEA.search(words) and _FROM_GROUND.search(words))
                if is_clear and set(self.all[name].dims) - self.flat:
                    self.roles[role].remove(name)
                    self.roles.setdefault(other, []).append(name)

    def _is_other_temperature(self, name: str) -> bool:
        """Such as a buoy's "temp", which is the water's."""
        return is_another_thing("temperature", slug(f"{name} {self.all[name].attrs.get('standard_name', '')}"))

    def _is_taken(self, name: str) -> bool:
        return any(name in names for names in self.roles.values())

    def _named(self, role: str) -> list[str]:
        """The user's name, or else: aliases, CF names, and what attributes give as the short or the long name."""
        if self.mapped.get(role) in self.all:
            return [self.mapped[role]]
        quantity = QUANTITIES[role]
        others = {name for each in QUANTITIES.values() for name in each.standard_names.split()}
        others -= set(quantity.standard_names.split())
        claimed = {alias for each in _NAME_FIRST if each != role for alias in _aliases(each)} - set(_aliases(role))

        def having(attribute: str | None, wanted: list[str]) -> list[str]:
            said = {n: slug(v.attrs.get(attribute, "") if attribute else n) for n, v in self.all.items()}
            return [name for word in wanted for name in said if said[name] == word]

        names = having(None, _aliases(role)) + having("standard_name", quantity.standard_names.split())
        names += having("short_name", _aliases(role)) + having("long_name", _NAMES.get(role, "").split())
        if role == "pressure":
            axes = [name for name, variable in self.all.items() if variable.dims == (name,)]
            names = [
                name
                for name in names + axes
                if name not in axes
                or unit_key(unit_of(self.all[name])) in PRESSURE
                or is_bare_hpa(name, self.all[name])
            ]
        return [
            name
            for name in dict.fromkeys(names)
            if (role in _NAME_FIRST or str(self.all[name].attrs.get("standard_name")) not in others)
            and not (role == "temperature" and self._is_other_temperature(name))
            and slug(name) not in claimed
            and name not in self.mapped.values()
            and name != self.time_dim
        ]

    def _place_winds(self) -> None:
        """Give each wind without levels the height that the file states for it."""
        has_profile = bool(self.on_levels(*WINDS))
        is_mapped = not self.mapped.keys().isdisjoint(WINDS)
        for role in WINDS:
            known = self.roles.get(role, [])
            stems = {*_aliases(role), *(["si"] if role == "wind" else [])}
            more = [] if is_mapped else [name for name in self.all if _height_in_name(name)[0] in stems]
            for name in [*known, *(name for name in more if not self._is_taken(name))]:
                height_m = None if self.levels_of(name) else self._own_height_m(name)
                if height_m is None:
                    continue
                if name in known:
                    known.remove(name)
                if not has_profile or height_m == _USUAL_WIND_HEIGHT_M:
                    self.roles.setdefault(f"{role}@{height_m:g}", []).append(name)

    def _place_gust(self) -> None:
        """Beside winds at stated heights, a gust has its own too."""
        if any(self.roles.get(role) for role in WINDS):
            return
        for name in self.roles.get("gust", [])[:1]:
            height_m = None if self.levels_of(name) else self._own_height_m(name)
            if height_m:
                self.roles[f"gust@{height_m:g}"] = self.roles.pop("gust")[:1]

    def _own_height_m(self, name: str) -> float | None:
        """A sensor's height, from its name, its long name, its coordinates or its attributes, in that order."""
        variable = self.all[name]
        long_name = slug(variable.attrs.get("long_name", ""))
        height_m = _height_in_name(name)[1]
        if height_m:
            return height_m
        found = _METRES.search(long_name)
        if found and float(found[1]):
            return float(found[1])
        listed = str(variable.encoding.get("coordinates", "")).split()
        heights = [each for each in self.all if each in self.roles.get("height", []) or "height" in each.lower()]
        heights = [each for each in heights if each in listed or each in self.roles.get("height", [])]
        for group in (set(self.low_axes) & set(variable.dims), set(heights) & set(listed), heights):
            stated = {each: self._metres(each) for each in group if self._metres(each) >= 0}
            if stated:
                highest = max(sorted(stated), key=stated.__getitem__)  # Any lower one is the thermometer's.
                self.wind_heights.append(highest)
                return round(stated[highest], 2) or _USUAL_WIND_HEIGHT_M
        for attribute in ("height", "sensor_height", "measurement_height"):
            found = re.fullmatch(r"(\d+(?:\.\d+)?)(?:_?m\w*)?", slug(variable.attrs.get(attribute, "")))
            if found:
                return float(found[1]) or _USUAL_WIND_HEIGHT_M
        return _USUAL_WIND_HEIGHT_M if "surface" in long_name.split("_") else None

    def _metres(self, name: str) -> float:
        """The one length that a variable holds. NaN if it is none, or counts from the sea."""
        variable = self.all[name]
        unit = LENGTH.get(unit_key(unit_of(variable) or ("m" if "height" in name.lower() else "")))
        is_one = all(size == 1 or dim == self.time_dim for dim, size in variable.sizes.items())
        from_sea = variable.dims != (name,) and re.search(r"sea|msl", slug(variable.attrs.get("long_name", "")))
        is_level = name not in self.flat and name.lower() not in ("x", "y")
        if not unit or not is_one or from_sea or not is_level:
            return np.nan
        values = np.ravel(variable.values)
        return float(np.nanmedian(values)) * unit[0] if np.isfinite(values).any() else np.nan


def _without_empty(roles: dict[str, list[str]]) -> dict[str, list[str]]:
    return {role: names for role, names in roles.items() if names}


def _aliases(role: str) -> list[str]:
    return [*QUANTITIES[role].aliases.split(), *_NAMES.get(role, "").split()]


def _height_in_name(name: str) -> tuple[str, float]:
    """A name such as WS50M without its height, and that height; or else no name and 0."""
    words = slug(name)
    found = _METRES.search(words) or _BARE_METRES.search(words)
    return ((words[: found.start()] + words[found.end() :]).strip("_"), float(found[1])) if found else ("", 0.0)
