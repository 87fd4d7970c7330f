"""A spectrometer's raw counts or volts, and the calibration that turns them into irradiance."""

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._questions import OpenQuestionsError
from sunproof.datasets import SpectralCurve
from sunproof.units import Quantity, magnitude, quantity, same_kind, unit_symbol

from ._choice import Sought
from ._headings import in_unit
from ._question import Answer
from ._reader import reader
from ._source import FileSource
from ._table import Table
from ._wavelengths import HEADED, choose_curve, rising

ENERGY = "W/m2/nm"
RAW_UNITS = ("count", "V", "A")
# A monochromator stops a little beyond the wavelength at which it was calibrated.
_REACH_NM = 0.5

_SIGNAL = Sought(
    "raw signal",
    marks=(lambda column: column.is_in("count"), lambda column: column.is_in("V", "A")),
    units=(*RAW_UNITS, ""),
)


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
    axis, column = choose_curve(table, Sought("calibration factors"))
    curve = rising(table, axis, [column.numbers()])
    factors = in_unit(curve.values[0], table.unit_of(column))
    table.notes.say(f"factors from {column} in {unit_symbol(factors) or 'no unit'}")
    return SpectralCurve(quantity(curve.nm, "nm"), factors)


def calibrated(table: Table) -> tuple[Floats, Quantity]:
    """Return the wavelengths that the calibration covers, and the spectrum there."""
    notes = table.notes
    axis, column = choose_curve(table, _SIGNAL)
    unit, dark = table.unit_of(column), table.named("dark_column")
    if unit is not None and not any(same_kind(unit, kind) for kind in RAW_UNITS):
        raise notes.error(
            f"{column} is not in counts, volts or amperes, so {table.option('calibration')} "
            "cannot apply"
        )
    signal = rising(table, axis, [column.numbers() - (dark.numbers() if dark else 0)])
    notes.say(f"signal from {column}, " + (f"less {dark}" if dark else "taken as dark-corrected"))
    name, curve = _calibration(table)
    known = magnitude(curve.wavelength, "nm")
    factors = np.interp(signal.nm, known, curve.values.magnitude)
    covered = (factors > 0) & (np.abs(signal.nm - signal.nm.clip(known[0], known[-1])) <= _REACH_NM)
    if covered.sum() < 2:
        raise notes.error(f"{name} covers none of its wavelengths")
    nm, product = signal.nm[covered], (signal.values[0] * factors)[covered]
    per_signal = 1.0 * curve.values.units
    if same_kind(per_signal, ""):
        return nm, quantity(product, "")
    scale = per_signal * (quantity(1.0, "count") if unit is None else unit)
    if same_kind(scale, "J"):  # Ocean's energy per count of a pixel, whose width varies
        notes.say("the result is relative, as the collection area is unknown")
        return nm, quantity(product / np.gradient(signal.nm)[covered], "")
    if same_kind(scale, f"s {ENERGY}"):
        if table.source.integration_time is None:
            raise notes.ask(
                f"the calibration is per count/s; give {table.option('integration_time')}",
                [Answer({"integration_time": "1 s"}, blanks={"integration_time": "TIME ms"})],
            )
        scale = scale / table.source.integration_time
    if same_kind(scale, ENERGY):
        return nm, quantity(product * magnitude(scale, ENERGY), ENERGY)
    if fitting := [it for it in RAW_UNITS if same_kind(per_signal * quantity(1.0, it), ENERGY)]:
        raise notes.ask(
            f"{name} is per {fitting[0]}, which {column} is not in; give {table.option('unit')}",
            [Answer({"unit": fitting[0]}, blanks={"unit": "UNIT"})],
        )
    raise notes.error(
        f"{name} must be in W/m2/nm per count, V or A, in W/m2/nm/(count/s) or µJ/count, or have "
        f"no unit, not {unit_symbol(curve.values)}"
    )


def _calibration(table: Table) -> tuple[str, SpectralCurve]:
    notes, file = table.notes, table.source.calibration
    assert file is not None
    try:
        reading = read_calibration(FileSource(file=file))
    except OpenQuestionsError as error:  # the options that it names are the spectrum's
        doubt = error.causes[0].split("? Give")[0].split("; give")[0]
        raise notes.error(
            f"its calibration is not clear ({doubt}); save that as two columns, headed as in "
            "'Wavelength (nm)' and 'Factor (W/m2/nm/count)'"
        ) from None
    notes.say(f"calibrated by {file.name}: {'; '.join(reading.understood)}")
    for warning in reading.warnings:
        notes.warn(f"{file.name}: {warning}")
    return file.name, reading.data
