"""A Sphinx extension that keeps the pages plain Markdown.

A page asks for what only the site can show with a comment, as `<!-- site: commands -->`, which a git host hides.
"""

import re
from collections.abc import Iterable

from pygments.lexers import TextLexer
from sphinx.application import Sphinx

from . import DOCS, ROOT, reference

_REQUEST = re.compile(r"^<!-- site: (.+?) -->$", re.MULTILINE)
_LINK_TO_README = re.compile(r"\]\(((?:\.\./)*)\.\./README\.md")


def _toctree(option: str, pages: Iterable[str]) -> str:
    return "\n".join(["```{toctree}", option, "", *pages, "```"])


def _contents(folder: str, *first: str) -> str:
    """Every page of a folder: each that is named, with its `NAME-...` pages after it, and then the rest.

    Sphinx's own glob would warn where there is no rest.
    """
    others = sorted({page.stem for page in (DOCS / folder).glob("*.md")} - {"index", *first})
    pages = []
    for name in first:
        pages += [name, *(other for other in others if other.startswith(f"{name}-"))]
    return _toctree(":maxdepth: 1", dict.fromkeys([*pages, *others]))


def _navigation(*pages: str) -> str:
    return _toctree(":hidden:", pages)


def _readme() -> str:
    """The README without its title, and with links that count from docs/."""
    _title, text = (ROOT / "README.md").read_text("utf-8").split("\n", 1)
    return re.sub(r"\]\((?!http|#)", "](../", text).replace("](../docs/", "](")


_PARTS = {
    "contents": _contents,
    "navigation": _navigation,
    "readme": _readme,
    "api": reference.api,
    "commands": reference.commands,
    "presets": reference.presets,
}


def _part(request: re.Match[str]) -> str:
    name, *arguments = request[1].split()
    return _PARTS[name](*arguments)


def _fill_in(app: Sphinx, docname: str, source: list[str]) -> None:
    text = _LINK_TO_README.sub(r"](\1overview.md", source[0])
    source[0] = _REQUEST.sub(_part, text)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", _fill_in)
    app.connect("autodoc-process-docstring", reference.describe_keys)
    return {"parallel_read_safe": True}
