"""The calculations, as pure functions of quantities: no files, no pytest, no instruments."""

from ._fiber import fiber_correction_factor, fiber_dni
from ._iv import IVFigures, iv_figures, split_sweeps, without_clipped
from ._lamps import flash_window, remove_drift
from ._light import (
    at_illuminance,
    average_photon_energy,
    cie_illuminant,
    correlated_colour_temperature,
    illuminance,
    photopic_response,
    white_led_spectrum,
)
from ._mismatch import corrected_jsc, effective_irradiance, integrated_current, mismatch_factor
from ._module import DataSheet, ModuleModel, module_model
from ._radiometers import DniComparison, compare_dni, thermistor_temperature
from ._spectra import (
    band_shares,
    join_spectra,
    reference_spectrum,
    spectral_coverage,
    spectral_deviation,
)
from ._spread import instability, largest_uniform_area, nonuniformity
from ._translation import Coefficients, translate_iv

__all__ = [
    "Coefficients",
    "DataSheet",
    "DniComparison",
    "IVFigures",
    "ModuleModel",
    "at_illuminance",
    "average_photon_energy",
    "band_shares",
    "cie_illuminant",
    "compare_dni",
    "corrected_jsc",
    "correlated_colour_temperature",
    "effective_irradiance",
    "fiber_correction_factor",
    "fiber_dni",
    "flash_window",
    "illuminance",
    "instability",
    "integrated_current",
    "iv_figures",
    "join_spectra",
    "largest_uniform_area",
    "mismatch_factor",
    "module_model",
    "nonuniformity",
    "photopic_response",
    "reference_spectrum",
    "remove_drift",
    "spectral_coverage",
    "spectral_deviation",
    "split_sweeps",
    "thermistor_temperature",
    "translate_iv",
    "white_led_spectrum",
    "without_clipped",
]
