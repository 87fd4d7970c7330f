"""Finds the tables in a text, and the headings above them.

A table is a run of lines that start alike. Regular expressions find its end, so that only the
lines between tables are looked at one by one.
"""

from dataclasses import dataclass, field
from functools import cached_property
from statistics import median_high

from ._dialect import MISSING_WORDS, is_number, split
from ._heading_rows import COMMENT, HeadingRows, filled_width
from ._headings import Heading as Heading
from ._headings import split_heading
from ._leads import end_of_line, find_leads
from ._notes import Notes

_SAMPLE_CHARACTERS = 30_000
_ROWS_FOR_WIDTH = 100
_MOST_TEXT_LINES = 200_000
_MOST_TABLES = 5_000


@dataclass
class Block:
    """A run of data rows as they stand in the file, with the text around them."""

    delimiter: str
    lead: str
    first_line: int
    body: str
    rows: int
    above: list[str]
    # The first and last lines of the whole file, which other tables may part from this one.
    ends_of_file: str
    below: list[str] = field(default_factory=list)
    # Lines of text between its rows, which are blank in `body`.
    strays: list[int] = field(default_factory=list)
    # What is still to be added to `body`. Adding each part as it is found would copy all before it.
    continued: list[str] = field(default_factory=list)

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
        rows = self.sample[:: len(self.sample) // _ROWS_FOR_WIDTH | 1]
        return median_high([filled_width(_before_notes(row)) for row in rows] or [0])

    @cached_property
    def headings(self) -> list[Heading]:
        """The columns' headings; an empty list if the line above is only a title."""
        return HeadingRows(self.delimiter, self.width, self.sample).read(self.above)


def find_blocks(text: str, delimiter: str, notes: Notes) -> list[Block]:
    leads = find_leads(text, delimiter)
    ends = text[:_SAMPLE_CHARACTERS] + "\n" + text[-_SAMPLE_CHARACTERS:]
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
            _add(
                blocks, Block(delimiter, lead, line, body[:filled], rows - empty_rows, above, ends)
            )
            above = []
        else:
            above.append(body)
            text_lines += 1
        if text_lines > _MOST_TEXT_LINES or len(blocks) > _MOST_TABLES:
            raise notes.error(f"is mostly not rows of numbers; check {notes.option('delimiter')}")
        position, line = end + 1, line + rows
    for block in blocks:
        block.body, block.continued = "".join([block.body, *block.continued]), []
    return blocks


def _add(blocks: list[Block], block: Block) -> None:
    """Append the block, or join it to the last if only a remark or a damaged line parts them."""
    last = blocks[-1] if blocks else None
    _take_in_damaged_row(block)
    if last is None or (last.lead, last.width) != (block.lead, block.width):
        blocks.append(block)
        return
    remarks = all(COMMENT.match(line) or not line.strip() for line in block.above)
    if block.headings and not (remarks and block.width == 1):
        blocks.append(block)
        return
    first_above = block.first_line - len(block.above)
    last.below = []
    last.strays += [first_above + i for i, line in enumerate(block.above) if line.strip()]
    last.continued += ["\n" * (block.first_line - last.last_line), block.body]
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
