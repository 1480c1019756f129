"""How to get an optional part."""

import sys
from pathlib import PurePath

from .shell import shell_word


def needs_extra(name: str) -> str:
    """The command names this Python, which has airhes already, so it serves a clone and a wheel in any folder."""
    python = shell_word(PurePath(sys.executable))
    return f'needs the {name} extra. To add it, run: {python} -m pip install "airhes[{name}]"'
