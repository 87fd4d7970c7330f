"""Opens the right table of a file, and checks that it is whole."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import TypeVar

import numpy as np

from ._dialect import find_delimiter, split
from ._file import load_text
from ._layout import Block, find_blocks
from ._notes import Notes, listed, rows_at
from ._source import DELIMITERS, OPTIONS, FileSource, Reading
from ._table import Table
from ._twin_mark import has_twin_mark
from ._vendors import recognise

_Data = TypeVar("_Data")
_DIALECT_LINES = 600


def reader(
    kind: str, headed: str
) -> Callable[[Callable[[Table], _Data]], Callable[[FileSource | str | Path], Reading[_Data]]]:
    """Return a decorator that turns a function of a Table into a public reader of `source`.

    `kind` names the options that apply. `headed` is a pattern for a heading that marks the wanted
    table in a file that has several.
    """

    def decorate(layer: Callable[[Table], _Data]) -> Callable[..., Reading[_Data]]:
        @wraps(layer, assigned=("__module__", "__name__", "__qualname__", "__doc__"))
        def read(source: FileSource | str | Path) -> Reading[_Data]:
            notes = Notes(
                source if isinstance(source, FileSource) else FileSource(file=Path(source))
            )
            with reading(notes, kind):
                return notes.reading(layer(open_table(notes, headed)))

        del read.__wrapped__  # its signature is not the layer's
        return read

    return decorate


@contextmanager
def reading(notes: Notes, kind: str) -> Iterator[None]:
    """Refuse options that do not apply to `kind`, and report a lack of memory as a ReadError."""
    for option in sorted(notes.source.model_fields_set - {"file", *OPTIONS[kind]}):
        raise notes.error(f"{notes.option(option)} does not apply to a {kind} file")
    try:
        with np.errstate(all="ignore"):
            yield
    except MemoryError:
        raise notes.error("is too large for this computer's memory; split it") from None


def open_table(notes: Notes, headed: str) -> Table:
    text, encoding = load_text(notes)
    notes.simulated |= has_twin_mark(text)
    vendor, text = recognise(text)
    if vendor.end_marker and vendor.end_marker not in text:
        raise notes.error(f"is cut off: it lacks the line '{vendor.end_marker}'")
    head = text[:500_000].split("\n")[:_DIALECT_LINES]
    delimiter = find_delimiter(head, notes) if encoding else "\t"
    blocks = _choose(find_blocks(text, delimiter, notes), headed, notes)
    ends_in_a_row = not text.endswith("\n") and text.endswith(blocks[-1].body[-200:])
    del text
    table = Table(blocks, vendor, notes)
    if len(table.lines) < (vendor.rows or 0):
        raise notes.error(f"is cut off: it announces {vendor.rows} rows and has {len(table.lines)}")
    if len(table.lines) < 2:
        raise notes.error("has fewer than two rows of values")
    name = next(name for name, mark in DELIMITERS.items() if mark == delimiter)
    form = [vendor.name, encoding, encoding and len(table.columns) > 1 and f"{name}-separated"]
    form += [table.decimal == "," and "decimal comma"]
    form += [f"{len(table.lines)} rows on lines {table.lines[0]}-{table.lines[-1]}"]
    notes.say(", ".join(map(str, filter(None, form))))
    if table.strays:
        notes.warn(f"skipped {rows_at(table.strays)} of text among the data")
    if ends_in_a_row and _is_cut_short(blocks[-1]):
        notes.warn(f"line {table.lines[-1]} is short and has no line end; is the file cut off?")
    _refuse_overlong_rows(table)
    return table


def _choose(blocks: list[Block], headed: str, notes: Notes) -> list[Block]:
    long = [block for block in blocks if len(block.sample) > 1]
    tables = [b for b in blocks if len(b.sample) > 1 or any(_may_continue(t, b) for t in long[:20])]
    if not tables:
        raise notes.error(
            "has no table: two or more rows of plain numbers, without units, are needed; "
            f"if it has them, give {notes.option('delimiter')}"
        )
    wanted = notes.source.table
    if wanted is not None and wanted != "all":
        found = [block for number, block in enumerate(tables, 1) if str(number) == wanted]
    else:
        found = [b for b in tables if any(re.search(headed, h.text, re.I) for h in b.headings)]
        found = found or [b for b in tables if b.lead == "value"] or tables
        # A damaged line can pass for headings, and must not hide the rows after it.
        found = [b for b in tables if any(b is f for f in found) or _may_continue(found[0], b)]
    names = {tuple(heading.text for heading in b.headings[: b.width]) for b in found}
    if len(found) != 1 and not (wanted == "all" and len(names) == 1):
        choices = [f"{i} (lines {b.first_line}-{b.last_line})" for i, b in enumerate(tables, 1)]
        join = ', or "all" to join them' if len(names) == 1 else ""
        raise notes.error(f"which table? Give {notes.option('table')}: {listed(choices)}{join}")
    if left := len(tables) - len(found):
        notes.say(f"{left} other table{'s' if left > 1 else ''} not used")
    return found


def _may_continue(table: Block, other: Block) -> bool:
    alike = (other.lead, other.width) == (table.lead, table.width)
    unheaded = not any(heading.unit for heading in other.headings)
    later = other.first_line > table.first_line
    return alike and (
        (unheaded and later) or (bool(other.headings) and other.headings == table.headings)
    )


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
