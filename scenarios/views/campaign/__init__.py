"""The view of `airhes campaign`: its JSON, its words and its plots."""

from .json_summary import summary
from .plots import plots
from .text import answer, headline, table

COMMAND = "campaign"
__all__ = ["COMMAND", "answer", "headline", "plots", "summary", "table"]
