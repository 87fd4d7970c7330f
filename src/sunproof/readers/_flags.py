"""The quality flags that radiation networks write beside each value."""

import numpy as np

from ._column import Column
from ._notes import listed
from ._table import Table


def apply_flags(table: Table) -> list[Column]:
    """Make the values that are flagged as bad missing, and return the columns of flags."""
    if table.vendor.bad_flag is None:
        return []
    flags = [c for c in table.columns[1:] if c.heading.text.endswith("_flag") and c.is_numeric]
    counts = []
    for flag in flags:
        at = table.columns.index(flag) - 1
        column, bad = table.columns[at], flag.loose_numbers >= table.vendor.bad_flag
        if bad.any() and column in table.numeric:
            values = np.full(bad.size, np.nan)
            values[~bad] = column.of_rows(~bad).numbers()
            good = column.holding(values, column.heading)
            table.columns[at] = table.numeric[table.numeric.index(column)] = good
            counts.append(f"{bad.sum()} in {flag.heading.text.removesuffix('_flag')}")
    if counts:
        table.notes.say(f"values that are flagged as bad are missing: {listed(counts)}")
    return flags
