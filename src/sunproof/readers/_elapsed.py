"""The time of each reading of a trace, in seconds."""

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.units import magnitude, quantity

from ._calendar import TIME_NAMES
from ._column import Column
from ._table import Table
from ._times import find_stamps


def find_seconds(table: Table) -> tuple[Floats | None, list[Column]]:
    """Return the time of each row in s, or None, and the columns that hold no readings."""
    notes, source = table.notes, table.source
    elapsed = _elapsed_column(table)
    axes = [elapsed] if elapsed else []
    if source.sample_rate is not None:
        return _evenly(table, 1 / magnitude(source.sample_rate, "Hz")), axes
    unit = source.time_unit or (elapsed.heading.unit if elapsed and elapsed.is_in("s") else None)
    if elapsed and unit:
        scale = quantity(1.0, source.time_unit) if source.time_unit else elapsed.unit
        assert scale is not None
        notes.say(f"times from {elapsed} in {unit}")
        return elapsed.numbers() * magnitude(scale, "s"), axes
    if stamps := find_stamps(table, numbered=False):
        first = stamps.instants[~np.isnat(stamps.instants)][0]
        return (stamps.instants - first) / np.timedelta64(1, "s"), axes + stamps.columns
    if table.vendor.sample_seconds:
        return _evenly(table, table.vendor.sample_seconds), axes
    if elapsed:
        notes.warn(
            f"{elapsed} has no unit, so the times are unknown; give {table.option('time_unit')}"
        )
    else:
        notes.say(f"no times; give {table.option('sample_rate')} if it is known")
    return None, axes


def _elapsed_column(table: Table) -> Column | None:
    if named := table.named("time_column"):
        return named if named.is_numeric else None
    for column in table.numeric:
        calendar = column.heading.text.lower() in ("day", "hour", "minute", "second")
        if not calendar and (
            column.is_in("s") or (column.is_called(TIME_NAMES) and not column.unit)
        ):
            return column
    first = table.numeric[0] if len(table.numeric) > 1 else None
    if first and first.unit is None and not any(column.is_dated for column in table.columns):
        numbers = first.loose_numbers
        # Readings that drift upwards stay near their level, and a count of time does not.
        if (np.diff(numbers) > 0).all() and np.ptp(numbers) >= 0.5 * np.abs(numbers).max():
            return first
    return None


def _evenly(table: Table, step: float) -> Floats:
    table.notes.say(f"sampled at {1 / step:g} Hz")
    return np.arange(table.lines.size, dtype=np.float64) * step
