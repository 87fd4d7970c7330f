"""From the lines of a table to the cells of each column."""

import io
import re
import warnings
from collections.abc import Sequence
from operator import methodcaller
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import exact_floats

from ._coded import Coded
from ._dialect import MISSING_WORDS
from ._file import limit_cells
from ._layout import Block
from ._notes import Notes
from ._short_table import short_columns

# Numbers or objects, with NaN for an empty cell; or the text of a long column.
Cells: TypeAlias = NDArray[Any] | Coded

# Past this, loading pandas takes less time than it saves.
_SHORT_CHARACTERS = 3_000_000


def read_cells(
    blocks: Sequence[Block], numbers: Sequence[NDArray[np.int64]], decimal: str, notes: Notes
) -> tuple[NDArray[np.int64], list[NDArray[Any]]]:
    """Return the line number of each row that is not empty, and the columns of those rows.

    `numbers` are those of the lines in each block's body.
    """
    parts = [_columns(*it, decimal, notes) for it in zip(blocks, numbers, strict=True)]
    lines = _joined(numbers)
    width = max(map(len, parts))
    columns = [
        _joined(same) for same in zip(*(_widened(part, width) for part in parts), strict=True)
    ]
    used = np.logical_or.reduce([is_filled(cells) for cells in columns])
    return (lines, columns) if used.all() else (lines[used], [cells[used] for cells in columns])


def is_filled(cells: Cells) -> NDArray[np.bool_]:
    # Only NaN differs from itself.
    return cells.is_filled() if isinstance(cells, Coded) else np.asarray(cells == cells)


def as_array(cells: Cells) -> NDArray[Any]:
    return cells.objects() if isinstance(cells, Coded) else cells


def _joined(parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    if len(parts) == 1:
        return parts[0]
    kinds = {part.dtype.kind for part in parts}
    alike = len(kinds) == 1 or kinds <= set("fiu")
    return np.concatenate(parts if alike else [part.astype(object) for part in parts])


def _widened(columns: list[NDArray[Any]], width: int) -> list[NDArray[Any]]:
    return columns + [np.broadcast_to(np.nan, len(columns[0]))] * (width - len(columns))


def _columns(
    block: Block, numbers: NDArray[np.int64], decimal: str, notes: Notes
) -> list[NDArray[Any]]:
    body, delimiter = block.body, block.delimiter
    if delimiter == " ":
        body = re.sub(r"(?m)^ | $", "", re.sub(r"[ \t]+", " ", body))
    content, mark = body.encode(errors="replace"), delimiter.encode()
    longest_row = 1 + max(map(methodcaller("count", mark), io.BytesIO(content)), default=0)
    width = max(longest_row, len(block.headings))
    limit_cells(block.rows, width, notes)
    if len(body) < _SHORT_CHARACTERS and (short := short_columns(body, delimiter, decimal)):
        return _widened(short, width)
    columns = _by_pandas(content, width, delimiter, decimal)
    if not columns or columns[0].size != numbers.size:
        unpaired = next((i for i, line in enumerate(body.split("\n")) if line.count('"') % 2), 0)
        cause = "cannot be split into cells; look for a quote that is not closed"
        raise notes.error(cause, numbers[unpaired])
    return columns


def _by_pandas(content: bytes, width: int, delimiter: str, decimal: str) -> list[NDArray[Any]]:
    import pandas as pd

    headings = delimiter.join(map(str, range(width)))
    content = b"\n".join([headings.encode(), content, b""])
    options: dict[str, Any] = {
        "na_values": ["", *MISSING_WORDS],
        "keep_default_na": False,
        "skip_blank_lines": False,
        "skipinitialspace": delimiter != " ",
        "index_col": False,
        **exact_floats(pd.__version__),
    }
    try:
        with warnings.catch_warnings(action="ignore"):  # of columns with both numbers and text
            frame: pd.DataFrame = pd.read_csv(
                io.BytesIO(content), sep=delimiter, decimal=decimal, **options
            )
    except (ValueError, OverflowError):
        return []
    return [cells.to_numpy() for _, cells in frame.items()]


def numbered(texts: Sequence[str]) -> tuple[NDArray[np.intp], list[str]]:
    """Return each text's place among the different ones, and those."""
    places: dict[str, int] = {}
    return np.array([places.setdefault(text, len(places)) for text in texts]), list(places)
