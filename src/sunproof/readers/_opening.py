"""Opens the right table of a file, and checks that it is whole."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ._abridging import delimiter_of, load_text
from ._cells import Cells, read_cells
from ._column import Column
from ._dialect import find_decimal, split
from ._layout import Block, Heading, find_blocks
from ._long_file import LongFile
from ._notes import Notes, rows_at
from ._source import DELIMITERS
from ._table import Table
from ._tables import choose_table
from ._twin_mark import has_twin_mark
from ._vendors import recognise


class _CutWronglyError(Exception):
    """The rows that were cut out of a long file are not of the form that the rest shows."""

    def __init__(self, decimal: str | None = None) -> None:
        self.decimal = decimal


def open_table(notes: Notes, headed: str) -> Table:
    mark, abridged, decimal = notes.mark(), True, None
    while True:
        try:
            return _open(notes, headed, abridged=abridged, known_decimal=decimal)
        except _CutWronglyError as error:
            notes.go_back(mark, notes.source)
            # A log that starts at night may show no decimal mark in its first rows.
            abridged, decimal = bool(error.decimal and not decimal), error.decimal


def _open(notes: Notes, headed: str, *, abridged: bool, known_decimal: str | None) -> Table:
    text, encoding, long = load_text(notes, abridged=abridged, decimal=known_decimal)
    notes.simulated |= has_twin_mark(text)
    vendor, text = recognise(text)
    notes.header = vendor.header
    if vendor.end_marker and vendor.end_marker not in text:
        raise notes.error(f"is cut off: it lacks the line '{vendor.end_marker}'")
    delimiter = long.form.delimiter if long else delimiter_of(text, encoding, notes)
    blocks = find_blocks(text, delimiter, notes)
    if long and not long.renumber(blocks):
        raise _CutWronglyError
    blocks = choose_table(blocks, headed, notes)
    ends_in_a_row = not text.endswith("\n") and text.endswith(blocks[-1].body[-200:])
    del text
    decimal = find_decimal(blocks[0].sample, delimiter, notes)
    lines, cells = _cells_of(blocks, long, decimal, notes)
    headings = blocks[0].headings + [Heading()] * len(cells)
    columns = [Column(i + 1, headings[i], it, lines, decimal, notes) for i, it in enumerate(cells)]
    table = Table(columns, lines, blocks, vendor, notes)
    if len(table.lines) < (vendor.rows or 0):
        raise notes.error(f"is cut off: it announces {vendor.rows} rows and has {len(table.lines)}")
    if len(table.lines) < 2:
        raise notes.error("has fewer than two rows of values")
    name = next(name for name, mark in DELIMITERS.items() if mark == delimiter)
    form = [vendor.name, encoding, encoding and len(table.columns) > 1 and f"{name}-separated"]
    form += [decimal == "," and "decimal comma"]
    form += [f"{len(table.lines)} rows on lines {table.lines[0]}-{table.lines[-1]}"]
    notes.say(", ".join(map(str, filter(None, form))))
    if table.strays:
        notes.warn(f"skipped {rows_at(table.strays)} of text among the data")
    if ends_in_a_row and _is_cut_short(blocks[-1]):
        notes.warn(f"line {table.lines[-1]} is short and has no line end; is the file cut off?")
    _refuse_overlong_rows(table)
    return table


def _cells_of(
    blocks: list[Block], long: LongFile | None, decimal: str, notes: Notes
) -> tuple[NDArray[np.int64], Sequence[Cells]]:
    if long is None:
        numbers = [np.arange(block.first_line, block.last_line + 1) for block in blocks]
        return read_cells(blocks, numbers, decimal, notes)
    if decimal != long.form.decimal:
        raise _CutWronglyError(decimal)
    numbers = [long.kept_lines(block) for block in blocks]
    return long.restore(blocks, *read_cells(blocks, numbers, decimal, notes))


def _is_cut_short(block: Block) -> bool:
    *others, last = (split(line, block.delimiter) for line in block.body[-9000:].split("\n")[-20:])
    others = [row for row in others if len(row) >= len(last) and any(row)]
    return bool(others and last) and all(
        len(row) > len(last) or len(row[-1]) > len(last[-1]) for row in others
    )


def _refuse_overlong_rows(table: Table) -> None:
    """Refuse a row with more values than headings, since a stray delimiter shifts its values."""
    width = max([i + 1 for i, heading in enumerate(table.block.headings) if heading.text] or [0])
    if table.block.width <= width < len(table.columns):
        extra = ~np.isnan(table.columns[width].loose_numbers)
        if extra.any():
            raise table.notes.error(
                f"has more values than the {width} headings; look for a stray delimiter, "
                "or decimal commas in a comma-separated file",
                table.lines[extra.argmax()],
            )
