"""I-V curves, in current or current density of either sign."""

import re
from dataclasses import replace

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.datasets import IVCurve
from sunproof.units import magnitude, quantity, same_kind

from ._choice import Sought, answers_for, counts_rows, is_proportional, plausible_columns
from ._column import Column
from ._headings import read_unit
from ._iv_units import current_unit, voltage_unit
from ._names import CONDITIONS, CURRENT, DENSITY, INDEX, NOT_MEASURED, VOLTAGE, WATCHING
from ._question import Answer
from ._reader import reader
from ._sweeps import Sweep, in_measured_order, is_forward, pairs_among, sweeps_of_one_cell
from ._table import Table, Test, first_matching, glimpse, known

# Below this share of the largest current, the sign at 0 V is noise or an offset.
_CLEARLY_LIT = 0.02
# A sweep changes its voltage and its current by more than this share. A monitor's do not change.
_STEADY = 0.1

_SOUGHT = Sought(
    "current",
    marks=(
        lambda column: column.is_in("A"),
        lambda column: column.is_in("A/m2"),
        lambda column: column.is_called(DENSITY),
        lambda column: column.is_called(CURRENT),
    ),
    units=("A", "A/m2"),
    is_other=lambda column: (
        column.is_called("dark|abs|log|ln")
        or (column.unit is None and column.is_called("power|^p$|pce|irradiance"))
    ),
    is_unlike=lambda column: _is_steady(column),
)


@reader("iv", headed=r"volt|\b[VU]\b|_V$|\bmV\b")
def read_iv(table: Table) -> IVCurve:
    """Read an I-V curve from a file.

    Parameters
    ----------
    source : FileSource, str or Path
        A file with a column of voltages and one of currents or current densities, of either sign.
        A forward and a reverse sweep may stand side by side.
        `FileSource.options_of("iv")` lists the options that apply.

    Returns
    -------
    Reading of IVCurve
        Voltage in V and current in mA or mA/cm², in the file's order. Signs are reversed as needed
        for a lit cell to give a positive current at a positive voltage. Rows that lack a value are
        dropped, with a warning.

    Raises
    ------
    ReadError
        If the file cannot be understood, a column or its unit is not clear, it holds several
        cells, or the voltage never changes.
    """
    voltages = _voltage_columns(table)
    columns = _current_columns(table, voltages)
    axes = [
        table.axis([c for c in voltages if c not in columns], column, "voltage_column")
        for column in columns
    ]
    volt_units = [voltage_unit(table, axis) for axis in axes]
    units = [current_unit(table, *it) for it in zip(axes, columns, volt_units, strict=True)]
    kind = "mA" if same_kind(units[0], "A") else "mA/cm2"
    if not same_kind(units[-1], kind):
        raise table.notes.error(f"{columns[0]} and {columns[-1]} are not of one kind")
    sweeps: list[Sweep] = []
    for axis, column, volt, unit in zip(axes, columns, volt_units, units, strict=True):
        volts = axis.numbers() * magnitude(volt, "V")
        current = column.numbers() * magnitude(unit, kind)
        found = sweeps_of_one_cell(table, volts, current, [*axes, *columns])
        if len(columns) > 1 and len(found) == 1:
            (other,) = (it for it in columns if it is not column)
            found = [(*found[0][:2], is_forward(column.heading.name, other.heading.name))]
        if not any(np.ptp(sweep[0]) for sweep in found):
            raise table.notes.error(f"is not a sweep: {axis} is {found[0][0][0]:g} V throughout")
        table.notes.say(
            f"voltage from {axis} in {volt.units:~P}, current from {column} in {unit.units:~P}"
        )
        sweeps += [(*_generating(table, *sweep[:2]), sweep[2]) for sweep in found]
    volts, current = in_measured_order(sweeps)
    return IVCurve(quantity(volts, "V"), quantity(current, kind))


def _voltage_columns(table: Table) -> list[Column]:
    if named := table.named("voltage_column"):
        return [named]
    unknown = [
        column
        for column in table.numeric
        if column.unit is None
        and not (column.is_called(f"{INDEX}|{CONDITIONS}") or _SOUGHT.is_marked(column))
        and not (counts_rows(column) and np.diff(known(column)).min() == 1)
    ]
    tests: list[Test] = [
        lambda c: c.is_in("V") or (c.is_called(VOLTAGE) and not _SOUGHT.is_marked(c)),
        # It comes first, unless another column looks more like it.
        lambda c: c in unknown[:1] and (_is_swept(c) or not any(map(_is_swept, unknown))),
    ]
    found = first_matching(table.numeric, tests)
    if found and found[0] in unknown and not found[0].is_called(VOLTAGE):
        found = [
            c for c in unknown if c is found[0] or (_is_swept(c) and _has_range_of(c, found[0]))
        ]
    found = [column for column in found if not _is_steady(column)] or found
    if swept := [column for column in found if column.is_called(VOLTAGE) and _is_swept(column)]:
        found = [c for c in found if _is_swept(c) or any(_has_range_of(c, it) for it in swept)]
    # The voltage at the cell counts, and not the one that was asked for.
    return [
        c for c in found if not c.is_called(f"{NOT_MEASURED}|v?set|control|target|{WATCHING}")
    ] or found


