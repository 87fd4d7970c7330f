"""Loads a file's text, and abridges a long one by the form of the rows in its head."""

import io
from contextlib import suppress
from typing import BinaryIO

from sunproof.errors import ReadError

from ._dialect import find_decimal, find_delimiter
from ._file import content_of, opened, text_of
from ._layout import find_blocks
from ._long_file import LongFile
from ._notes import Notes
from ._regular_rows import RowForm
from ._vendors import recognise

# A shorter file is read in less time than pyarrow takes to load.
_LONG_BYTES = 1_000_000
# The head holds all that a vendor, a delimiter or the start of a row is recognised by.
_LEAST_HEAD_BYTES = 100_000
_DIALECT_LINES, _DIALECT_CHARACTERS = 600, 500_000
_FORM_ROWS = 200
_ASCII = bytes(range(128))


def delimiter_of(text: str, encoding: str | None, notes: Notes) -> str:
    head = text[:_DIALECT_CHARACTERS].split("\n")[:_DIALECT_LINES]
    return find_delimiter(head, notes) if encoding else "\t"


def load_text(
    notes: Notes, *, abridged: bool, decimal: str | None
) -> tuple[str, str | None, LongFile | None]:
    """Return the file's text and encoding, and for a long file what was cut out of that text.

    Without a `decimal` mark, that of the first rows is taken.
    """
    with opened(notes) as (stream, size):
        long = _from_bytes(stream, decimal, notes) if abridged and size >= _LONG_BYTES else None
        if long:
            # An error names a byte's position, which must be that in the whole file.
            with suppress(ReadError):
                text, encoding = text_of(long.content, notes)
                if long.form.holds_in(encoding):
                    return text, encoding, long
        text, encoding = text_of(content_of(stream, size, notes), notes)
    if abridged and size and len(text) >= _LONG_BYTES:  # such as a workbook, or UTF-16
        stream = io.BytesIO(text.encode(errors="replace"))
        head = _head(stream)
        if form := _form(head.decode(), encoding, "utf-8", decimal, notes):
            long = LongFile(stream, head, form, notes)
            return long.content.decode(), encoding, long
    return text, encoding, None


def _from_bytes(stream: BinaryIO, decimal: str | None, notes: Notes) -> LongFile | None:
    """Abridge the file as it stands, if its rows can be read without decoding them."""
    head = _head(stream)
    if not head or b"\0" in head[:16]:
        return None
    try:
        text, encoding = text_of(head, Notes(notes.source))
    except ReadError:
        return None
    if not encoding or _ASCII.decode(encoding, "replace") != _ASCII.decode():
        return None
    form = _form(text, encoding, encoding.removesuffix("-sig"), decimal, notes)
    return LongFile(stream, head, form, notes) if form else None


def _head(stream: BinaryIO) -> bytes:
    lines = [stream.read(_LEAST_HEAD_BYTES), stream.readline(_LONG_BYTES)]
    for _ in range(_DIALECT_LINES - lines[0].count(b"\n")):
        if stream.tell() < _DIALECT_CHARACTERS:
            lines.append(stream.readline(_LONG_BYTES))
    head = b"".join(lines)
    return head[: head.rfind(b"\n") + 1]


def _form(
    head: str, encoding: str | None, stored_as: str, decimal: str | None, notes: Notes
) -> RowForm | None:
    """Return the form of the rows that `head` ends in. What is wrong with it is found later."""
    unheard = Notes(notes.source)
    with suppress(ReadError):
        vendor, text = recognise(head)
        delimiter = delimiter_of(text, encoding, unheard)
        blocks = find_blocks(text, delimiter, unheard)
        # Rows that are respelt cannot be read as they stand.
        if blocks and not vendor.respelling and (rows := blocks[-1].sample):
            some = rows[:: len(rows) // _FORM_ROWS + 1]
            decimal = decimal or _likely_decimal(some, delimiter, unheard)
            return RowForm.of(some, delimiter, decimal, stored_as)
    return None


def _likely_decimal(rows: list[list[str]], delimiter: str, notes: Notes) -> str:
    with suppress(ReadError):
        return find_decimal(rows, delimiter, notes)
    return "."
