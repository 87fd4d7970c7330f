"""Finds the tables in a text, and the headings above them.

A table is a run of lines that start alike. Regular expressions find its end, so that only the
lines between tables are looked at one by one.
"""

import re
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median_high

from ._dialect import MISSING_WORDS, is_number, split
from ._headings import is_unit, split_heading
from ._leads import Leads, end_of_line
from ._notes import Notes

_SAMPLE_CHARACTERS = 30_000
_MOST_TEXT_LINES = 200_000
_MOST_TABLES = 5_000
_COMMENT = re.compile(r"^\s*(#+(?!N/A)|//|%(?= ))\s*")
_DECORATION = re.compile(r'[\s,;|"*=_#-]*')
_BRACKETED_UNIT = re.compile(r"[(\[](.*)[)\]]")


@dataclass(frozen=True)
class Heading:
    text: str = ""
    name: str = ""
    unit: str | None = None


@dataclass
class Block:
    """A run of data rows as they stand in the file, with the text around them."""

    delimiter: str
    lead: str
    first_line: int
    body: str
    rows: int
    above: list[str]
    below: list[str] = field(default_factory=list)
    # Lines of text between its rows, which are blank in `body`.
    strays: list[int] = field(default_factory=list)

    @property
    def last_line(self) -> int:
        return self.first_line + self.rows - 1

    @cached_property
    def sample(self) -> list[list[str]]:
        """The cells of the first rows and of the last rows."""
        body, size = self.body, _SAMPLE_CHARACTERS
        cut = end_of_line(body, max(size, end_of_line(body, 0) + 1))
        lines = body[:cut].split("\n") + body[max(cut, len(body) - size) :].split("\n")[1:]
        return [cells for line in lines if any(cells := split(line, self.delimiter))]

    @cached_property
    def width(self) -> int:
        """The number of cells in a usual row, without empty cells and notes at its end."""
        return median_high([_filled_width(_before_notes(row)) for row in self.sample] or [0])

    @cached_property
    def headings(self) -> list[Heading]:
        """The columns' headings; an empty list if the line above is only a title."""
        lines = [line for line in self.above if not _DECORATION.fullmatch(line)]
        rows = [self._heading_cells(line) for line in lines[-2:]]
        if not (rows and self._spans_the_table(rows[-1])):
            return []
        if len(rows) > 1 and _holds_units(rows[-1]) and self._names_the_columns(rows[-2]):
            units = rows[-1] + [""] * len(rows[-2])
            return [_with_unit(name, unit) for name, unit in zip(rows[-2], units, strict=False)]
        return [Heading(cell, *split_heading(cell)) for cell in rows[-1]]

    def _spans_the_table(self, cells: list[str]) -> bool:
        if self.width == 2 and len(cells) > 1 and is_number(cells[1]):
            return False  # a key and its value
        if cells[0].endswith((":", "=")) and not all(c.endswith(":") for c in cells if c):
            return False
        # A heading may be missing over the row labels, and units may stop short.
        width = _filled_width(cells)
        return width >= self.width or (width > 1 and (len(cells) >= self.width or _is_abc(cells)))

    def _names_the_columns(self, cells: list[str]) -> bool:
        return _filled_width(cells) >= self.width and not any(map(is_number, cells[: self.width]))

    def _heading_cells(self, line: str) -> list[str]:
        line = _COMMENT.sub("", line)
        if self.delimiter != " ":
            return split(line, self.delimiter) or [""]
        line = line.strip()
        attempts = (
            split(line, "\t"),
            [cell.strip('"') for cell in re.split(r"\s{2,}", line)],
            split(line, " "),
            re.split(r"(?<=[)\]])\s+(?![(\[/])", line),
            re.split(r"(?<!/)\s+(?![(\[/])", line),
        )
        for cells in attempts:
            unit_cut_off = any(cell.startswith(("(", "[", "/")) for cell in cells)
            if len(cells) == self.width and (_holds_units(cells) or not unit_cut_off):
                return cells
            if len(cells) == self.width - 1 and _is_abc(cells):
                return cells
        return [""]


