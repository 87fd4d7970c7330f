"""Spectra: spectral irradiance, photon flux, or a raw signal with a calibration."""

from contextlib import suppress

import numpy as np

from sunproof._numerics.constants import AVOGADRO, PLANCK, SPEED_OF_LIGHT
from sunproof._numerics.curves import PHOTON_EV_NM
from sunproof._numerics.floats import Floats
from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError
from sunproof.metrology import illuminance
from sunproof.units import Quantity, magnitude, quantity, same_kind

from ._choice import Sought
from ._column import Column
from ._light import PLAUSIBLE_IRRADIANCE, warn_if_implausible
from ._names import NOT_MEASURED, WATCHING
from ._question import Answer, QuestionError, each_of
from ._raw_spectrum import ENERGY, RAW_UNITS, calibrated
from ._reader import reader
from ._sideways import upright_table
from ._stated import stated_values
from ._table import Table, known
from ._wavelengths import HEADED, Curves, choose_curve, rising

_PHOTONS = "mol/m2/s/nm"
_PER_EV = ("W/m2/eV", "mol/m2/s/eV")
_RELATIVE = ("", "W/m2", "W/nm", "W")
_USUAL = ("W/m2/nm", "mW/m2/nm", "µW/cm2/nm")
_USUAL_UNITS = [Answer({"unit": ENERGY}, blanks={"unit": "UNIT"})]
_STANDARDS = r"am ?(0|1[.,]?5) ?[gd]?|(astm|iec) ?[ge]?\d*|g ?173|e ?490|targets?"
_OTHER_CURVES = r"transmi\w*|reflect\w*|absor[bp]\w*|transfer|cumul\w*|integra(l|ted)|wave ?number"
_JOULE_NM_PER_MOLE = AVOGADRO * PLANCK * SPEED_OF_LIGHT * 1e9
_AS_STATED = 0.03
_SIMULATOR_NM = (300, 1200)
_LONGEST_DARK_END_NM = 50


def _is_raw(column: Column) -> bool:
    return column.is_in(*RAW_UNITS) or column.is_called("counts?|raw")


def _counts_photons(column: Column) -> bool:
    return column.is_in(_PHOTONS) or (column.unit is None and column.is_called("photons?|quanta"))


_SOUGHT = Sought(
    "spectrum",
    marks=(
        lambda column: column.is_in(ENERGY, _PER_EV[0]),
        lambda column: column.is_in(_PHOTONS, _PER_EV[1]),
        lambda column: column.is_called("irradiance"),
    ),
    units=(ENERGY, _PHOTONS, *_PER_EV, *_RELATIVE, *RAW_UNITS, "mol/m2/s"),
    unmeasured=f"{NOT_MEASURED}|{_STANDARDS}",
    is_other=lambda column: column.is_called(_OTHER_CURVES) and not column.is_in(ENERGY),
    is_unlike=lambda column: known(column).max() <= 0,
    is_companion=lambda column: column.is_called("sun(light)?|extraterr\\w*|etr|global|direct"),
    accompanies=lambda rival, _: _is_raw(rival) or rival.is_called(f"{WATCHING}|factor"),
)


