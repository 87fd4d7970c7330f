"""From a file to text: the size limits and encodings."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from sunproof._config.reading import open_promptly
from sunproof._config.text import decode

from ._binary import EXPORT, as_text, unpacked
from ._notes import Notes

# A year at 1 Hz is 31.5 million rows, and 1.1 GB with a timestamp and two readings.
MOST_BYTES = 4_000_000_000
MOST_ROWS = 100_000_000
MOST_CELLS = 600_000_000
MOST_COLUMNS = 20_000
_MOST_PIPED_BYTES = 100_000_000

_HEADER_CHARACTERS = 50_000
_ROW_OF_NUMBERS = r'[ \t"]*[-+]?[0-9][^\nA-DF-SU-Za-df-z]*$'
_ROW_WITH_WORDS = r'(?>[ \t"]*[-+]?[0-9]|(?>.*?[,;|\t][ "]*[-+]?[0-9]){2}).*\n'
_FIRST_ROW = re.compile(rf"(?m)^(?:{_ROW_OF_NUMBERS}|(?:{_ROW_WITH_WORDS}){{3}})")
_CONTROL_CHARACTER = re.compile("[\x01-\x08\x0e-\x19]")


@contextmanager
def opened(notes: Notes) -> Iterator[tuple[BinaryIO, int]]:
    """Open the file, and give its size too, which for a pipe is 0."""
    path = notes.source.file
    try:
        if (size := path.stat().st_size) > MOST_BYTES:
            raise notes.error(
                f"is {size / 1e9:.1f} GB, over the limit of {MOST_BYTES / 1e9:g} GB; split it"
            )
        with open_promptly(path) as stream:
            yield stream, size
    except OSError as error:
        raise notes.error(f"cannot be read: {error.strerror}") from None


def content_of(stream: BinaryIO, size: int, notes: Notes) -> bytes:
    if size:
        stream.seek(0)
    content = stream.read(size or _MOST_PIPED_BYTES)
    if not size and stream.read(1):
        raise notes.error("is too long for a pipe; save it as a file")
    return unpacked(content, notes)


def text_of(content: bytes, notes: Notes) -> tuple[str, str | None]:
    """Return the file's text and encoding. A workbook gives tab-separated text and None."""
    if (converted := as_text(content, notes)) is not None:
        return converted, None
    try:
        text, encoding = decode(content, notes.source.encoding)
    except UnicodeError as error:
        raise notes.error(
            f"is cut off or in another encoding ({error}); give {notes.option('encoding')}"
        ) from None
    if "\0" in text[:1000] and len(_CONTROL_CHARACTER.findall(text[:1000])) > len(text[:1000]) / 50:
        raise notes.error(f"is not a text file; {EXPORT}")
    text = _without_padding(text)
    if len(text) > MOST_ROWS:
        limit_lines(text.count("\n"), notes)
    # pandas ends a number at a NUL, which a logger leaves when its power fails.
    return text.replace("\0", "?").replace("−", "-").removesuffix("\x1a"), encoding


def limit_lines(count: int, notes: Notes) -> None:
    if count > MOST_ROWS:
        raise notes.error(f"has more than {MOST_ROWS:,} lines, which is the limit; split it")


def limit_cells(rows: int, width: int, notes: Notes) -> None:
    if width > MOST_COLUMNS or rows * width > MOST_CELLS:
        raise notes.error(
            f"has {rows:,} rows of {width:,} columns; the limits are {MOST_COLUMNS:,} "
            f"columns and {MOST_CELLS:,} cells"
        )


def _without_padding(text: str) -> str:
    """Remove the NULs with which some instruments pad the fields of their header."""
    if "\0" not in text[:_HEADER_CHARACTERS]:
        return text
    first_row = _FIRST_ROW.search(text, 0, _HEADER_CHARACTERS)
    end = first_row.start() if first_row else _HEADER_CHARACTERS
    return text[:end].replace("\0", "") + text[end:]
