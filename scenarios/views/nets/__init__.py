"""The view of `nets`: its JSON in `data`, its answer in `text`, its cautions in `notes`, and its report in `pages`."""

from .data import summary
from .pages import plots
from .text import answer, headline, table

COMMAND = "nets"
__all__ = ["COMMAND", "answer", "headline", "plots", "summary", "table"]
