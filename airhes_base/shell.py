"""Words for the commands that are printed, such that a shell hands them back unchanged.

Every file name, place or value that goes into a printed command passes through here.
"""

import json
import shlex
import tomllib
from pathlib import PurePath


def shell_word(word: str | PurePath) -> str:
    """One word of a command. A path is written so that it is taken for neither a flag nor a home folder."""
    if isinstance(word, PurePath):
        name = word.as_posix()
        word = f"./{name}" if name.startswith(("-", "~")) else name
    return shlex.quote(word)


def command_line(*words: str | PurePath) -> str:
    """The `airhes` command with these arguments. Give each file or folder as a path.

    >>> command_line("run", PurePath("my site.toml"))
    "airhes run 'my site.toml'"
    """
    return " ".join(map(shell_word, ("airhes", *words)))


def set_value(text: str) -> str:
    """A name, such as a column's or a station's, as it must stand after `--set key=`.

    `--set` reads its value as TOML, so a name such as `[m]` or `1.50` gets TOML's quotes inside the shell's.
    """
    return shell_word(set_text(text))


def set_text(text: str) -> str:
    """The same without the shell's quotes, as it is typed into a field of the web page."""
    return text if _is_read_back(text) else json.dumps(text, ensure_ascii=False)


def _is_read_back(text: str) -> bool:
    if text != text.strip() or text in ("True", "False"):
        return False
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return True
    return isinstance(value, int) and str(value) == text
