"""Opens the right table of a file, and checks that it is whole."""

import numpy as np

from ._cells import read_cells
from ._column import Column
from ._dialect import find_decimal, find_delimiter, split
from ._file import load_text
from ._layout import Block, Heading, find_blocks
from ._notes import Notes, rows_at
from ._source import DELIMITERS
from ._table import Table
from ._tables import choose_table
from ._twin_mark import has_twin_mark
from ._vendors import recognise

_DIALECT_LINES = 600


def open_table(notes: Notes, headed: str) -> Table:
    text, encoding = load_text(notes)
    notes.simulated |= has_twin_mark(text)
    vendor, text = recognise(text)
    notes.header = vendor.header
    if vendor.end_marker and vendor.end_marker not in text:
        raise notes.error(f"is cut off: it lacks the line '{vendor.end_marker}'")
    head = text[:500_000].split("\n")[:_DIALECT_LINES]
    delimiter = find_delimiter(head, notes) if encoding else "\t"
    blocks = choose_table(find_blocks(text, delimiter, notes), headed, notes)
    ends_in_a_row = not text.endswith("\n") and text.endswith(blocks[-1].body[-200:])
    del text
    decimal = find_decimal(blocks[0].sample, delimiter, notes)
    lines, cells = read_cells(blocks, decimal, notes)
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
