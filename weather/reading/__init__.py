"""From files to a weather record.

1. `files` finds and unpacks them, and `reader` hands each to `gridded`, `stations` or `typical_year`.
2. Each of those gives a `column.Column`: what one file holds for one place.
3. `join` puts the columns on one time axis.
4. `build` makes the record. `profile` brings levels to fixed heights. `surface` and `cloud_water` choose the estimates
   of `weather.estimation` for what the files lack. `height_checks` and `stuck_sensors` look for faults.

A prepared site skips the first three steps: see `prepared`, `provenance` and `reestimation`.
"""

from .files import find_files, kind_of, unpacked
from .gridded.opening import opened
from .gridded.time_axis import read_clock
from .reader import Reading, grid_places, read_members, read_places
from .reestimation import reestimated
from .stations.values import points_to_degrees
from .surface import reach_m
from .typical_year import station_format
