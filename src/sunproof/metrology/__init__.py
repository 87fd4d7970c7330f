"""The calculations, as pure functions of quantities: no files, no pytest, no instruments.

An argument may be in any unit of the kind that its description names. One of another kind, or a
bare number, raises UnitError. Data that cannot support a figure raise DataError.

Spectral integrals use the trapezoid rule. A curve is "unusable" if it has fewer than two points, no
value above zero, or one that is NaN, infinite or an overflow code; in a usable one, negative values
count as zero. A spectrum "covers" a range if it reaches both ends and has no step over 30 nm
between them.
"""

from ._alignment import align, find_clock_offset, match_lag
from ._currents import integrated_current
from ._fiber import (
    fiber_correction_curve,
    fiber_correction_factor,
    fiber_dni,
    fiber_worst_case_error,
    following_correction_factor,
    unity_wavelengths,
)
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
from ._mismatch import (
    corrected_jsc,
    effective_irradiance,
    mismatch_factor,
    mismatch_factors,
)
from ._module import DataSheet, ModuleModel, module_model
from ._multispectral import (
    SensorDesign,
    SensorSet,
    design_sensors,
    direct_method_error,
    spectral_errors,
)
from ._radiometers import DniComparison, compare_dni, thermistor_temperature
from ._reference_cell import CellFactors, CellLog, cell_factors
from ._series import SeriesComparison, compare_in_series
from ._spectra import (
    band_shares,
    join_spectra,
    reference_spectrum,
    spectral_coverage,
    spectral_deviation,
)
from ._spread import instability, largest_uniform_area, nonuniformity, worst_window
from ._sun import Site, sun_position
from ._translation import Coefficients, translate_iv
from ._useful import (
    active_fraction,
    photon_absorption_rate,
    useful_fraction,
    weighted_useful_fraction,
)

__all__ = [
    "CellFactors",
    "CellLog",
    "Coefficients",
    "DataSheet",
    "DniComparison",
    "IVFigures",
    "ModuleModel",
    "SensorDesign",
    "SensorSet",
    "SeriesComparison",
    "Site",
    "active_fraction",
    "align",
    "at_illuminance",
    "average_photon_energy",
    "band_shares",
    "cell_factors",
    "cie_illuminant",
    "compare_dni",
    "compare_in_series",
    "corrected_jsc",
    "correlated_colour_temperature",
    "design_sensors",
    "direct_method_error",
    "effective_irradiance",
    "fiber_correction_curve",
    "fiber_correction_factor",
    "fiber_dni",
    "fiber_worst_case_error",
    "find_clock_offset",
    "flash_window",
    "following_correction_factor",
    "illuminance",
    "instability",
    "integrated_current",
    "iv_figures",
    "join_spectra",
    "largest_uniform_area",
    "match_lag",
    "mismatch_factor",
    "mismatch_factors",
    "module_model",
    "nonuniformity",
    "photon_absorption_rate",
    "photopic_response",
    "reference_spectrum",
    "remove_drift",
    "spectral_coverage",
    "spectral_deviation",
    "spectral_errors",
    "split_sweeps",
    "sun_position",
    "thermistor_temperature",
    "translate_iv",
    "unity_wavelengths",
    "useful_fraction",
    "weighted_useful_fraction",
    "white_led_spectrum",
    "without_clipped",
    "worst_window",
]
