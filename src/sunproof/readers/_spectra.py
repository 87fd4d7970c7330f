"""Many spectra in one file: a column each, a dated row each, or a MATLAB matrix."""

from pathlib import Path

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.datasets import Spectra
from sunproof.units import Quantity, magnitude, quantity, same_kind

from ._binary import MOST_UNPACKED_WORKBOOK_BYTES
from ._dialect import is_number
from ._headings import read_unit
from ._names import INDEX
from ._notes import Notes, listed
from ._raw_spectrum import ENERGY
from ._reader import as_source, reader
from ._source import FileSource, Reading
from ._table import Table
from ._times import find_stamps
from ._wavelengths import HEADED, rising, wavelength_columns


def read_spectra(source: FileSource | str | Path) -> Reading[Spectra]:
    """Read many spectra from one file.

    Parameters
    ----------
    source : FileSource, str or Path
        A file with a column of wavelengths and then one for each spectrum; or with a dated row for
        each, under wavelengths in nm as headings; or a MATLAB .mat file of one matrix, which needs
        the `wavelengths` option. `FileSource.options_of("spectra")` lists the options that apply.

    Returns
    -------
    Reading of Spectra
        Against rising wavelengths in nm: in W/m²/nm, or relative if neither the file nor the `unit`
        option gives a unit. Dated rows come with their times in UTC.

    Raises
    ------
    ReadError
        If the file cannot be understood, its unit is neither a spectral irradiance nor relative,
        its times do not rise or have no zone, or a matrix does not fit the wavelengths.
    """
    source = as_source(source)
    return (
        _read_matrix(Notes(source)) if source.file.suffix.lower() == ".mat" else _read_table(source)
    )


@reader("spectra", HEADED)
def _read_table(table: Table) -> Spectra:
    notes, stamps = table.notes, find_stamps(table, numbered=False)
    if table.source.wavelengths is not None:
        raise notes.error(f"{table.option('wavelengths')} is for .mat files")
    if stamps is None:
        return _from_columns(table)
    columns = [column for column in table.columns if is_number(column.heading.text)]
    try:
        nm = np.array([float(column.heading.text.replace(",", ".")) for column in columns])
    except ValueError:
        nm = np.array([])
    if nm.size < 2 or (np.diff(nm) <= 0).any() or nm[0] < 100:
        raise notes.error("dated spectra need rising wavelengths in nm as their headings")
    by_wavelength = [column.numbers() for column in columns]
    complete = table.complete_rows(*by_wavelength, np.where(np.isnat(stamps.instants), np.nan, 0))
    found = _spectra(notes, nm, np.array(by_wavelength).T[complete], table.unit_of(columns[0]))
    if not (stamps.utc and (np.diff(stamps.instants[complete]) > np.timedelta64(0, "s")).all()):
        raise notes.error(f"its times must rise and have a zone; give {table.option('timezone')}")
    return Spectra(found.wavelength, found.values, stamps.instants[complete])


def _from_columns(table: Table) -> Spectra:
    notes, axes = table.notes, wavelength_columns(table) or table.numeric[:1] or table.columns[:1]
    others = [c for c in table.columns if c not in axes and not c.is_called(INDEX)]
    columns = [column for column in others if column in table.dense]
    if len(axes) > 1:
        raise notes.error(f"has several columns of wavelengths, {listed(axes)}; keep one")
    if not columns:
        raise notes.error("needs a column of wavelengths, then one for each spectrum")
    curves = rising(table, axes[0], [column.numbers() for column in columns])
    if curves.by_energy:
        raise notes.error(f"{axes[0]} is in eV; several spectra need wavelengths")
    if len({column.heading.unit for column in columns}) > 1 and table.source.unit is None:
        raise notes.error(f"its columns differ in unit; give {table.option('unit')}")
    if unused := [c for c in others if c not in columns and (c.heading.text or c.filled.any())]:
        notes.warn(f"left out {listed(unused)}: too few numbers for a spectrum")
    return _spectra(notes, curves.nm, np.array(curves.values), table.unit_of(columns[0]))


def _read_matrix(notes: Notes) -> Reading[Spectra]:
    from scipy.io import loadmat

    source = notes.source
    if source.where:
        raise notes.error(f"{notes.option('where')} does not apply to a matrix")
    try:
        if source.file.stat().st_size > MOST_UNPACKED_WORKBOOK_BYTES:
            raise ValueError("it is over the limit of 500 MB")
        variables = loadmat(source.file).values()
    except Exception as error:  # scipy raises many kinds for a damaged file
        raise notes.error(f"cannot be read as a MATLAB file: {error}") from None
    matrices = [
        array
        for array in variables
        if isinstance(array, np.ndarray)
        and array.dtype.kind == "f"
        and array.ndim == 2
        and min(array.shape) > 1
    ]
    if len(matrices) != 1 or not np.isfinite(matrices[0]).all():
        raise notes.error("must hold one matrix of finite numbers")
    if source.wavelengths is None:
        raise notes.error(
            f"has no wavelength axis; give {notes.option('wavelengths')}: first, last and step, "
            f'as "300 nm:1100 nm:5 nm"'
        )
    first, last, step = source.wavelengths
    count, matrix = round((last - first) / step) + 1, matrices[0]
    if matrix.shape.count(count) != 1:
        raise notes.error(
            f"is {matrix.shape[0]} by {matrix.shape[1]}, which does not fit {count} wavelengths"
        )
    unit = None if source.unit is None else read_unit(source.unit)
    return notes.reading(
        _spectra(
            notes,
            np.linspace(first, last, count),
            matrix.T if matrix.shape[0] == count else matrix,
            unit,
        )
    )


def _spectra(notes: Notes, nm: Floats, values: Floats, unit: Quantity | None) -> Spectra:
    absolute = unit is not None and same_kind(unit, ENERGY)
    if unit is not None and not (absolute or same_kind(unit, "")):
        raise notes.error(
            f"must be in {ENERGY} or the like, or relative; give {notes.option('unit')}"
        )
    notes.say(
        f"{len(values)} spectra over {nm[0]:g}-{nm[-1]:g} nm, "
        + ("absolute" if absolute else "relative")
    )
    scale = magnitude(unit, ENERGY) if unit is not None and absolute else 1
    return Spectra(quantity(nm, "nm"), quantity(scale * values, ENERGY if absolute else ""))
