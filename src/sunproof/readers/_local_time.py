"""From a zone's clock to UTC, across the changes to and from summer time."""

from datetime import timezone, tzinfo

import numpy as np

from ._dates import Instants
from ._table import Table


def to_utc(table: Table, instants: Instants, zone: tzinfo) -> Instants:
    """Convert local times to UTC. A repeated hour's second pass starts where time runs back."""
    if isinstance(zone, timezone):
        return instants - np.timedelta64(zone.utcoffset(None))
    import pandas as pd

    known = ~np.isnat(instants)
    local, lines = pd.DatetimeIndex(instants[known]), table.lines[known]
    early, late = (
        local.tz_localize(zone, ambiguous=np.full(local.size, summer), nonexistent="NaT")
        .tz_convert(None)
        .to_numpy(dtype="datetime64[us]")
        for summer in (True, False)
    )
    fixed = f"if the logger keeps one offset all year, give that as {table.option('timezone')}"
    if (skipped := np.isnat(early)).any():
        cause = f"{local[skipped.argmax()]} did not exist in {zone}; {fixed}"
        raise table.notes.error(cause, lines[skipped.argmax()])
    early, late = np.minimum(early, late), np.maximum(early, late)
    direction = -1 if local[0] > local[-1] + pd.Timedelta(hours=1) else 1
    twice = np.flatnonzero(early != late)[::direction]
    for run in (
        np.split(twice, np.flatnonzero(np.abs(np.diff(twice)) > 1) + 1) if twice.size else ()
    ):
        turns = np.flatnonzero(early[run][1:] <= early[run][:-1])
        if turns.size != 1:
            cause = (
                f"{local[run[0]]} came twice in {zone}, and the log does not show which; {fixed}"
            )
            raise table.notes.error(cause, lines[run[0]])
        second_pass = run[turns[0] + 1 :]
        early[second_pass] = late[second_pass]
    converted = instants.copy()
    converted[known] = early
    return converted