def _is_steady(column: Column) -> bool:
    """Return whether the numbers keep their level, but for zeros that pad the table."""
    numbers = known(column)[known(column) != 0]
    return bool(not numbers.size or np.ptp(numbers) < _STEADY * np.abs(numbers).max())


def _is_swept(column: Column) -> bool:
    """Return whether the numbers move in much the same steps, as a source's voltage does."""
    steps = np.abs(np.diff(known(column)))
    if steps.size < 4:
        return True
    usual = np.median(steps)
    return bool(usual and np.mean(np.abs(steps - usual) < 0.3 * usual) > 0.8)


def _has_range_of(column: Column, first: Column) -> bool:
    ends, others = (
        np.array([known(it).min(), known(it).max()]) * _volts_in_unit(it) for it in (column, first)
    )
    return bool(np.abs(ends - others).max() < 0.3 * np.ptp(others))


def _volts_in_unit(column: Column) -> float:
    return (
        float(magnitude(column.unit, "V")) if column.unit is not None and column.is_in("V") else 1.0
    )


def _current_columns(table: Table, voltages: list[Column]) -> list[Column]:
    """Return the column of the currents, or the two of a forward and a reverse sweep."""
    if (wanted := table.source.column) is not None:
        return _named_columns(table, wanted)
    every_voltage = [c for c in table.numeric if c in voltages or c.is_in("V")]
    besides = [*every_voltage, *_powers(table, voltages)]
    if not voltages and len(table.numeric) > 1 and not any(map(_SOUGHT.is_marked, table.numeric)):
        raise table.which(table.numeric, "holds the voltage", "voltage_column")
    found = plausible_columns(table, _sought_for(table), besides)
    pairs = pairs_among(found)
    if len(found) == 1 or (len(found) == 2 and pairs):
        return found
    both_ways = [
        Answer({"column": "+".join(map(table.name_of, pair))}, f"{pair[0]} and {pair[1]}")
        for pair in pairs
    ]
    paired = {column for pair in pairs for column in pair}
    alone = answers_for(table, _SOUGHT, [column for column in found if column not in paired])
    raise table.which(found, "holds the current", "column", both_ways + alone)


def _named_columns(table: Table, wanted: str) -> list[Column]:
    matching = table.matching(wanted, *_SOUGHT.marks)
    if not matching and len(parts := wanted.split("+")) == 2:
        return list(dict.fromkeys(table.find(it, "column", *_SOUGHT.marks) for it in parts))
    if len(matching) != 1:
        word = re.compile(rf"(?<![^\W_]){re.escape(wanted)}(?![^\W_])", re.I)
        mentioning = [c for c in table.numeric if word.search(c.heading.name) and not c.is_in("V")]
        if len(mentioning) == 2 and pairs_among(mentioning):
            return mentioning
    return [table.find(wanted, "column", *_SOUGHT.marks)]


def _sought_for(table: Table) -> Sought:
    """Prefer a density to a current if the user's unit is a density's, since a file has both."""
    if table.source.unit is None:
        return _SOUGHT
    is_density = same_kind(read_unit(table.source.unit), "A/m2")

    def fits(column: Column) -> bool:
        if column.unit is not None:
            return column.is_in("A/m2" if is_density else "A")
        return _SOUGHT.is_marked(column) and column.is_called(DENSITY) == is_density

    return replace(_SOUGHT, marks=(fits, *_SOUGHT.marks))


def _powers(table: Table, voltages: list[Column]) -> list[Column]:
    """Return the columns without a unit that are the voltage times another column."""
    others = [column for column in table.numeric[:20] if column not in voltages]
    return [
        column
        for column in others
        if not _SOUGHT.is_marked(column)
        and any(
            is_proportional(glimpse(column), glimpse(voltage) * glimpse(current))
            for voltage in voltages[:4]
            for current in others
            if current is not column
        )
    ]


def _generating(table: Table, volts: Floats, current: Floats) -> tuple[Floats, Floats]:
    """Reverse signs as needed for a lit cell to give a positive current at a positive voltage."""
    # Lit or dark, the current that a cell delivers falls as its voltage rises.
    if current[volts.argmax()] > current[volts.argmin()]:
        current = -current
        table.notes.say("the current's sign is reversed, to be positive when generating")
    spans_zero = volts.min() <= 0 <= volts.max()
    if spans_zero and current[np.abs(volts).argmin()] < -_CLEARLY_LIT * np.abs(current).max():
        volts, current = -volts, -current
        table.notes.say("the cell was connected the other way round; both signs are reversed")
    return volts, current
