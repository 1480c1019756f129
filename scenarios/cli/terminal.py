"""What commands print. Results go to standard output; progress and warnings go to standard error."""

from __future__ import annotations

import logging
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, TextIO, cast

from ..errors import escaped

if TYPE_CHECKING:
    from ..results import Study
    from ..views.page import Table

_BETWEEN_LINES_S = 5
#: A longer cell is a sentence, even if it starts with a number.
_LONGEST_FIGURE = 40
#: A character of no script, which stands for a space at which a line must not break.
_GLUE = "\ue000"


class _Escaping:
    """A stream through which no name or cell of a file can send a code to the terminal."""

    def __init__(self, stream: TextIO) -> None:
        self.unescaped = stream

    def write(self, text: str) -> int:
        self.unescaped.write(escaped(text))
        return len(text)

    def __getattr__(self, name: str) -> object:
        return getattr(self.unescaped, name)


@contextmanager
def escaping() -> Iterator[None]:
    """Escape all that is printed, by whatever code."""
    with redirect_stdout(cast(TextIO, _Escaping(sys.stdout))), redirect_stderr(cast(TextIO, _Escaping(sys.stderr))):
        yield


def _for_drawing(stream: TextIO) -> TextIO:
    """Tables and the progress bar have codes of their own."""
    return _for_drawing(stream.unescaped) if isinstance(stream, _Escaping) else stream


def _width(stream: TextIO) -> int:
    """Lines are wrapped for a terminal, and left whole for a pipe or a file."""
    return min(shutil.get_terminal_size().columns, 110) if stream.isatty() else 10**6


def _wrapped(text: str, stream: TextIO, first: str = "", later: str = "") -> str:
    """With these prefixes for its first and later lines. No line ends between a figure and its %, or after --set."""
    glued = text.replace(" %", f"{_GLUE}%").replace("--set ", f"--set{_GLUE}")
    wrapper = textwrap.TextWrapper(_width(stream), first, later, break_on_hyphens=False, break_long_words=False)
    return wrapper.fill(glued).replace(_GLUE, " ")


def say(text: str, indent: int = 0) -> None:
    """Print a paragraph. Text is never read as markup."""
    margin = "".ljust(indent)
    print(_wrapped(text, sys.stdout, margin, margin))


def say_with_flags(text: str, flags: str) -> None:
    """Print an item of advice. Its flags are never split over lines, so that they can be copied."""
    item = _wrapped(text, sys.stdout, "- ", "  ")
    last_line = item.splitlines()[-1]
    fits = len(f"{last_line}  {flags}") <= min(_width(sys.stdout), 110)
    separator = "  " if fits else "\n    "
    print(f"{item}{separator}{flags}".rstrip())


def show(table: Table, has_rule: bool = True) -> None:
    """Print a table after a blank line. Columns of figures are set to the right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    lines = box.SIMPLE_HEAD if has_rule else None
    console = Console(file=_for_drawing(sys.stdout), width=None if sys.stdout.isatty() else 160)
    is_tight = _natural_width(table) > console.width
    padding = (0, 1, 0, 0) if is_tight else (0, 1)
    drawn = RichTable(box=lines, show_header=bool(table.header), show_edge=False, pad_edge=False, padding=padding)
    for index, column in enumerate(zip(*table.rows, strict=True)):
        has_figures = any(cell.lstrip("+-$")[:1].isdigit() for cell in column)
        numeric = index > 0 and bool(table.header) and has_figures and max(map(len, column)) <= _LONGEST_FIGURE
        heading = escaped(table.header[index]) if table.header else ""
        if is_tight:  # Headings break before figures do.
            heading = textwrap.fill(heading, max(1, *map(len, column)), break_long_words=False)
        drawn.add_column(Text(heading), justify="right" if numeric else "left", overflow="fold")
    for row in table.rows:
        drawn.add_row(*(Text(escaped(cell)) for cell in row))
    print()
    if table.title:
        say(table.title)
    console.print(drawn)


def _natural_width(table: Table) -> int:
    """The columns that the table takes if no cell is wrapped."""
    rows = [table.header, *table.rows] if table.header else table.rows
    return sum(max(map(len, column)) + 3 for column in zip(*rows, strict=True)) - 3


def warn(notes: Iterable[str]) -> None:
    """Print notes to standard error, after all that standard output has had so far."""
    sys.stdout.flush()
    for note in notes:
        print(_wrapped(note, sys.stderr, "Note: ", "  ") if sys.stderr.isatty() else f"Note: {note}", file=sys.stderr)


class _Notes(logging.Handler):
    """Each note is told once, however often the weather is read."""

    def __init__(self) -> None:
        super().__init__()
        self.told: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        note = record.getMessage()
        if note not in self.told:
            self.told.add(note)
            warn([note])


@contextmanager
def noting() -> Iterator[None]:
    """Print what the weather's services have to tell while they work."""
    log = logging.getLogger("weather")
    handler = _Notes()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


def finish(summary: Mapping[str, object], as_json: bool, folder: Path | None = None, more: str = "") -> None:
    """Print the JSON if it was asked for, and name the report. `more` is a hint that goes before its name."""
    if as_json:
        from ..views.result_folder import to_json

        print(to_json(summary))
    if folder is None:
        return
    report = folder / "report.html"
    stream = sys.stderr if as_json else sys.stdout
    where = f"Report: {report}" if report.exists() else f"Written to {folder}"
    print(f"{more}. {where}" if more and not as_json else f"\n{where}", file=stream)


def present(study: Study, as_json: bool, folder: Path | None, next_step: str = "") -> None:
    """Print a study: its headline, cautions, answer and table, or else its JSON."""
    if study.headline and not as_json:
        say(study.headline)
        print(flush=True)
    warn(study.cautions)
    if not as_json:
        say(f"{'A plan' if study.command == 'plan' else study.scenario.name}, on {study.summary['weather_source']}")
        say(study.answer.removeprefix(study.headline).lstrip())
        if study.table.rows:
            show(study.table)
        if next_step:
            print(f"\n{next_step}")
    finish(study.summary, as_json, folder)


@contextmanager
def progress_bar() -> Iterator[Callable[[str], Callable[[float], None]]]:
    """One bar that shows each stage in turn, where standard error is a terminal; elsewhere, a line now and then."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(file=_for_drawing(sys.stderr))
    bar = Progress(console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False)
    with bar, escaping():  # The bar takes over standard error.
        task = bar.add_task("Starting")
        told_s = monotonic()

        def stage(name: str) -> Callable[[float], None]:
            def tell(share: float) -> None:
                nonlocal told_s
                bar.update(task, completed=share)
                if not console.is_terminal and monotonic() - told_s >= _BETWEEN_LINES_S:
                    told_s = monotonic()
                    print(f"{name}: {100 * share:.0f} %", file=sys.stderr, flush=True)

            bar.reset(task, total=1, description=name)
            return tell

        yield stage


def worked(doing: str, work: Callable[[], Study], folder: Path | None) -> Study:
    """Do a study under a progress bar, and save it."""
    with progress_bar() as stage:
        stage(doing)
        study = work()
        if folder:
            stage("Writing the report")
            study.save(folder)
    return study
