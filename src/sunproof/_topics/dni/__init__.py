"""A radiometer's agreement with a reference pyrheliometer, in direct normal irradiance (DNI)."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from sunproof.datasets import TimeSeries
from sunproof.errors import InputError, ReadError
from sunproof.procedures import (
    Demand,
    Duration,
    LogSettings,
    Measurand,
    Percentage,
    Recording,
    Settings,
    Setup,
    Topic,
    of_kind,
    read_with,
)
from sunproof.readers import read_any_series, read_series
from sunproof.units import Quantity, quantity, same_kind

_Angle = Annotated[Quantity, of_kind("deg", lowest="zero")]


class DniSettings(LogSettings):
    duration: Duration = quantity(1, "h")
    interval: Duration = quantity(10, "s")
    min_dni: Annotated[Quantity, of_kind("W/m2", lowest="zero")] = quantity(700, "W/m2")
    test: Literal["fiber_radiometer", "test_pyrheliometer"] = "fiber_radiometer"
    averages: int = Field(default=10, ge=1, le=1000, strict=True)
    min_points: int = Field(default=10, ge=1, le=10**9, strict=True)
    min_elevation: _Angle | None = None
    max_elevation: _Angle | None = None
    max_change: Annotated[Quantity, of_kind("%/min", highest="1e12 %/min")] | None = None
    clear_within: Percentage = quantity(5, "%")
    cloudy_within: Percentage = quantity(7, "%")
    # How far the test's clock is ahead.
    clock_offset: Annotated[Quantity, of_kind("s", lowest="any", highest="100 years")] | None = None
    # Whether the slower of two logs holds means over the interval that each timestamp ends.
    averaged: bool = False


_Series = Annotated[Recording[TimeSeries], read_with(read_series)]


class RecordedDni(Settings):
    reference: _Series
    test: _Series
    temperature: Annotated[Recording[TimeSeries], read_with(read_any_series)] | None = None
    # The reference's response time, to slow a faster test signal to.
    lag: Duration | None = None


def _check(setup: Setup) -> None:
    """Refuse a recorded log that cannot be made an irradiance, or that is given twice."""
    for side in ("reference", "test") if setup.recorded.dni else ():
        values = getattr(setup.recorded.dni, side).reading.data.values
        is_convertible = side == "test" and setup.calibration("fiber_radiometer")
        if not (same_kind(values, "W/m2") or (is_convertible and same_kind(values, "W"))):
            raise InputError(
                f"recorded.dni.{side}: is not an irradiance; give its 'unit', or for a fiber's "
                "power, a rig with a [calibration.fiber_radiometer] table"
            )
    if setup.recorded.dni and _is_one_column(setup.recorded.dni.reference, setup.recorded.dni.test):
        raise InputError(
            "the reference and the test are the same column of one file; name each radiometer's "
            "own (column numbers start at 1, and count the time's)"
        )


def _is_one_column(first: Recording[TimeSeries], second: Recording[TimeSeries]) -> bool:
    """Whether two recordings are one column, by whatever name, number or calibration."""
    if not (first.source and second.source and first.source.file.samefile(second.source.file)):
        return False
    ours, theirs = (it.reading.data.values.magnitude for it in (first, second))
    if ours.size != theirs.size:
        return False
    some = slice(None, None, ours.size // 1000 + 1)
    with np.errstate(all="ignore"):
        ratios = ours[some] / theirs[some]
        ratios = ratios[np.isfinite(ratios)]
        if not np.allclose(ratios, ratios[:1], rtol=1e-9):
            return False
    # Two columns may be in proportion too, but then they differ when they are read alike.
    alike = {"unit": first.source.unit, "sensitivity": first.source.sensitivity}
    again = second.reading
    if any(getattr(second.source, key) != value for key, value in alike.items()):
        try:
            again = read_series(second.source.model_copy(update=alike))
        except ReadError:
            return False
    is_equal = np.array_equal(again.data.values.magnitude, ours, equal_nan=True)
    return is_equal and again.understood == first.reading.understood


# These have no value without enough sun.
UNDER_THE_SUN = [
    Measurand("dni_bias", "%", signed=True),
    Measurand("dni_rmse", "%", possible=(0, None)),
    Measurand("dni_deviation", "%", signed=True, worst_of_both_signs=True),
    Measurand("dni_ratio", ""),
    Measurand("dni_points", "count", possible=(0, None)),
    Measurand("dni_energy_deviation", "%", signed=True),
    Measurand("series_ratio", ""),
    Measurand("test_sensitivity", "µV/(W/m²)"),
    Measurand("effective_core_diameter", "µm"),
    *(
        Measurand(f"{sky}_dni_{figure}", "%", signed=figure == "bias", possible=possible)
        for sky in ("clear", "cloudy")
        for figure, possible in {"bias": (None, None), "rmse": (0, None), "share": (0, 100)}.items()
    ),
]
_COMPARED = (*(it.name for it in UNDER_THE_SUN), "clock_offset")
_OF_THE_ANALYSIS = (
    "min_dni",
    "min_points",
    "min_elevation",
    "max_elevation",
    "max_change",
    "clear_within",
    "cloudy_within",
    "clock_offset",
    "averaged",
)

TOPIC = Topic(
    measurands=[
        *UNDER_THE_SUN,
        Measurand("clock_offset", "s", signed=True),
        Measurand("fiber_error_budget", "%", possible=(0, None)),
        Measurand("pyrheliometer_temperature", "°C"),
    ],
    settings={"dni": DniSettings},
    uncertainty={
        "pyrheliometer.calibration": ("%",),
        "pyrheliometer.offset": ("%", "W/m2"),
        "pyrheliometer.temperature": ("%",),
        "pyrheliometer.pointing": ("%",),
        "pyrheliometer_thermometer.calibration": ("K",),
    },
    recorded={"dni": RecordedDni},
    check=_check,
    demands={
        "dni": Demand(only_for=(*_COMPARED, "pyrheliometer_temperature")),
        "dni.duration": Demand("any"),
        "dni.interval": Demand("any"),
        "dni.averages": Demand("more"),
        "dni.test": Demand(
            only_for=(*_COMPARED, "response_time", "acceptance_angle", "alignment_error")
        ),
        **{f"dni.{key}": Demand("any") for key in _OF_THE_ANALYSIS},
    },
)
