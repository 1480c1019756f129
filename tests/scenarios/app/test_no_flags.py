"""No message that can reach the web page names a flag of the command line."""

import ast
import re

from tests.helpers import ROOT

#: The code that only commands run, and the page never does.
COMMANDS_ONLY = re.compile(
    r"scenarios/(cli/|compute/runner|app/server|jobs/(map|sweep|search/|weather|twin/(calibrate|comparison|monitor))"
    r"|views/(ensemble|search|sweep|map|result_folder))|airhes_base/messages"
)
#: Functions that take in a log or read the command line, and those of the page that write a command.
COMMAND_FUNCTIONS = {"take_in", "_with_notes", "_make_writable_folder", "_check_follows_on", "parse_settings"}
COMMAND_FUNCTIONS |= {"arguments", "prepared", "_commands", "commands"}
#: These word their text for the place that shows it, or make a command for such a phrase.
WORDED = re.compile(r"Phrase|Question|command_line")


def plain_texts(node):
    """The strings under a node of the syntax tree that a user may read as they stand."""
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    is_worded = isinstance(node, ast.Call) and WORDED.match(ast.unparse(node.func))
    if is_docstring or is_worded or (isinstance(node, ast.FunctionDef) and node.name in COMMAND_FUNCTIONS):
        return
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node
    for child in ast.iter_child_nodes(node):
        yield from plain_texts(child)


def test_a_flag_is_named_only_in_a_phrase_that_has_words_for_the_page():
    found = []
    for package in ("scenarios", "sim", "weather", "airhes_model", "airhes_base"):
        for path in (ROOT / package).rglob("*.py"):
            name = path.relative_to(ROOT).as_posix()
            source = path.read_text("utf-8")
            if "--" in source and not COMMANDS_ONLY.match(name):
                texts = plain_texts(ast.parse(source))
                found += [f"{name}:{text.lineno}" for text in texts if re.search(r"(^|[\s(`])--[a-z]", text.value)]
    assert not found, ", ".join(found)