@reader("spectrum", HEADED)
def read_spectrum(table: Table) -> SpectralCurve:
    """Read one spectrum from a file.

    Parameters
    ----------
    source : FileSource, str or Path
        A file with a column of wavelengths and one of spectral irradiance, photon flux or relative
        values; or of raw counts or volts, which need the `calibration` option.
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
    table = upright_table(table)
    if table.source.calibration:
        nm, values = calibrated(table)
    else:
        for option in ("integration_time", "dark_column"):
            if getattr(table.source, option) is not None:
                raise table.notes.error(
                    f"{table.option(option)} needs {table.option('calibration')}"
                )
        axis, column = choose_curve(table, _SOUGHT, _counts_photons, power=-1)
        curve = rising(table, axis, [column.numbers()])
        nm, values = curve.nm, _as_energy(table, column, curve)
    measured = _measured_part(table, nm, values.magnitude)
    nm, values = nm[measured], values[measured]
    if same_kind(values, ENERGY):
        total = float(np.trapezoid(values.magnitude, nm))
        table.notes.say(f"{total:.5g} W/m² in all")
        warn_if_implausible(table, total, "adds up to")
    if negative := int((values.magnitude < 0).sum()):
        table.notes.say(f"{negative} negative values, which are taken as noise")
    return SpectralCurve(quantity(nm, "nm"), values)


def _as_energy(table: Table, column: Column, curve: Curves) -> Quantity:
    notes, unit = table.notes, table.unit_of(column, _USUAL_UNITS)
    nm, numbers = curve.nm, curve.values[0]
    if unit is None and not _is_raw(column) and (shown := _unit_by_illuminance(table, curve)):
        notes.say(f"{column} is in {shown}, by the illuminance that is stated")
        unit = quantity(1.0, shown)
    if unit is not None and any(same_kind(unit, kind) for kind in _PER_EV):
        notes.say("the values are per eV, and are converted to values per nm")
        numbers, unit = numbers * PHOTON_EV_NM / nm**2, unit * quantity(1.0, "eV/nm")
    if unit is not None and same_kind(unit, ENERGY):
        notes.say(f"spectrum from {column} in {unit.units:~P}")
        return quantity(numbers * magnitude(unit, ENERGY), ENERGY)
    if unit is not None and same_kind(unit, _PHOTONS):
        notes.say(f"spectrum from {column} as photon flux, converted to energy")
        return quantity(numbers * magnitude(unit, _PHOTONS) * _JOULE_NM_PER_MOLE / nm, ENERGY)
    if curve.by_energy and table.source.unit is None:
        raise notes.ask(
            f"is {column} per nm or per eV? Give {table.option('unit')}",
            each_of("unit", ENERGY, _PER_EV[0]),
        )
    if unit is None:
        usable = not (table.vendor.needs_unit or _is_raw(column) or _counts_photons(column))
    else:
        usable = any(same_kind(unit, kind) for kind in _RELATIVE)
    if not usable:
        raise _which_unit(table, column, float(np.trapezoid(numbers, nm)))
    notes.say(f"relative spectrum from {column}")
    if unit is None or not same_kind(unit, ""):
        notes.warn(
            f"{column} has no unit of spectral irradiance, and is taken as relative energy per "
            f"nm; if it is photons or raw counts, give {table.option('unit')} or "
            f"{table.option('calibration')}"
        )
    return quantity(numbers, "")


def _unit_by_illuminance(table: Table, curve: Curves) -> str | None:
    """Return the unit in which the spectrum has the illuminance that the file states, if any."""
    numbers = curve.values[0]
    stated = list(stated_values(table, "lux|illuminance|ev?", "lx"))
    if not stated or numbers.max() in (1, 100):  # a normalised spectrum may fit by chance
        return None
    with suppress(DataError):
        spectrum = SpectralCurve(quantity(curve.nm, "nm"), quantity(numbers, ENERGY))
        lux = magnitude(illuminance(spectrum), "lx")
        for unit in _USUAL:
            scaled = lux * magnitude(quantity(1.0, unit), ENERGY)
            if any(abs(scaled - value) < _AS_STATED * value for value in stated):
                return unit
    return None


def _which_unit(table: Table, column: Column, total: float) -> QuestionError:
    """Return the question for values that may be raw, offering only units that fit their size."""
    raw = Answer({"calibration": "FILE"}, "a raw signal", {"calibration": "FILE"})
    low, high = PLAUSIBLE_IRRADIANCE
    units = [it for it in _USUAL if low <= total * magnitude(quantity(1.0, it), ENERGY) <= high]
    answers = [Answer({"unit": unit}, "calibrated irradiance") for unit in units]
    if _counts_photons(column):
        answers = each_of("unit", "µmol/m2/s/nm", "photons/m2/s/nm", "photons/cm2/s/nm")
    elif _is_raw(column):
        answers = []  # calling it relative would class the spectrometer's own response
    return table.notes.ask(
        f"{column} is not marked as spectral irradiance; give {table.option('unit')} "
        '(such as "µW/cm2/nm", "µmol/m2/s/nm" or "relative") if it is calibrated, or else '
        f"{table.option('calibration')}",
        [raw, *answers],
    )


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
