"""The view of `nets`: its JSON in `data`, its answer in `text`, its cautions in `notes`, and its report in `pages`."""

from .data import figures, summary
from .notes import method_notes, next_steps, warnings
from .pages import evidence, plots
from .text import answer, headline, table

COMMAND = "nets"
