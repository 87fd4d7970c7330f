"""I-V curves, in current or current density of either sign."""

import numpy as np

from sunproof.datasets import IVCurve
from sunproof.units import magnitude, quantity, same_kind

from ._reader import reader
from ._table import Table, Test, first_matching

# Below this share of the largest current, the sign at 0 V is noise or an offset.
_CLEARLY_LIT = 0.02


@reader("iv", headed=r"volt|\b[VU]\b|_V$|\bmV\b")
def read_iv(table: Table) -> IVCurve:
    """Read an I-V curve from a file.

    Parameters
    ----------
    source : FileSource, str or Path
        A file with a column of voltages and one of currents or current densities, of either sign.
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
        If the file cannot be understood, a column or its unit is not clear, or the voltage never
        changes.
    """
    notes, named = table.notes, table.named("voltage_column")
    tests: list[Test] = [
        lambda c: c.is_in("V") or c.is_called("v|u|volts?|voltage|bias"),
        lambda c: c is table.numeric[0] and not c.heading.text,
    ]
    axes = [named] if named else first_matching(table.numeric, tests)
    column = table.values(
        "current",
        lambda c: c.is_in("A"),
        lambda c: c.is_in("A/m2"),
        lambda c: c.is_called("i|j|current"),
        besides=axes,
    )
    axis = table.axis([c for c in axes if c is not column], column, "voltage_column")
    unit = table.unit_of(column)
    kinds = [kind for kind in ("mA", "mA/cm2") if unit is not None and same_kind(unit, kind)]
    if unit is None or not kinds:
        raise notes.error(
            f'{column} has no unit of current; give {table.option("unit")}: "mA/cm2", "A"'
        )
    stated = table.source.voltage_unit
    volt = quantity(1.0, stated) if stated else axis.unit
    if volt is None or not same_kind(volt, "V"):
        raise notes.error(f"{axis} has no unit of voltage; give {table.option('voltage_unit')}")
    volts, current = axis.numbers(), column.numbers()
    complete = table.complete_rows(volts, current)
    volts = volts[complete] * magnitude(volt, "V")
    current = current[complete] * magnitude(unit, kinds[0])
    if np.ptp(volts) == 0:
        raise notes.error(f"is not a sweep: {axis} is {volts[0]:g} V throughout")
    notes.say(f"voltage from {axis} in {volt.units:~P}, current from {column} in {unit.units:~P}")
    # Lit or dark, the current that a cell delivers falls as its voltage rises.
    if current[volts.argmax()] > current[volts.argmin()]:
        current = -current
        notes.say("the current's sign is reversed, to be positive when generating")
    spans_zero = volts.min() <= 0 <= volts.max()
    if spans_zero and current[np.abs(volts).argmin()] < -_CLEARLY_LIT * np.abs(current).max():
        volts, current = -volts, -current
        notes.say("the cell was connected the other way round; both signs are reversed")
    return IVCurve(quantity(volts, "V"), quantity(current, kinds[0]))
