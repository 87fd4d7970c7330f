"""Spectra: spectral irradiance, photon flux, or raw counts with a calibration."""

import numpy as np

from sunproof._numerics.constants import AVOGADRO, PLANCK, SPEED_OF_LIGHT
from sunproof._numerics.floats import Floats
from sunproof.datasets import SpectralCurve
from sunproof.units import Quantity, magnitude, quantity, same_kind, unit_symbol

from ._column import Column
from ._headings import in_unit
from ._light import warn_if_implausible
from ._reader import reader
from ._source import FileSource
from ._table import Table
from ._wavelengths import HEADED, choose_curve, rising

_ENERGY, _PHOTONS = "W/m2/nm", "mol/m2/s/nm"
_JOULE_NM_PER_MOLE = AVOGADRO * PLANCK * SPEED_OF_LIGHT * 1e9
_SIMULATOR_NM = (300, 1200)
_LONGEST_DARK_END_NM = 50


@reader("spectrum", HEADED)
def read_spectrum(table: Table) -> SpectralCurve:
    """Read one spectrum from a file.

    Parameters
    ----------
    source : FileSource, str or Path
        A file with a column of wavelengths and one of spectral irradiance, photon flux or relative
        values; or of raw counts, which need the `calibration` option.
        `FileSource.options_of("spectrum")` lists the options that apply.

    Returns
    -------
    Reading of SpectralCurve
        Against rising wavelengths in nm: in W/m²/nm, or relative. A photon flux is multiplied by h
        c / λ. Negative values are kept. It warns of values taken as relative for want of a unit,
        and of a total outside 0.01-5000 W/m².

    Raises
    ------
    ReadError
        If the file or its calibration cannot be understood, the values may be counts or photons but
        are not marked as such, a wavelength has two different values, or the spectrum is zero.
    """
    if table.source.calibration:
        nm, values = _from_counts(table)
    else:
        for option in ("integration_time", "dark_column"):
            if getattr(table.source, option) is not None:
                raise table.notes.error(
                    f"{table.option(option)} needs {table.option('calibration')}"
                )
        axis, column = choose_curve(
            table,
            "spectrum",
            lambda c: c.is_in(_ENERGY),
            lambda c: c.is_in(_PHOTONS),
            lambda c: c.is_called("irradiance"),
        )
        nm, numbers = rising(table, axis, [column.numbers()])
        values = _as_energy(table, column, nm, numbers)
    measured = _measured_part(table, nm, values.magnitude)
    nm, values = nm[measured], values[measured]
    if same_kind(values, _ENERGY):
        total = float(np.trapezoid(values.magnitude, nm))
        table.notes.say(f"{total:.5g} W/m² in all")
        warn_if_implausible(table, total, "adds up to")
    if negative := int((values.magnitude < 0).sum()):
        table.notes.say(f"{negative} negative values, which are taken as noise")
    return SpectralCurve(quantity(nm, "nm"), values)


@reader("calibration", HEADED)
def read_calibration(table: Table) -> SpectralCurve:
    """Read a spectrometer's calibration factors from a file.

    Parameters
    ----------
    source : FileSource, str or Path
        A file with a column of wavelengths and one of factors.
        `FileSource.options_of("calibration")` lists the options that apply.

    Returns
    -------
    Reading of SpectralCurve
        The factors against rising wavelengths in nm. They are in the unit that the file or the
        `unit` option states, such as W/m²/nm/count, and dimensionless if there is none.

    Raises
    ------
    ReadError
        If the file cannot be understood, or a wavelength has two different values.
    """
    axis, column = choose_curve(table, "calibration factors")
    nm, numbers = rising(table, axis, [column.numbers()])
    unit = table.unit_of(column)
    factors = in_unit(numbers, unit)
    table.notes.say(f"factors from {column} in {unit_symbol(factors) or 'no unit'}")
    return SpectralCurve(quantity(nm, "nm"), factors)


