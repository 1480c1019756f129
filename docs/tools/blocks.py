"""Finds the code blocks of a Markdown page."""

import re
import shlex
from dataclasses import dataclass

_FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_FILE_NAMED = re.compile(r"\bin\s`([\w-]+\.(?:py|toml|csv))`[^`]*:\n\n\Z")
#: Blocks in these languages are for reading, and are not run.
SHOWN_ONLY = ("text", "console", "json", "math", "markdown", "powershell", "bat")


@dataclass(frozen=True)
class Block:
    language: str
    code: str
    #: The page's text between the block before and this one.
    introduction: str
    #: Where `code` starts in the page, in characters.
    start: int

    @property
    def file_name(self) -> str | None:
        """The file that the block is, if its introduction ends as "in `name.toml`:" does."""
        named = _FILE_NAMED.search(self.introduction)
        return named[1] if named else None

    @property
    def commands(self) -> list[str]:
        """The commands of a shell block, each on one line."""
        lines = self.code.replace("\\\n", " ").splitlines()
        return [line for line in lines if shlex.split(line, comments=True)]


def blocks_of(text: str) -> list[Block]:
    """The page's blocks, in order. One that would be passed over in silence is an error."""
    blocks = []
    end = 0
    for match in _FENCED.finditer(text):
        blocks.append(Block(match[1], match[2], text[end : match.start()], match.start(2)))
        end = match.end()
    if 2 * len(blocks) != len(re.findall(r"^[ >]*```", text, re.MULTILINE)):
        raise ValueError("a code block is indented or not closed, so it cannot be run")
    for block in blocks:
        if not block.file_name and block.language not in ("python", "sh", *SHOWN_ONLY):
            raise ValueError(f"this block is neither python, sh, a named file nor one of {SHOWN_ONLY}:\n{block.code}")
    return blocks
