"""From bytes to text."""

import codecs
import re

from ..dataset import WeatherError

#: Stands in the text for bytes that were never written.
DAMAGE = "\ue000"
_SPACES = dict.fromkeys(map(ord, "\t\r\n\u00a0\u202f"))
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(raw: bytes, file: str, encoding: str | None = None, growing: bool = False) -> tuple[str, list[str]]:
    """The text of a file, and a note if its encoding had to be assumed. A `growing` one may end within a letter."""
    notes = []
    encoding = encoding or next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    head = raw[:4000]
    if encoding is None and head.count(0) > len(head) / 4 and b"\0" * 8 not in head:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = codecs.getincrementaldecoder(encoding or "utf-8")().decode(raw, final=not growing)
    except LookupError:
        raise WeatherError(f"{encoding!r} is no known encoding. Give one such as utf-8, cp1252 or shift_jis.") from None
    except UnicodeError:
        if encoding:
            raise WeatherError(f"{file} is cut off, or is not {encoding} text. Save it again as UTF-8.") from None
        text = raw.decode("cp1252", errors="replace")
        notes.append(f"{file} is not UTF-8, so it is read as Windows-1252. That can change names, but no number.")
    text = text.replace("\ufeff", "").rstrip("\0")
    if text.count("\0") < text.count("\n") * 200 and text[:4000].replace("\0", "").translate(_SPACES).isprintable():
        text = re.sub("\0+", DAMAGE, text)  # As a power cut leaves in a log.
    if "\0" in text:
        raise WeatherError(
            f"{file} is not text, nor any other kind of file that can be read here. Check that it is the right file."
        )
    return text, notes
