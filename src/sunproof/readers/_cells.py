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

from ._bytes import as_matrix, decoded
from ._dialect import MISSING_WORDS
from ._file import MOST_CELLS, MOST_COLUMNS
from ._layout import Block
from ._notes import Notes
from ._plain_cells import plain_columns

# Numbers or objects, with NaN for an empty cell; or text as bytes.
Cells: TypeAlias = NDArray[Any]


def read_cells(
    blocks: Sequence[Block], decimal: str, notes: Notes
) -> tuple[NDArray[np.int64], list[Cells]]:
    """Return the line number of each row that is not empty, and the columns of those rows."""
    parts = [_columns(block, decimal, notes) for block in blocks]
    lines = _joined([np.arange(block.first_line, block.last_line + 1) for block in blocks])
    width = max(map(len, parts))
    columns = [
        _joined(same) for same in zip(*(_widened(part, width) for part in parts), strict=True)
    ]
    used = np.logical_or.reduce([is_filled(cells) for cells in columns])
    return (lines, columns) if used.all() else (lines[used], [cells[used] for cells in columns])


def is_filled(cells: Cells) -> NDArray[np.bool_]:
    # Only NaN differs from itself.
    return np.asarray(as_matrix(cells)[:, 0] != 0 if cells.dtype.kind == "S" else cells == cells)


def as_objects(cells: Cells) -> Cells:
    if cells.dtype.kind != "S":
        return cells.astype(object)
    return np.array([cell or np.nan for cell in decoded(cells)], dtype=object)


def _joined(parts: Sequence[Cells]) -> Cells:
    if len(parts) == 1:
        return parts[0]
    kinds = {part.dtype.kind for part in parts}
    alike = len(kinds) == 1 or kinds <= set("fiu")
    return np.concatenate(parts if alike else [as_objects(part) for part in parts])


def _widened(columns: list[Cells], width: int) -> list[Cells]:
    return columns + [np.broadcast_to(np.nan, len(columns[0]))] * (width - len(columns))


def _columns(block: Block, decimal: str, notes: Notes) -> list[Cells]:
    body, delimiter = block.body, block.delimiter
    if delimiter == " ":
        body = re.sub(r"(?m)^ | $", "", re.sub(r"[ \t]+", " ", body))
    if plain := plain_columns(body, delimiter, decimal):
        return _widened(plain, _allowed_width(block, len(plain), notes))
    return _by_pandas(block, body, decimal, notes)


def _allowed_width(block: Block, longest_row: int, notes: Notes) -> int:
    width = max(longest_row, len(block.headings))
    if width > MOST_COLUMNS or block.rows * width > MOST_CELLS:
        raise notes.error(
            f"has {block.rows:,} rows of {width:,} columns; the limits are {MOST_COLUMNS:,} "
            f"columns and {MOST_CELLS:,} cells"
        )
    return width


def _by_pandas(block: Block, body: str, decimal: str, notes: Notes) -> list[Cells]:
    import pandas as pd

    content, mark = body.encode(errors="replace"), block.delimiter.encode()
    longest_row = 1 + max(map(methodcaller("count", mark), io.BytesIO(content)))
    width = _allowed_width(block, longest_row, notes)
    content = b"".join([mark.join(b"%d" % i for i in range(width)), b"\n", content, b"\n"])
    options: dict[str, Any] = {
        "na_values": ["", *MISSING_WORDS],
        "keep_default_na": False,
        "skip_blank_lines": False,
        "skipinitialspace": block.delimiter != " ",
        "index_col": False,
        **exact_floats(pd.__version__),
    }
    try:
        with warnings.catch_warnings(action="ignore"):  # of columns with both numbers and text
            frame: pd.DataFrame = pd.read_csv(
                io.BytesIO(content), sep=block.delimiter, decimal=decimal, **options
            )
    except (ValueError, OverflowError):
        frame = pd.DataFrame()
    if len(frame) != block.rows:
        unpaired = (i for i, line in enumerate(body.split("\n")) if line.count('"') % 2)
        line = block.first_line + next(unpaired, 0)
        raise notes.error("cannot be split into cells; look for a quote that is not closed", line)
    return [cells.to_numpy() for _, cells in frame.items()]
