"""Reads tables as people save them: any usual encoding, separator, decimal mark and spelling of dates.

`read_table` takes a file through these steps, a module for each:

1. `decoding`, `rows`: bytes become text, and text becomes rows of cells, once for each separator that may apply.
2. `header`, `preamble`, `names`: the header row is found, and its names are matched to quantities.
3. `body`: the wanted columns are gathered, and the rows that are left out are counted.
4. `time_columns`, `timestamps`, `dates`, `zones`: each row gets its time in UTC.
5. `stations`: of several stations in one file, one is kept.

The result is a `Table`, which turns a column's cells into `numbers` when it is asked for them.
"""

from .decoding import decode
from .reading import read_table
from .table import Table
from .zones import zone_of
