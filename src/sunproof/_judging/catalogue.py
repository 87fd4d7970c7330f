"""The measurements that sunproof's own scenarios and checks make."""

SIMULATOR_CLASS = "simulator_class"
LARGEST_AREA = "largest_area_"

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
    "cell_temperature": "°C",
    "dni_bias": "%",
    "dni_rmse": "%",
    "dni_deviation": "%",
    "dni_ratio": "",
    "dni_points": "count",
    "pyrheliometer_temperature": "°C",
}

# These may be limited over named areas of the plane.
PER_AREA = ("nonuniformity", "irradiance", "irradiance_deviation", SIMULATOR_CLASS)

# Errors of either sign: a lone max bounds their size, or a dead sensor would pass with -100 %.
SIGNED = ("dni_bias", "dni_deviation", "irradiance_deviation", "irradiance_variation")


def family(name: str) -> str:
    """nonuniformity, for nonuniformity.centre."""
    return name.partition(".")[0]
