"""The measurements that sunproof's own scenarios and checks make."""

from sunproof._evidence.record import FIRST_REVISION
from sunproof._evidence.record import family as family
from sunproof._evidence.revisions import analysis

SIMULATOR_CLASS = "simulator_class"
LARGEST_AREA = "largest_area_"

_OF_A_MODULE = [
    f"{it}_{name}_deviation" for it in ("outdoor", "model") for name in ("pmax", "curve")
]

_BY_SKY = [f"{sky}_dni_{name}" for sky in ("clear", "cloudy") for name in ("bias", "rmse", "share")]
# These have no value without enough sun.
DNI_FIGURES = (
    *("dni_bias", "dni_rmse", "dni_deviation", "dni_ratio", "dni_points", "dni_energy_deviation"),
    *("series_ratio", "test_sensitivity", "effective_core_diameter", *_BY_SKY),
)

# Each with the unit it is reported in, written so that pint reads it.
UNITS = {
    "nonuniformity": "%",
    "irradiance": "W/m²",
    "irradiance_deviation": "%",
    "irradiance_variation": "W/m²",
    **{LARGEST_AREA + grade: "count" for grade in ("A+", "A", "B", "C")},
    "lti": "%",
    "sti": "%",
    "spectral_match": "",
    "spc": "%",
    "spd": "%",
    SIMULATOR_CLASS: "",
    "mismatch_factor": "",
    "effective_irradiance": "",
    "isc": "mA",
    "jsc": "mA/cm²",
    "jsc_from_eqe": "mA/cm²",
    "jsc_deviation": "%",
    "jsc_agreement": "%",
    "lux_meter_error": "%",
    "reference_cell_nonlinearity": "%",
    "voc": "V",
    "fill_factor": "%",
    "pmax": "mW",
    "pmax_density": "mW/cm²",
    "efficiency": "%",
    "hysteresis": "%",
    **dict.fromkeys(_OF_A_MODULE, "%"),
    "illuminance": "lx",
    "cct": "K",
    "ape": "eV",
    "cell_temperature": "°C",
    "dni_bias": "%",
    "dni_rmse": "%",
    "dni_deviation": "%",
    "dni_ratio": "",
    "dni_points": "count",
    "dni_energy_deviation": "%",
    **dict.fromkeys(_BY_SKY, "%"),
    "clock_offset": "s",
    "series_ratio": "",
    "test_sensitivity": "µV/(W/m²)",
    "effective_core_diameter": "µm",
    "fiber_error_budget": "%",
    "response_time": "s",
    "tracker_pointing_error": "deg",
    "tracker_clock_error": "s",
    "tracker_site_error": "km",
    "acceptance_angle": "deg",
    "alignment_error": "deg",
    "clear_k": "",
    "cloudy_k": "",
    "clear_k_stability": "%",
    "cloudy_k_stability": "%",
    "ape_error": "%",
    "par_error": "%",
    "pyrheliometer_temperature": "°C",
}

# These may be limited over named areas of the plane.
PER_AREA = ("nonuniformity", "irradiance", "irradiance_deviation", SIMULATOR_CLASS)

# Errors of either sign: a lone max bounds their size, or a dead sensor would pass with -100 %.
SIGNED = (
    "dni_energy_deviation",
    "clear_dni_bias",
    "cloudy_dni_bias",
    "clock_offset",
    "tracker_clock_error",
    "alignment_error",
    "dni_bias",
    "dni_deviation",
    "irradiance_deviation",
    "irradiance_variation",
    "jsc_deviation",
    "lux_meter_error",
    "hysteresis",
    "outdoor_pmax_deviation",
    "model_pmax_deviation",
)


# These need the lamp's spectrum, and so a dark spectrum before the lamp is lit.
NEED_SPECTRUM = (
    *("spectral_match", "spc", "spd", SIMULATOR_CLASS, "illuminance", "cct", "ape"),
    *("mismatch_factor", "effective_irradiance", "isc", "jsc", "jsc_deviation", "jsc_agreement"),
    *("lux_meter_error", "reference_cell_nonlinearity"),
    *("voc", "fill_factor", "pmax", "pmax_density", "efficiency", "hysteresis"),
)


def is_reserved(name: str) -> bool:
    """Whether a name has always been sunproof's. A laboratory may have taken any other first."""
    return family(name) in analysis().measurements[FIRST_REVISION]
