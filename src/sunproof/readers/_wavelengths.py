"""The wavelength axis that spectra, responsivities and calibrations share."""

from collections.abc import Sequence

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.units import magnitude, quantity

from ._column import Column
from ._table import Table, Test, first_matching

_NAMES = r"wave ?lengths?|wave|lambda|wl|wvl\w*|λ|wellenl\w+|longueur|longitud"
HEADED = rf"{_NAMES}|\b[nµu]m\b"
_PLAUSIBLE_NM = (100, 50_000)


def wavelength_columns(table: Table) -> list[Column]:
    named = table.named("wavelength_column")
    tests: list[Test] = [
        lambda c: c.is_in("nm") or c.is_called(_NAMES),
        lambda c: c is table.numeric[0] and c.heading.unit is None,
    ]
    return [named] if named else first_matching(table.numeric, tests)


def choose_curve(table: Table, what: str, *preferences: Test) -> tuple[Column, Column]:
    """Return the column of the wavelengths and the column of the values."""
    axes = wavelength_columns(table)
    dark = table.named("dark_column")
    values = table.values(what, *preferences, besides=[*axes, dark] if dark else axes)
    axes = [axis for axis in axes if axis is not values]
    return table.axis(axes, values, "wavelength_column"), values


def rising(table: Table, axis: Column, columns: Sequence[Floats]) -> list[Floats]:
    """Return the wavelengths in nm, then each of `columns`, sorted and without incomplete rows."""
    notes, numbers = table.notes, axis.numbers()
    complete = table.complete_rows(numbers, *columns)
    nm, lines = _in_nanometres(table, axis, numbers[complete]), table.lines[complete]
    order = np.argsort(nm, kind="stable")
    curves = np.array([nm, *(column[complete] for column in columns)])[:, order]
    repeated = np.flatnonzero(np.diff(curves[0]) == 0)
    for index in repeated:
        if (curves[:, index] != curves[:, index + 1]).any():
            raise notes.error(
                f"has another value for {curves[0, index]:g} nm than line {lines[order[index]]}; "
                "keep one scan, or put a row of headings above each",
                lines[order[index + 1]],
            )
    steps = np.diff(nm)
    if (steps < 0).any() and (steps > 0).any():
        notes.warn("the wavelengths are out of order, and were sorted")
    if repeated.size:
        notes.say(f"dropped {repeated.size} rows that repeat others")
    curves = np.delete(curves, repeated, axis=1)
    if curves.shape[1] < 2:
        raise notes.error(f"has only one wavelength in {axis}")
    return list(curves)


def _in_nanometres(table: Table, axis: Column, numbers: Floats) -> Floats:
    unit, how = table.source.wavelength_unit, ""
    if unit is None and axis.unit is not None and axis.is_in("nm"):
        unit = f"{axis.unit.units:~P}"
    if unit is None and axis.heading.unit is None:
        unit, how = "nm" if numbers.max() > _PLAUSIBLE_NM[0] else "µm", ", judging by their size"
    nm: Floats = magnitude(quantity(numbers, unit), "nm") if unit else numbers * np.nan
    if unit != "nm":
        nm = nm.round(9)  # 0.3 µm must not fall just outside a band that starts at 300 nm
    if not _PLAUSIBLE_NM[0] <= nm.min() <= nm.max() <= _PLAUSIBLE_NM[1]:
        raise table.notes.error(
            f"{axis} runs from {numbers.min():g} to {numbers.max():g}, which are not wavelengths "
            f"of light{f' in {unit}' if unit and not how else ''}; give "
            f"{table.option('wavelength_unit')} or {table.option('wavelength_column')}"
        )
    table.notes.say(f"wavelengths from {axis} in {unit}{how}: {nm.min():g}-{nm.max():g} nm")
    return nm
