"""Files to weather. Each file gives columns (`grid`, `stations`, `tabular`), which `join` makes into one record."""

from .clock import read_clock
from .doubts import estimate_keys, is_settled, scaled, water_doubt
from .estimates import SHEAR_KEYS
from .files import find_files, kind_of, unpacked
from .opening import opened
from .reader import Reading, grid_places, read_members, read_places
from .reestimating import reestimated
from .surface import reach_m