def find_blocks(text: str, delimiter: str, notes: Notes) -> list[Block]:
    leads = Leads(delimiter)
    blocks: list[Block] = []
    above: list[str] = []
    position, line, text_lines = 0, 1, 0
    while position < len(text):
        lead = leads.at(text, position)
        end = leads.end_of_run(lead, text, position) if lead else end_of_line(text, position)
        body = text[position:end]
        rows = body.count("\n") + 1
        if blocks and not above:
            blocks[-1].below = body[:_SAMPLE_CHARACTERS].split("\n")[:1]
        if lead:
            filled = leads.end_of_values(body)
            empty_rows = body.count("\n", filled)
            _add(blocks, Block(delimiter, lead, line, body[:filled], rows - empty_rows, above))
            above = []
        else:
            above.append(body)
            text_lines += 1
        if text_lines > _MOST_TEXT_LINES or len(blocks) > _MOST_TABLES:
            raise notes.error(f"is mostly not rows of numbers; check {notes.option('delimiter')}")
        position, line = end + 1, line + rows
    return blocks


def _add(blocks: list[Block], block: Block) -> None:
    """Append the block, or join it to the last if only a remark or a damaged line parts them."""
    last = blocks[-1] if blocks else None
    _take_in_damaged_row(block)
    if last is None or (last.lead, last.width) != (block.lead, block.width):
        blocks.append(block)
        return
    remarks = all(_COMMENT.match(line) or not line.strip() for line in block.above)
    if block.headings and not (remarks and block.width == 1):
        blocks.append(block)
        return
    first_above = block.first_line - len(block.above)
    last.below = []
    last.strays += [first_above + i for i, line in enumerate(block.above) if line.strip()]
    last.body += "\n" * (block.first_line - last.last_line) + block.body
    last.rows = block.last_line - last.first_line + 1


def _take_in_damaged_row(block: Block) -> None:
    """Move a first row with a damaged first cell into the block, so it is not taken as headings."""
    if len(block.above) < 2 or block.width < 2:
        return
    headings, row = (split(line, block.delimiter)[: block.width] for line in block.above[-2:])
    is_headed = len(headings) == block.width and not any(map(is_number, headings))
    has_units = any(split_heading(cell)[1] for cell in headings)
    if is_headed and has_units and len(row) == block.width and all(map(is_number, row[1:])):
        block.body = f"{block.above.pop()}\n{block.body}"
        block.first_line -= 1
        block.rows += 1
        del block.sample


def _filled_width(cells: list[str]) -> int:
    return max((i + 1 for i, cell in enumerate(cells) if cell), default=0)


def _before_notes(cells: list[str]) -> list[str]:
    """Return a row without any notes beside the data, which are words after an empty cell."""
    for index in range(2, len(cells)):
        cell = cells[index]
        if (
            not cells[index - 1]
            and cell[:1].isalpha()
            and cell not in MISSING_WORDS
            and any(cells[:index])
        ):
            return cells[:index]
    return cells


def _is_abc(cells: list[str]) -> bool:
    return all(re.fullmatch("[A-Z]{0,2}", cell) for cell in cells)


def _holds_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    units = sum(
        bool(_BRACKETED_UNIT.fullmatch(cell)) or is_unit(cell) or cell == "-" for cell in filled
    )
    return units >= len(filled) / 2 and not (len(filled) > 2 and _is_abc(cells))


def _with_unit(name: str, unit: str) -> Heading:
    unit = unit[1:-1] if unit.startswith("[") and unit.endswith("]") else unit
    if not unit.strip("-"):
        return Heading(name, *split_heading(name))
    return Heading(f"{name} [{unit}]", name, split_heading(f"[{unit}]")[1])
