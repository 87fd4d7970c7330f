"""From a zone's clock to UTC, across the changes to and from summer time."""

from datetime import datetime, timedelta, timezone, tzinfo

import numpy as np

from sunproof._numerics.series import in_parts

from ._dates import Instants
from ._table import Table

# No zone changes its clocks and changes them back within this.
_BRIEF = timedelta(days=5)


def to_utc(table: Table, instants: Instants, zone: tzinfo) -> Instants:
    """Convert local times to UTC. A repeated hour's second pass starts where time runs back."""
    if isinstance(zone, timezone):
        return instants - np.timedelta64(zone.utcoffset(None))
    instants = instants.astype("datetime64[us]", copy=False)
    known = ~np.isnat(instants)
    local, lines = (instants, table.lines) if known.all() else (instants[known], table.lines[known])
    fixed = f"if the logger keeps one offset all year, give that as {table.option('timezone')}"
    utc = np.empty(local.size, "datetime64[us]")
    second_passes: dict[int, np.datetime64] = {}
    for part in in_parts(local.size):
        if (offset := _one_offset(local[part], zone)) is not None:
            utc[part] = local[part] - np.timedelta64(offset)
            continue
        early, late = _both_readings(local[part], zone)
        if (skipped := np.isnat(early)).any():
            row = part.start + skipped.argmax()
            cause = f"{local[row].item()} did not exist in {zone}; {fixed}"
            raise table.notes.error(cause, lines[row])
        utc[part], rows = early, np.flatnonzero(early != late)
        second_passes.update(zip((part.start + rows).tolist(), late[rows], strict=True))
    direction = -1 if local[0] > local[-1] + np.timedelta64(1, "h") else 1
    twice = np.array(list(second_passes))[::direction]
    for run in (
        np.split(twice, np.flatnonzero(np.abs(np.diff(twice)) > 1) + 1) if twice.size else ()
    ):
        turns = np.flatnonzero(utc[run][1:] <= utc[run][:-1])
        if turns.size != 1:
            cause = f"{local[run[0]].item()} came twice in {zone}, and the log does not show which"
            raise table.notes.error(f"{cause}; {fixed}", lines[run[0]])
        again = run[turns[0] + 1 :]
        utc[again] = [second_passes[row] for row in again.tolist()]
    if local is instants:
        return utc
    converted = instants.copy()
    converted[known] = utc
    return converted


def _one_offset(local: Instants, zone: tzinfo) -> timedelta | None:
    """Return the offset of times that are close together, if no change of the clocks is near."""
    first: datetime = local.min().item()
    last: datetime = local.max().item()
    offsets = {it.replace(tzinfo=zone, fold=f).utcoffset() for it in (first, last) for f in (0, 1)}
    return offsets.pop() if len(offsets) == 1 and last - first < _BRIEF else None


def _both_readings(local: Instants, zone: tzinfo) -> tuple[Instants, Instants]:
    """Return the earlier and the later instant that each time may be, or NaT if it is none."""
    import pandas as pd

    one, other = (
        pd.DatetimeIndex(local)
        .tz_localize(zone, ambiguous=np.full(local.size, summer), nonexistent="NaT")
        .tz_convert(None)
        .to_numpy(dtype="datetime64[us]")
        for summer in (True, False)
    )
    return np.minimum(one, other), np.maximum(one, other)
