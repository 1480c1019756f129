"""A resource map: runs the scenario at every cell of a gridded weather file.

The grid is cut into square tiles, so that a worker reads the files once for several cells.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

import weather
from weather.dataset import Array
from weather.note_codes import NoteCode
from weather.reading import Reading, find_files, grid_places, read_places
from weather.record_notes import without_assumptions

from ..compute.json_data import Json
from ..compute.pools import Attempt, attempt
from ..compute.runner import Compute, Runner, check_count, failures
from ..definition.scenario import Scenario
from ..errors import ScenarioError
from .cases import figures
from .months import missing_in_any
from .outcome import Numbers, Outcome, labelled

#: A tile of the grid is a square of cells that takes about this much of the files, and is at most this wide.
_TILE_BYTES = 50e6
_WIDEST_TILE = 6
_SITES_LISTED = 10


@dataclass(frozen=True, kw_only=True)
class Map(Outcome):
    """The outcome of `site_map`."""

    cells: int
    #: The place and the figures of the best sites, best first.
    best: list[Numbers]
    #: The calendar months, 1 to 12, that the weather of any cell lacks.
    missing_months: list[int]


def site_map(scenario: Scenario, *, compute: Compute | None = None) -> Map:
    """Run the scenario at each cell of its gridded weather files, as ``airhes map`` does.

    Heights count from each cell's own ground. A cell that fails is reported, and left blank.

    Parameters
    ----------
    scenario : Scenario
        The plant. Its ``weather.files`` must hold a grid.
    compute : Compute, optional
        Workers, checkpoint and progress.

    Returns
    -------
    Study
        Its dataset has the figures by latitude and longitude, and its summary lists the best sites.
    """
    if not scenario.weather.files:
        raise ScenarioError("a map needs gridded weather. Give it with --weather FILE.")
    scenario = scenario.changed(dict.fromkeys(["weather.latitude_deg", "weather.longitude_deg"]))
    paths = find_files(scenario.weather.files)
    latitude, longitude = (np.atleast_2d(each) for each in grid_places(scenario.weather))
    check_count(latitude.size, "cells")
    cell_bytes = sum(path.stat().st_size for path in paths) / latitude.size
    width = int(np.clip(np.sqrt(_TILE_BYTES / cell_bytes), 1, _WIDEST_TILE))
    numbers: Array = np.arange(latitude.size).reshape(latitude.shape)
    tiles = [
        numbers[row : row + width, column : column + width].ravel()
        for row in range(0, numbers.shape[0], width)
        for column in range(0, numbers.shape[1], width)
    ]
    places = np.column_stack([latitude.ravel(), longitude.ravel()])
    with Runner(compute) as runner:
        by_tile = runner.run(_run_piece, [(scenario, places[tile].tolist(), paths) for tile in tiles])
    cells = [Attempt(None) for _ in places]
    for tile, (results, error) in zip(tiles, by_tile, strict=True):
        for index, number in enumerate(tile):
            cells[number] = Attempt(None, error) if error else Attempt(*results[index])
    failed = failures([f"at {north:g}, {east:g}" for north, east in places], cells)
    rows = [cell.result and cell.result["figures"] for cell in cells]
    sites = [
        {"latitude_deg": north, "longitude_deg": east} | row
        for (north, east), row in zip(places.tolist(), rows, strict=True)
        if row
    ]
    attrs = next(cell.result["attrs"] for cell in cells if cell.result)
    of_all_cells = without_assumptions(xr.Dataset(attrs=attrs), NoteCode.LOCATION, NoteCode.GROUND)
    return Map(
        scenario=scenario,
        dataset=_on_grid(rows, latitude, longitude),
        weather=of_all_cells,
        failed=failed,
        resumed=runner.resumed,
        cells=latitude.size,
        best=sorted(sites, key=lambda site: -site[scenario.built.product])[:_SITES_LISTED],
        missing_months=missing_in_any(cell.result for cell in cells),
    )


def _run_piece(_: None, scenario: Scenario, places: list, _files: list[Path]) -> list[Attempt]:
    """Run one tile in a worker. The files are an argument so that a checkpoint from other files is not used."""

    def run_cell(_: None, reading: Reading) -> Json:
        record = scenario.usable(reading.weather(scenario.estimate, scenario.working_height_m))
        result = scenario.simulate(record)
        found = figures(scenario, result) | {"elevation_m": record.attrs["elevation_m"]}
        attrs = record.attrs | {"warnings": "\n".join(weather.warnings(record))}
        return {"figures": found, "attrs": attrs, "missing_months": result.months.missing}

    return [attempt(run_cell, None, (reading,)) for reading in read_places(scenario.weather, places)]


def _on_grid(rows: list[Numbers | None], latitude: Array, longitude: Array) -> xr.Dataset:
    """Arrange the cells on latitude and longitude; or on y and x, if the grid is curvilinear."""
    north = {"standard_name": "latitude", "units": "degrees_north"}
    east = {"standard_name": "longitude", "units": "degrees_east"}
    if np.all(latitude == latitude[:, :1]) and np.all(longitude == longitude[:1]):
        dataset = labelled(rows, {"latitude": latitude[:, 0], "longitude": longitude[0]})
        dataset["latitude"].attrs = north
        dataset["longitude"].attrs = east
        return dataset
    dataset = labelled(rows, {"y": np.arange(latitude.shape[0]), "x": np.arange(latitude.shape[1])})
    return dataset.assign_coords(latitude=(("y", "x"), latitude, north), longitude=(("y", "x"), longitude, east))
