"""Traces: readings at one place, for instability."""

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.datasets import Trace
from sunproof.units import quantity

from ._choice import choose_values
from ._column import Column
from ._elapsed import find_seconds
from ._items import require_one_signal
from ._light import LIGHT, light, upright
from ._order import in_order
from ._reader import reader
from ._table import Table
from ._times import HEADED

_ROWS_COMPARED = 100


@reader("trace", HEADED)
def read_trace(table: Table) -> Trace:
    """Read a run of readings at one place from a file, as for a lamp's instability.

    Parameters
    ----------
    source : FileSource, str or Path
        A file with a column of readings, and perhaps elapsed times or timestamps.
        `FileSource.options_of("trace")` lists the options that apply.

    Returns
    -------
    Reading of Trace
        In the file's unit, in W/m² if a sensitivity is given, or relative. Times are in s from the
        first reading, or None if neither the file nor the `sample_rate` option gives them. Rows
        that lack a value are dropped with a warning, and readings that are all negative are made
        positive.

    Raises
    ------
    ReadError
        If the file cannot be understood, has fewer than two readings, or has two different values
        for one time.
    """
    seconds, axes = find_seconds(table)
    axes += [] if seconds is None else _further_clocks(table, seconds)
    column = choose_values(table, LIGHT, besides=axes)
    values = column.numbers()
    complete = table.complete_rows(values, *([] if seconds is None else [seconds]))
    order = np.arange(float(values.size)) if seconds is None else seconds
    require_one_signal(table, complete, [*axes, column], order, values)
    if seconds is None:
        values, time = values[complete], None
    else:
        remedy = f"if the times are too coarse, give {table.option('sample_rate')}"
        seconds, values = in_order(table, seconds, values, complete, remedy)
        time = quantity(seconds - seconds[0], "s")
        if not (np.diff(time.magnitude) > 0).all():
            raise table.notes.error(f"its times cannot be told apart; {remedy}")
    return Trace(light(table, upright(table, values), table.unit_of(column), str(column)), time)


def _further_clocks(table: Table, seconds: Floats) -> list[Column]:
    """Return the columns without a unit that go up by the seconds from each row to the next."""
    steps = np.diff(seconds[:_ROWS_COMPARED])
    return [
        column
        for column in table.numeric
        if column.unit is None
        and np.allclose(np.diff(column.loose_numbers[:_ROWS_COMPARED]), steps, rtol=0.01, atol=0)
        and np.ptp(steps) > 1e-6 * steps[0]  # with even steps, so do readings that drift evenly
    ]
