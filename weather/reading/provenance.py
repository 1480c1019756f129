"""What a record was made from, and how a prepared site stores that, so that it can be estimated anew."""

import json
import zlib
from dataclasses import asdict, dataclass, fields, replace

import numpy as np
import xarray as xr

from airhes_base.messages import stored_parts, with_stored_parts

from ..dataset import WeatherError
from ..hill import on_hill
from ..netcdf import check_values
from ..note_codes import NOTE_CODES, decode_codes, encode_codes
from ..options import Estimate, Source
from ..prepared_site import ORIGIN
from .build import build
from .column import Used
from .join import Joined

_SOURCE_KEYS = ("latitude_deg", "longitude_deg", "elevation_m", "hill_m", "table_height_m", "names", "hygrometer_drift")
#: The fields of `Joined` that are stored as variables, or that each build works out again.
_NOT_IN_JSON = ("time", "profiles", "surface", "estimates", "estimate_keys")
_SURFACE = "surface"


@dataclass(frozen=True, repr=False)
class Origin:
    """What the files said, and the settings under which that became a record."""

    joined: Joined
    source: Source
    estimate: Estimate
    height_m: float | None

    def record(self) -> xr.Dataset:
        """The weather. It carries its origin, unless a model's levels gave all that it needs."""
        record = build(self.joined, self.source, self.estimate, self.height_m)
        if self.source.hill_m:
            record = on_hill(record, self.source.hill_m, self.estimate, height_m=self.height_m)
        if "estimate" in record.attrs or self.source.hill_m or not self.joined.profiles:
            record.encoding[ORIGIN] = self
        return record

    def under(self, source: Source, estimate: Estimate | None, height_m: float | None) -> "Origin":
        """The same data with the settings of a later run. A setting that the run does not give stays as it was."""
        height_m = height_m or self.height_m
        table_height_m = self.source.table_height_m
        if states_table_height(source, height_m):
            table_height_m = source.table_height_m
        elif height_m and table_height_m == (self.height_m or Source.table_height_m):
            table_height_m = height_m  # It was not stated, so it is the working height again.
        elevation_m = self.source.elevation_m
        if source.elevation_m is not None and not self.joined.place:  # Fetched levels depend on the ground.
            elevation_m = source.elevation_m
        changed = replace(self.source, table_height_m=table_height_m, elevation_m=elevation_m)
        if source.hygrometer_drift:
            changed = replace(changed, hygrometer_drift=True)
        if source.hill_m is not None:
            changed = replace(changed, hill_m=source.hill_m)
        return Origin(self.joined, changed, estimate or self.estimate, height_m)

    @property
    def settings(self) -> dict[str, object]:
        """All that a record depends on beside the data, as JSON can hold it."""
        return {
            "source": {name: getattr(self.source, name) for name in _SOURCE_KEYS},
            "estimate": asdict(self.estimate),
            "height_m": self.height_m,
        }

    def stored_with(self, record: xr.Dataset) -> xr.Dataset | None:
        """As a Dataset to store beside the record. None if the record was changed, other than cut in time."""
        if record["time"].ndim != 1 or not np.isin(record["time"].values, self.joined.time).all():
            return None
        if not self.record().sel(time=record["time"].values).equals(record):
            return None
        joined = self.joined
        variables = {f"{_SURFACE}.{role}": xr.Variable("sample", values) for role, values in joined.surface.items()}
        for number, profile in enumerate(joined.profiles):
            dims = ("sample", f"level_{number}")
            variables |= {f"levels_{number}.{role}": xr.Variable(dims, values) for role, values in profile.items()}
        variables["seconds"] = xr.Variable("sample", joined.time.astype("datetime64[s]").astype(np.int64))
        facts = {each.name: getattr(joined, each.name) for each in fields(joined) if each.name not in _NOT_IN_JSON}
        about = self.settings | {"joined": facts, "checksum": _checksum(record)}
        notes = joined.assumptions + joined.warnings
        about |= {NOTE_CODES: encode_codes(notes), "note_parts": stored_parts(notes)}
        return xr.Dataset(variables, attrs={"about": json.dumps(about, default=lambda number: number.item())})


def states_table_height(source: Source, height_m: float | None) -> bool:
    """Whether the user set `table_height_m`. If not, it is the default, or a scenario filled in the working height."""
    return source.table_height_m not in (height_m, Source.table_height_m)


def stored_origin(stored: xr.Dataset, site: xr.Dataset, file: str) -> Origin | None:
    """The inverse of `Origin.stored_with`. None if the site's values were edited since."""
    groups: dict[str, dict] = {}
    for name, variable in stored.variables.items():
        check_values(variable, str(name), file)
        group, _, role = str(name).partition(".")
        groups.setdefault(group, {})[role] = variable.values
    try:
        about = json.loads(stored.attrs["about"])
        time = groups.pop("seconds")[""].astype("datetime64[s]")
        if about["checksum"] != _checksum(site) or not np.isin(site["time"].values, time).all():
            return None
        facts = about["joined"] | {"used": [Used(*each) for each in about["joined"]["used"]]}
        for kind in ("assumptions", "warnings"):
            messages = with_stored_parts(facts[kind], about.get("note_parts"))
            facts[kind] = decode_codes(messages, about.get(NOTE_CODES))
        surface = groups.pop(_SURFACE, {})
        joined = Joined(time=time, surface=surface, profiles=list(groups.values()), **facts)
        return Origin(joined, Source(**about["source"]), Estimate(**about["estimate"]), about["height_m"])
    except (KeyError, TypeError, ValueError) as error:
        raise WeatherError(f"{file} is a prepared site that is damaged ({error}). Prepare it again.") from error


def _checksum(record: xr.Dataset) -> int:
    checksum = 0
    for name in sorted(map(str, record.data_vars)):
        values = np.nan_to_num(record.variables[name].values.astype("<f4"))
        checksum = zlib.crc32(values.tobytes(), checksum)
    return checksum
