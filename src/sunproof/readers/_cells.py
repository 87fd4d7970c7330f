"""From the lines of a table to its cells. pandas does the splitting, for speed."""

import io
import re
import warnings
from operator import methodcaller
from typing import Any

import pandas as pd

from ._dialect import MISSING_WORDS
from ._file import MOST_CELLS, MOST_COLUMNS
from ._layout import Block
from ._notes import Notes


def read_cells(block: Block, decimal: str, notes: Notes) -> pd.DataFrame:
    """Every line of the block, indexed by its number in the file."""
    body, delimiter = block.body, block.delimiter
    if delimiter == " ":
        body = re.sub(r"(?m)^ | $", "", re.sub(r"[ \t]+", " ", body))
    content, mark = body.encode(errors="replace"), delimiter.encode()
    width = max(1 + max(map(methodcaller("count", mark), io.BytesIO(content))), len(block.headings))
    rows = content.count(b"\n") + 1
    if width > MOST_COLUMNS or rows * width > MOST_CELLS:
        raise notes.error(
            f"has {rows:,} rows of {width:,} columns; the limits are {MOST_COLUMNS:,} columns "
            f"and {MOST_CELLS:,} cells"
        )
    content = b"".join([mark.join(b"%d" % i for i in range(width)), b"\n", content, b"\n"])
    options: dict[str, Any] = {
        "na_values": ["", *MISSING_WORDS],
        "keep_default_na": False,
        "skip_blank_lines": False,
        "skipinitialspace": delimiter != " ",
        "float_precision": "round_trip",
        "index_col": False,
    }
    try:
        with warnings.catch_warnings(action="ignore"):  # of columns with both numbers and text
            frame: pd.DataFrame = pd.read_csv(
                io.BytesIO(content), sep=delimiter, decimal=decimal, **options
            )
    except (ValueError, OverflowError):
        frame = pd.DataFrame()
    if len(frame) != rows:
        unpaired = (i for i, line in enumerate(body.split("\n")) if line.count('"') % 2)
        line = block.first_line + next(unpaired, 0)
        raise notes.error("cannot be split into cells; look for a quote that is not closed", line)
    frame.index = pd.RangeIndex(block.first_line, block.first_line + rows)
    frame.columns = pd.RangeIndex(width)
    return frame
