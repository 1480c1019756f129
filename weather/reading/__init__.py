"""Files to weather. Each file gives columns (`grid`, `stations`, `tabular`), which `join` makes into one record."""

from .estimate_ranges import estimate_keys, is_settled, scaled, water_doubt
from .estimates import SHEAR_KEYS
from .files import find_files, kind_of, unpacked
from .gridded.opening import opened
from .gridded.time_axis import read_clock
from .reader import Reading, grid_places, read_members, read_places
from .reestimation import reestimated
from .surface import reach_m
