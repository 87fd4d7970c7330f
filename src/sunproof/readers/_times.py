"""When each row was taken: the columns that say so, and their time zone."""

import re
from dataclasses import replace

from ._calendar import from_calendar, from_count
from ._column import Column
from ._local_time import to_utc
from ._notes import listed
from ._stamps import MIDNIGHT, Stamps, read_stamps
from ._table import Table
from ._zones import find_zone, zone_in_heading

HEADED = r"time|date|zeit|^year|^t\b"
_DATE_ALONE = re.compile(rf"(?!\d{{8}}T)[^:]*|.*{MIDNIGHT}")


def find_stamps(table: Table, *, numbered: bool) -> Stamps | None:
    """Find the time of each row, or return None if the table has no timestamps.

    With `numbered`, a column of numbers may be Unix time or a spreadsheet's days.
    """
    named = table.named("time_column")
    stamps = _written(table, named) or (None if named else from_calendar(table))
    stamps = stamps or (from_count(table, named) if numbered else None)
    if stamps is None:
        return None
    heading = " ".join(column.heading.text for column in stamps.columns)
    stated = table.source.timezone
    zone = find_zone(stated) if stated else zone_in_heading(heading)
    how = "with their own offset" if stamps.utc else f"in {zone}" if zone else "with no time zone"
    table.notes.say(f"times from {listed(stamps.columns)}, {how}")
    if zone and stamps.dated and not stamps.utc:
        return replace(stamps, instants=to_utc(table, stamps.instants, zone), utc=True)
    return stamps


def _written(table: Table, named: Column | None) -> Stamps | None:
    """Read times written as text: a column of timestamps, or one of dates and one of times."""
    dated = [column for column in table.columns if not column.is_numeric and column.is_dated]
    clocks = [c for c in dated if not all(_DATE_ALONE.fullmatch(str(cell)) for cell in c.sample)]
    dates = [column for column in dated if column not in clocks]
    dates += [c for c in table.numeric if c.is_called("^date$") and c.cells.dtype.kind == "i"]
    if named and named not in dates:
        clocks = [named] if named in clocks else []
    if not clocks:
        return None
    if len(clocks) > 1:
        raise table.notes.error(
            f"which column holds the times? Give {table.option('time_column')}: {listed(clocks)}"
        )
    first = next(filter(None, (str(cell).strip() for cell in clocks[0].sample)), "")
    columns = [dates[0], *clocks] if dates and re.match(r"\d+:", first) else clocks
    return read_stamps(columns, table.lines, table.notes)
