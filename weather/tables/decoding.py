"""Turns a file's bytes into text, whichever usual encoding it was saved in."""

import codecs
import re

from ..dataset import WeatherError

#: Stands in the text for bytes that were never written.
DAMAGE = "\ue000"
_SPACES = dict.fromkeys(map(ord, "\t\r\n\u00a0\u202f"))
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(raw: bytes, file: str, encoding: str | None = None, growing: bool = False) -> tuple[str, list[str]]:
    """Decode a text file.

    Parameters
    ----------
    raw : bytes
        The file's content.
    file : str
        Its name, for messages.
    encoding : str, optional
        By default it is told by a byte-order mark or by the bytes: UTF-16, UTF-8 or else Windows-1252.
    growing : bool
        Whether the file is still being written, and so may end within a letter.

    Returns
    -------
    text : str
        A run of zero bytes, as a power cut leaves in a log, has become one `DAMAGE`.
    notes : list of str
        A note, if the encoding had to be assumed.

    Raises
    ------
    WeatherError
        If the bytes are not text.
    """
    notes = []
    encoding = encoding or next((name for mark, name in _BYTE_ORDER_MARKS if raw.startswith(mark)), None)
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
    has_few_zeros = text.count("\0") < 200 * text.count("\n")
    if has_few_zeros and text[:4000].replace("\0", "").translate(_SPACES).isprintable():
        text = re.sub("\0+", DAMAGE, text)  # As a power cut leaves in a log.
    if "\0" in text:
        raise WeatherError(
            f"{file} is not text, nor any other kind of file that can be read here. Check that it is the right file."
        )
    return text, notes
