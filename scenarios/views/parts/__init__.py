"""The parts sheet in words, tables, a drawing and a workbook."""

from .sections import plots
from .tables import table
from .text import answer, headline, summary
from .workbook import WORKBOOK, workbook

COMMAND = "parts"
