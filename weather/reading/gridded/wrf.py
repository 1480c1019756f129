"""WRF's staggered grid and perturbation variables, rewritten as plain CF fields."""

import xarray as xr

from ...atmosphere import DRY_AIR_J_KG_K
from ...dataset import WeatherError
from ...netcdf import check_values
from ..column import Used

#: WRF's T is the potential temperature less this. Kappa is the exponent of Poisson's equation.
_BASE_THETA_K = 300.0
_KAPPA = DRY_AIR_J_KG_K / 1004.5
_PLAIN = {"QCLOUD": "kg/kg", "QVAPOR": "kg/kg", "CLDFRA": "1", "U10": "m/s", "V10": "m/s"}
NEEDED = ("U", "V", "PH", "PHB", "P", "PB", "T", "HGT")
#: The file's variables behind each field that has another name.
_SOURCES = {"u": "U", "v": "V", "z": "PH PHB", "pressure": "P PB", "temperature": "T", "orog": "HGT"}


def is_wrf(dataset: xr.Dataset) -> bool:
    return "bottom_top_stag" in dataset.dims or "west_east_stag" in dataset.dims


def sources(used: list[Used]) -> list[Used]:
    """What became of the fields of `cut_out`, by the file's own names."""
    return [each._replace(name=name) for each in used for name in _SOURCES.get(each.name, each.name).split()]


def cut_out(dataset: xr.Dataset, indexers: dict, file: str) -> xr.Dataset:
    """The block that `indexers` picks, on mass points. The wind is turned to true north, if the file says how."""
    lacking = [name for name in NEEDED if name not in dataset.variables]
    if lacking:
        raise WeatherError(
            f"{file} is WRF output without {', '.join(lacking)}. Keep {', '.join(NEEDED)} and QCLOUD when cutting it."
        )
    faces = {
        f"{dim}_stag": slice(at.start, at.stop + 1) for dim, at in indexers.items() if f"{dim}_stag" in dataset.dims
    }
    block = dataset.isel(indexers | faces)

    def field(name: str) -> xr.Variable:
        check_values(block.variables[name], name, file)
        variable = block.variables[name].to_base_variable().compute()
        for dim in [str(dim) for dim in variable.dims if str(dim).endswith("_stag")]:
            variable = (variable.isel({dim: slice(1, None)}) + variable.isel({dim: slice(None, -1)})) / 2
            dims = [dim.removesuffix("_stag") if each == dim else each for each in variable.dims]
            variable = xr.Variable(dims, variable.data)
        return variable

    pressure = field("P") + field("PB")
    fields = {
        "u": (field("U"), "m/s"),
        "v": (field("V"), "m/s"),
        "z": (field("PH") + field("PHB"), "m2/s2"),
        "pressure": (pressure, "Pa"),
        "temperature": ((field("T") + _BASE_THETA_K) * (pressure / 1e5) ** _KAPPA, "K"),
        "orog": (field("HGT"), "m"),
    } | {name: (field(name), unit) for name, unit in _PLAIN.items() if name in block.variables}
    if "COSALPHA" in block.variables and "SINALPHA" in block.variables:
        cosine = field("COSALPHA")
        sine = field("SINALPHA")
        for east, north in (("u", "v"), ("U10", "V10")):
            if east in fields and north in fields:
                along_x = fields[east][0]
                along_y = fields[north][0]
                fields[east] = along_x * cosine - along_y * sine, "m/s"
                fields[north] = along_y * cosine + along_x * sine, "m/s"
    return xr.Dataset(
        {name: (variable.dims, variable.values, {"units": unit}) for name, (variable, unit) in fields.items()}
    )
