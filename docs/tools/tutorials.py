"""Runs the tutorials, and writes what they print and draw back into the manual.

    python -m docs.tools.tutorials [--check] [PAGE ...]

Each page runs in a new process and an empty folder. With `--check` nothing is written, and a page fails if it shows
other output than its code prints. docs/how-to/contributing.md has the rules for a page.
"""

import argparse
import difflib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import chdir, redirect_stdout
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from . import DOCS, ROOT
from .blocks import Block, blocks_of

_PICTURE = re.compile(r"!\[[^\]]*\]\((pictures/[^)]+)\)")


class TutorialError(Exception):
    """A page and its code disagree."""


def run(page: Path, *, check: bool) -> None:
    """Run a page in this process. Refresh its output and pictures, or with `check` only compare."""
    text = page.read_text("utf-8")
    with TemporaryDirectory() as folder, chdir(folder):
        fresh_text = _with_fresh_output(text, page)
        for link in _PICTURE.findall(text):
            _keep_picture(page.parent / link, check=check)
    if not check:
        page.write_text(fresh_text, "utf-8", newline="\n")
    elif fresh_text != text:
        changes = difflib.unified_diff(text.splitlines(), fresh_text.splitlines(), "shown", "printed", lineterm="")
        advice = "Run `make tutorials`, and see that the page's words still hold."
        raise TutorialError("\n".join(["its code prints other output than it shows.", *changes, advice]))


def _with_fresh_output(text: str, page: Path) -> str:
    blocks = blocks_of(text)
    names = {"__name__": "__main__"}
    printed = [_run_block(block, names, page, line=text.count("\n", 0, block.start)) for block in blocks]

    # From the end, so that the places of the earlier blocks hold.
    for (block, following), output in reversed(list(zip(pairwise(blocks), printed, strict=False))):
        shows_output = following.language == "text" and not following.introduction.strip()
        if shows_output and block.language in ("python", "sh"):
            tidy = "".join(f"{line.rstrip()}\n" for line in output.splitlines())
            text = text[: following.start] + tidy + text[following.start + len(following.code) :]
    return text


def _run_block(block: Block, names: dict[str, object], page: Path, line: int) -> str:
    """What a block prints."""
    if block.file_name:
        Path(block.file_name).write_text(block.code, "utf-8")
    elif block.language == "python":
        code = compile("\n" * line + block.code, page, "exec")  # A traceback then shows the page's own lines.
        with redirect_stdout(io.StringIO()) as output:
            exec(code, names)
        return output.getvalue()
    elif block.language == "sh":
        return "".join(_run_command(command) for command in block.commands)
    return ""


def _run_command(command: str) -> str:
    program, *arguments = shlex.split(command, comments=True)
    if program != "airhes":
        raise TutorialError(f"only `airhes` is run from a block of sh. Put this in a block of console: {command}")
    ended = subprocess.run([sys.executable, "-m", "scenarios", *arguments], capture_output=True, encoding="utf-8")
    if ended.returncode:
        raise TutorialError(f"{command}\n{ended.stderr}")
    return ended.stdout


def _keep_picture(kept: Path, *, check: bool) -> None:
    drawn = Path(kept.name)
    if not drawn.is_file():
        raise TutorialError(f"it shows {kept.name}, which its code does not save.")
    if not check:
        kept.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(drawn, kept)
    elif not kept.is_file():
        raise TutorialError(f"{kept} is missing. Run `make tutorials`.")


def _passes_in_new_process(page: Path, *, check: bool) -> bool:
    settings = {
        "PYTHONPATH": str(ROOT),
        "PYTHONUTF8": "1",
        "MPLBACKEND": "agg",
        "OPENBLAS_NUM_THREADS": "1",
        "COLUMNS": "100",
    }
    flags = ["--here", "--check"] if check else ["--here"]
    started = time.perf_counter()
    ended = subprocess.run([sys.executable, "-m", __spec__.name, *flags, page], env=os.environ | settings)
    verdict = "FAILED" if ended.returncode else "ok"
    print(f"{page.name}: {verdict} in {time.perf_counter() - started:.0f} s", flush=True)
    return ended.returncode == 0


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pages", nargs="*", type=Path, metavar="PAGE", help="default: all of docs/tutorials")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a page is out of date")
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args(arguments)
    every_tutorial = sorted(page for page in (DOCS / "tutorials").glob("*.md") if page.name != "index.md")
    pages = [page.resolve() for page in options.pages or every_tutorial]

    if options.here:
        sys.path.insert(0, "")  # As in a user's own session, a module that the page saves can be imported.
        try:
            run(pages[0], check=options.check)
        except TutorialError as error:
            sys.exit(f"{pages[0].name}: {error}")
        return
    passed = [_passes_in_new_process(page, check=options.check) for page in pages]
    if not all(passed):
        sys.exit(1)


if __name__ == "__main__":
    main()
