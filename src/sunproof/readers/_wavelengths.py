"""The wavelength axis that spectra, responsivities and calibrations share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sunproof._numerics.curves import PHOTON_EV_NM
from sunproof._numerics.floats import Floats
from sunproof._numerics.series import runs_one_way
from sunproof.units import magnitude, quantity, same_kind

from ._choice import Sought, choose_values, counts_rows, spread
from ._column import Column
from ._items import Rows, number_scans, require_one_item, rows_of_scan, which_scan
from ._question import Answer
from ._table import Table, Test, first_matching, glimpse, known

_NAMES = r"wave ?lengths?|wave|lambda|wl|wvl\w*|λ|wellenl\w+|longueur|longitud"
_ENERGY_NAMES = r"^(photon )?(energy|energie|e|hv|hν)$"
_WAVENUMBERS = "wave ?numbers?"
HEADED = rf"{_NAMES}|\b[nµu]m\b|\bev\b"
_PLAUSIBLE_NM = (100, 50_000)
# A unit is possible only if it puts the middle nine tenths of the curve between these.
_SOLAR_NM = (150, 2500)
# An axis in Å starts below this. One that does not may be wavenumbers.
_REDDEST_START_ANGSTROM = 7000
_LENGTHS = ("nm", "µm", "Å", "m")


@dataclass(frozen=True)
class Curves:
    """Columns against rising wavelengths."""

    nm: Floats
    values: list[Floats]
    # Whether the file's axis was in eV.
    by_energy: bool


def wavelength_columns(table: Table) -> list[Column]:
    if named := table.named("wavelength_column"):
        return [named]
    varying = [column for column in table.numeric if spread(column)] or table.numeric
    unitless = [column for column in varying if column.heading.unit is None]
    first = next((c for c in varying if not counts_rows(c) or len(table.numeric) < 3), None)
    if first and (first.is_in("1/cm") or first.is_called(_WAVENUMBERS)) and len(varying) == 2:
        raise table.notes.error(f"{first} holds wavenumbers; convert them to wavelengths")
    tests: list[Test] = [
        lambda c: c.is_in("nm") or (c.is_called(_NAMES) and not c.is_called(_WAVENUMBERS)),
        lambda c: c.is_in("eV") or (c in unitless and c.is_called(_ENERGY_NAMES) and _is_axis(c)),
        lambda c: first in unitless and c in unitless and (c is first or _is_like(c, first)),
    ]
    return first_matching(varying, tests)


def choose_curve(
    table: Table, sought: Sought, counts_photons: Test = lambda _: False, power: int = 0
) -> tuple[Column, Column]:
    """Return the column of the wavelengths and the column of the values.

    A column that `counts_photons` is compared with others after multiplying by λ to this `power`.
    """
    axes = wavelength_columns(table)

    def comparable(column: Column) -> Floats:
        if not (axes and counts_photons(column)):
            return glimpse(column)
        axis = next((it for it in axes[::-1] if it.number < column.number), axes[0])
        is_energy = axis.is_in("eV") or axis.is_called(_ENERGY_NAMES)
        return np.asarray(glimpse(column) * glimpse(axis) ** (-power if is_energy else power))

    dark = table.named("dark_column")
    besides = [*axes, dark] if dark else axes
    values = choose_values(table, replace(sought, comparable=comparable), besides)
    axes = [axis for axis in axes if axis is not values]
    return table.axis(axes, values, "wavelength_column"), values


def rising(table: Table, axis: Column, columns: Sequence[Floats]) -> Curves:
    """Return one scan of `columns`, sorted by wavelength and without incomplete rows."""
    notes, numbers = table.notes, axis.numbers()
    rows = _one_scan(table, axis, numbers, columns)
    unit, how = _unit(table, axis, numbers[rows], np.sum(np.abs(columns), axis=0)[rows])
    nm, lines = _in_nanometres(numbers[rows], unit), table.lines[rows]
    notes.say(f"wavelengths from {axis} in {unit}{how}: {nm.min():g}-{nm.max():g} nm")
    order = np.argsort(nm, kind="stable")
    curves = np.array([nm, *(column[rows] for column in columns)])[:, order]
    repeated = np.flatnonzero(np.diff(curves[0]) == 0)
    for index in repeated:
        if (curves[:, index] != curves[:, index + 1]).any():
            raise notes.error(
                f"has another value for {curves[0, index]:g} nm than line {lines[order[index]]}; "
                "remove one of them",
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
    return Curves(curves[0], list(curves[1:]), same_kind(quantity(1.0, unit), "eV"))


def _one_scan(table: Table, axis: Column, numbers: Floats, columns: Sequence[Floats]) -> Rows:
    scans = number_scans(numbers)
    rows = table.complete_rows(numbers, *columns, among=rows_of_scan(table, scans))
    if runs_one_way(numbers[rows]):
        return rows
    require_one_item(table, rows, [axis], lambda groups: groups.are_scans_of(numbers))
    if table.source.scan is None and scans.max():
        first, whole = (
            np.unique([numbers[it], *(column[it] for column in columns)], axis=1)
            for it in (rows & (scans == 0), rows)
        )
        if first.shape != whole.shape:
            raise which_scan(table, scans, f"has {scans.max() + 1} scans over the wavelengths")
    return rows


def _is_axis(column: Column) -> bool:
    numbers = known(column)
    return bool(numbers.min() > 0) and runs_one_way(numbers)


def _is_like(column: Column, axis: Column | None) -> bool:
    """Return whether a column is a second curve's axis, over much the same range as the first."""
    if axis is None:
        return False
    ours, theirs = known(column), known(axis)
    ends = np.array([ours.min() / theirs.min(), ours.max() / theirs.max()])
    return (
        column.number > axis.number + 1 and _is_axis(column) and bool((abs(ends - 1) < 0.3).all())
    )


