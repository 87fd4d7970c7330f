"""The calculations, as pure functions of quantities: no files, no pytest, no instruments."""

from ._fiber import fiber_correction_factor, fiber_dni
from ._lamps import flash_window, remove_drift
from ._mismatch import corrected_jsc, effective_irradiance, mismatch_factor
from ._radiometers import DniComparison, compare_dni, thermistor_temperature
from ._spectra import (
    band_shares,
    join_spectra,
    reference_spectrum,
    spectral_coverage,
    spectral_deviation,
)
from ._spread import instability, largest_uniform_area, nonuniformity

__all__ = [
    "DniComparison",
    "band_shares",
    "compare_dni",
    "corrected_jsc",
    "effective_irradiance",
    "fiber_correction_factor",
    "fiber_dni",
    "flash_window",
    "instability",
    "join_spectra",
    "largest_uniform_area",
    "mismatch_factor",
    "nonuniformity",
    "reference_spectrum",
    "remove_drift",
    "spectral_coverage",
    "spectral_deviation",
    "thermistor_temperature",
]
