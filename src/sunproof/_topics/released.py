"""What sunproof.procedures has offered of these topics since the first release."""

from .dni.assess import assess_dni
from .dni.take import DniLog, fiber_error_budget, log_dni
from .indoor.assess import assess_lamp_agreement, assess_linearity
from .indoor.light import assess_light
from .indoor.take import LampComparison, compare_lamps
from .instability.assess import assess_long_term_instability, assess_short_term_instability
from .instability.take import log_irradiance, sample_ripple
from .iv.assess import assess_iv, assess_sweeps
from .iv.plots import draw_iv_curves
from .iv.take import Sweeps, recorded_sweeps, sweep, translation
from .jsc.assess import assess_cell_temperature, assess_jsc, assess_responsivity
from .jsc.circumstances import LinearityLog
from .jsc.described import Responsivities, junctions, responsivities
from .jsc.exposure import log_linearity
from .jsc.mismatch import Mismatch, assess_junctions, assess_mismatch, find_mismatch
from .jsc.take import CellCurrents, measure_cell_temperature, measure_currents
from .lamp.take import warm_up
from .module.assess import assess_module
from .module.take import ModuleSweep, module_references, sweep_module
from .optics.assess import assess_acceptance, assess_response_time
from .optics.take import OffPointing, log_steps, point_off
from .simulator_class.assess import assess_simulator_class
from .sky.assess import assess_multispectral, assess_reference_cell
from .sky.plots import draw_cell_factors, draw_spectral_errors
from .sky.take import SkyLog, log_sky, multispectral_design, outdoor_cell_curves
from .spectrum.assess import assess_spectrum
from .spectrum.take import measure_spectra, measure_spectrum
from .tracker.assess import assess_tracker
from .tracker.take import TrackerLog, check_tracker
from .uniformity.assess import assess_uniformity
from .uniformity.take import scan_plane

__all__ = [
    "CellCurrents",
    "DniLog",
    "LampComparison",
    "LinearityLog",
    "Mismatch",
    "ModuleSweep",
    "OffPointing",
    "Responsivities",
    "SkyLog",
    "Sweeps",
    "TrackerLog",
    "assess_acceptance",
    "assess_cell_temperature",
    "assess_dni",
    "assess_iv",
    "assess_jsc",
    "assess_junctions",
    "assess_lamp_agreement",
    "assess_light",
    "assess_linearity",
    "assess_long_term_instability",
    "assess_mismatch",
    "assess_module",
    "assess_multispectral",
    "assess_reference_cell",
    "assess_response_time",
    "assess_responsivity",
    "assess_short_term_instability",
    "assess_simulator_class",
    "assess_spectrum",
    "assess_sweeps",
    "assess_tracker",
    "assess_uniformity",
    "check_tracker",
    "compare_lamps",
    "draw_cell_factors",
    "draw_iv_curves",
    "draw_spectral_errors",
    "fiber_error_budget",
    "find_mismatch",
    "junctions",
    "log_dni",
    "log_irradiance",
    "log_linearity",
    "log_sky",
    "log_steps",
    "measure_cell_temperature",
    "measure_currents",
    "measure_spectra",
    "measure_spectrum",
    "module_references",
    "multispectral_design",
    "outdoor_cell_curves",
    "point_off",
    "recorded_sweeps",
    "responsivities",
    "sample_ripple",
    "scan_plane",
    "sweep",
    "sweep_module",
    "translation",
    "warm_up",
]