def _in_nanometres(numbers: Floats, unit: str) -> Floats:
    values = quantity(numbers, unit)
    if same_kind(values, "eV"):
        return np.asarray(PHOTON_EV_NM / magnitude(values, "eV"))
    # 0.3 µm must not fall just outside a band that starts at 300 nm.
    return numbers if unit == "nm" else magnitude(values, "nm").round(9)


def _unit(table: Table, axis: Column, numbers: Floats, weights: Floats) -> tuple[str, str]:
    """Return the axis's unit, and a remark if it is not stated."""

    def is_light(unit: str) -> bool:
        nm = _in_nanometres(numbers, unit)
        return bool(_PLAUSIBLE_NM[0] <= nm.min() <= nm.max() <= _PLAUSIBLE_NM[1])

    stated = table.source.wavelength_unit
    if stated is None and axis.unit is not None and axis.is_in("nm", "eV"):
        stated = f"{axis.unit.units:~P}"
    if stated and is_light(stated):
        return stated, ""
    units = [*_LENGTHS, "eV"]
    if axis.is_called(_NAMES) or axis.is_called(_ENERGY_NAMES):
        units = list(_LENGTHS) if axis.is_called(_NAMES) else ["eV"]
    units = list(filter(is_light, units))
    solar = [unit for unit in units if _is_solar(_in_nanometres(numbers, unit), weights)]
    if "Å" in solar and numbers.min() > _REDDEST_START_ANGSTROM:
        solar = []
    if not solar and "nm" in units and numbers.min() < _SOLAR_NM[1]:
        solar = ["nm"]
    if len(solar) == 1 and not stated and (axis.heading.unit is None or axis.is_called(_NAMES)):
        return solar[0], ", the only unit that is possible"
    ranges = {unit: _in_nanometres(numbers, unit) for unit in solar or units}
    answers = [
        Answer({"wavelength_unit": unit}, f"{nm.min():.0f}-{nm.max():.0f} nm")
        for unit, nm in ranges.items()
    ]
    others = [c for c in table.numeric if c is not axis and _is_axis(c)]
    if not table.source.wavelength_column:
        answers += [table.answer("wavelength_column", column) for column in others[:4]]
    cause = f"are not wavelengths of light{f' in {stated}' if stated else ''}"
    if len(ranges) > 1 and not stated:
        cause = f"could be {' or '.join(ranges)}"
    raise table.notes.ask(
        f"{axis} runs from {numbers.min():g} to {numbers.max():g}, which {cause}; give "
        f"{table.option('wavelength_unit')} or {table.option('wavelength_column')}",
        answers,
    )


def _is_solar(nm: Floats, weights: Floats) -> bool:
    order = np.argsort(nm)
    shares = np.cumsum(weights[order]) / weights.sum() if weights.any() else np.ones(nm.size)
    low, high = nm[order][np.searchsorted(shares, [0.05, 0.95]).clip(max=nm.size - 1)]
    return bool(_SOLAR_NM[0] <= low and high <= _SOLAR_NM[1])
