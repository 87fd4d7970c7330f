"""What a file's format and header say about its table."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import timezone

from ._dialect import split


@dataclass(frozen=True)
class Vendor:
    name: str = ""
    # The unit of the values, where the file gives it outside the headings.
    unit: str | None = None
    # The format holds raw counts or calibrated values, and does not say which.
    needs_unit: bool = False
    rows: int | None = None
    end_marker: str | None = None
    sample_seconds: float | None = None
    # Wavelengths outside the calibration are written as zero.
    pads_with_zeros: bool = False
    # What the header says of "date", "instrument" and "item".
    header: Mapping[str, str] = field(default_factory=dict)
    # The length of an oscilloscope's record, of which a file may rightly hold only a part.
    samples: int | None = None
    # The unit of elapsed times whose heading has none.
    time_unit: str | None = None
    zone: timezone | None = None
    # The year of rows that have only a day of the year.
    year: int | None = None
    # The lowest quality flag that spoils the value before it, in columns named "..._flag".
    bad_flag: int | None = None
    # Returns the heading that a usual name such as "dni" stands for, or else that name.
    heading_for: Callable[[str], str] = str
    # A pattern and its replacement, which give the rows an ordinary form.
    respelling: tuple[str, str] | None = None


# Is given the first lines, and the same as one text. It may rewrite lines, but keeps their number.
Recogniser = Callable[[list[str], str], Vendor | None]


def count_after(pattern: str, header: str) -> int | None:
    found = re.search(pattern + r"\W{1,5}([0-9]{1,9})", header)
    return int(found[1]) if found else None


def cells_of(line: str, delimiter: str) -> list[str]:
    """Return a line's cells, without the empty ones at its end."""
    cells = split(line, delimiter)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def replace_by_headings(lines: list[str], rows: range, cells: list[str], delimiter: str) -> None:
    """Put one row of headings in the place of several."""
    quoted = delimiter.join('"{}"'.format(cell.replace('"', "")) for cell in cells)
    lines[rows.start : rows.stop] = [""] * (len(rows) - 1) + [quoted]