def _as_energy(table: Table, column: Column, nm: Floats, numbers: Floats) -> Quantity:
    notes, unit = table.notes, table.unit_of(column)
    if unit is not None and same_kind(unit, _ENERGY):
        notes.say(f"spectrum from {column} in {unit.units:~P}")
        return quantity(numbers * magnitude(unit, _ENERGY), _ENERGY)
    if unit is not None and same_kind(unit, _PHOTONS):
        notes.say(f"spectrum from {column} as photon flux, converted to energy")
        return quantity(numbers * magnitude(unit, _PHOTONS) * _JOULE_NM_PER_MOLE / nm, _ENERGY)
    if unit is None:
        usable = not (table.vendor.needs_unit or column.is_called("photons?|quanta|counts?|raw"))
    else:
        usable = any(same_kind(unit, kind) for kind in ("", "W/m2", "W/nm", "W"))
    if not usable:
        raise notes.error(
            f"{column} is not marked as spectral irradiance; give {table.option('unit')} "
            '(such as "µW/cm2/nm", "µmol/m2/s/nm" or "relative"), or for raw counts '
            f"{table.option('calibration')}"
        )
    notes.say(f"relative spectrum from {column}")
    if unit is None or not same_kind(unit, ""):
        notes.warn(
            f"{column} has no unit of spectral irradiance, and is taken as relative energy per "
            f"nm; if it is photons or raw counts, give {table.option('unit')} or "
            f"{table.option('calibration')}"
        )
    return quantity(numbers, "")


def _from_counts(table: Table) -> tuple[Floats, Quantity]:
    notes, source = table.notes, table.source
    axis, column = choose_curve(table, "counts", lambda c: c.is_in("count"))
    unit, dark = table.unit_of(column), table.named("dark_column")
    if unit is not None and not same_kind(unit, "count"):
        raise notes.error(
            f"{column} is not in counts, so {table.option('calibration')} cannot apply"
        )
    nm, counts = rising(table, axis, [column.numbers() - (dark.numbers() if dark else 0)])
    assert source.calibration is not None
    calibration = read_calibration(FileSource(file=source.calibration))
    curve = calibration.data
    factors = np.interp(nm, magnitude(curve.wavelength, "nm"), curve.values.magnitude, 0, 0)
    covered = factors > 0
    if covered.sum() < 2:
        raise notes.error(f"{source.calibration.name} covers none of its wavelengths")
    notes.say(f"counts from {column}, " + (f"less {dark}" if dark else "taken as dark-corrected"))
    notes.say(f"calibrated by {source.calibration.name}: {'; '.join(calibration.understood)}")
    for warning in calibration.warnings:
        notes.warn(f"{source.calibration.name}: {warning}")
    product = (counts * factors * quantity(1.0, "count") * curve.values.units)[covered]
    if same_kind(product, "J"):  # Ocean's energy per count of a pixel, whose width varies
        notes.say("the result is relative, as the collection area is unknown")
        return nm[covered], quantity(product.magnitude / np.gradient(nm)[covered], "")
    if same_kind(product, "count"):
        return nm[covered], quantity(product.magnitude, "")
    if same_kind(product, f"s {_ENERGY}"):
        if source.integration_time is None:
            raise notes.error(
                f"the calibration is per count/s; give {table.option('integration_time')}"
            )
        product = product / source.integration_time
    if not same_kind(product, _ENERGY):
        raise notes.error(
            f"{source.calibration.name} must be in W/m2/nm/count, W/m2/nm/(count/s), µJ/count or "
            f"no unit, not {unit_symbol(curve.values)}"
        )
    return nm[covered], quantity(magnitude(product, _ENERGY), _ENERGY)


def _measured_part(table: Table, nm: Floats, values: Floats) -> slice:
    """Return the part to keep. Exact zeros at the ends may be wavelengths never measured."""
    lit = np.flatnonzero(values)
    if lit.size < 2:
        raise table.notes.error("the spectrum is zero throughout")
    span = f"{nm[lit[0]]:g}-{nm[lit[-1]]:g} nm"
    if table.vendor.pads_with_zeros and lit[-1] - lit[0] + 1 < nm.size:
        table.notes.say(f"dropped the zeros outside the calibrated range, {span}")
        return slice(lit[0], lit[-1] + 1)
    ends = np.clip(nm[[0, lit[0], lit[-1], -1]], *_SIMULATOR_NM)
    if max(ends[1] - ends[0], ends[3] - ends[2]) > _LONGEST_DARK_END_NM:
        table.notes.warn(f"the spectrum is exactly zero outside {span}; was it measured there?")
    return slice(None)
