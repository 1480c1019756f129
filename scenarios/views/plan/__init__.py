"""A plan in words, tables and plots."""

from .figures import summary
from .pages import plots, table
from .text import answer, headline

COMMAND = "plan"
