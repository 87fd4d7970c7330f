"""Picks the wanted table among those of a file."""

import re

from sunproof._questions import MOST_WAYS

from ._layout import Block
from ._notes import Notes, listed
from ._question import Answer

# Beside a table of many rows, one of a few rows and other columns holds its results.
_ROWS_OF_A_CURVE, _ROWS_OF_RESULTS = 20, 4


def choose_table(blocks: list[Block], headed: str, notes: Notes) -> list[Block]:
    long = [block for block in blocks if len(block.sample) > 1]
    tables = [b for b in blocks if len(b.sample) > 1 or any(_may_continue(t, b) for t in long[:20])]
    if not tables:
        raise notes.error(
            "has no table: two or more rows of numbers are needed; "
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
        if max(block.rows for block in found) >= _ROWS_OF_A_CURVE:
            longest = max(found, key=lambda block: block.rows)
            found = [b for b in found if b.rows > _ROWS_OF_RESULTS or b.width == longest.width]
    names = {tuple(heading.text for heading in b.headings[: b.width]) for b in found}
    if len(found) != 1 and not (wanted == "all" and len(names) == 1):
        choices = [f"{i} (lines {b.first_line}-{b.last_line})" for i, b in enumerate(tables, 1)]
        join = ', or "all" to join them' if len(names) == 1 else ""
        answers = [
            Answer({"table": str(number)}, _described(block))
            for number, block in enumerate(tables, 1)
            if not found or any(block is it for it in found)
        ]
        cause = f"which table? Give {notes.option('table')}: {listed(choices)}{join}"
        raise notes.ask(cause, answers[:MOST_WAYS])
    _refuse_decimal_commas(found[0], notes)
    if left := len(tables) - len(found):
        notes.say(f"{left} other table{'s' if left > 1 else ''} not used")
    return found


def _refuse_decimal_commas(block: Block, notes: Notes) -> None:
    """Ask about rows that are longer than their headings, if commas may have cut numbers in two."""
    count, source = len(block.headings), notes.source
    if block.delimiter != "," or not 0 < count < block.width or source.decimal == ".":
        return
    beyond = {cell for row in block.sample for cell in row[count : block.width]}
    has_points = any("." in cell for row in block.sample for cell in row)
    may_be_decimals = len(beyond) > 1 and all(map(str.isdigit, beyond)) and not has_points
    if may_be_decimals and not (source.column or "").isdigit():
        raise notes.ask(
            f"has more values than the {count} headings. If it has decimal commas, save it "
            f"with semicolons between the columns; if not, give {notes.option('decimal')}",
            [Answer({"decimal": "."}, "only if all its numbers are whole")],
            block.first_line,
        )


def _may_continue(table: Block, other: Block) -> bool:
    alike = (other.lead, other.width) == (table.lead, table.width)
    unheaded = not any(heading.unit for heading in other.headings)
    later = other.first_line > table.first_line
    return alike and (
        (unheaded and later) or (bool(other.headings) and other.headings == table.headings)
    )


def _described(block: Block) -> str:
    headings = [heading.text for heading in block.headings if heading.text]
    start = " | ".join(block.sample[0])[:40]
    under = f" under {listed(headings, 4)[:60]}" if headings else ""
    return f"lines {block.first_line}-{block.last_line}{under}, starting {start}"
