"""A reference cell and a multispectral radiometer, each against a spectroradiometer outdoors."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from sunproof.datasets import Spectra, TimeSeries
from sunproof.procedures import (
    Demand,
    Duration,
    LogSettings,
    Measurand,
    Percentage,
    Recording,
    Settings,
    Topic,
    of_kind,
    read_with,
)
from sunproof.readers import read_any_series, read_spectra
from sunproof.units import Quantity, magnitude, quantity

_MOST_SPECTRA = 100_000
_SKY_READINGS = ("bni", "gni", "ghi", "cell", "cell_temperature", "cloud_cover")


class SkySettings(LogSettings):
    duration: Duration = quantity(3, "h")
    interval: Duration = quantity(5, "min")
    min_points: int = Field(default=10, ge=3, le=10**9, strict=True)
    albedo: Percentage = quantity(20, "%")
    # How far the sun must move among the samples of K's stability.
    min_zenith_span: Annotated[Quantity, of_kind("deg", lowest="zero")] = quantity(5, "deg")

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        if magnitude(self.duration, "s") > _MOST_SPECTRA * magnitude(self.interval, "s"):
            raise ValueError(
                f"duration / interval is more than {_MOST_SPECTRA} spectra; "
                "shorten the one or lengthen the other"
            )
        return self


def _known_reading(name: str) -> str:
    if name not in _SKY_READINGS and not re.fullmatch("channel_[1-9][0-9]?", name):
        raise ValueError(f"unknown reading; choose from {', '.join(_SKY_READINGS)}, channel_1")
    return name


class RecordedSky(Settings):
    spectra: Annotated[Recording[Spectra], read_with(read_spectra)]
    readings: dict[
        Annotated[str, AfterValidator(_known_reading)],
        Annotated[Recording[TimeSeries], read_with(read_any_series)],
    ]


TOPIC = Topic(
    measurands=[
        Measurand("clear_k", ""),
        Measurand("cloudy_k", ""),
        Measurand("clear_k_stability", "%", possible=(0, None)),
        Measurand("cloudy_k_stability", "%", possible=(0, None)),
        Measurand("ape_error", "%", possible=(0, None)),
        Measurand("par_error", "%", possible=(0, None)),
    ],
    settings={"sky": SkySettings},
    uncertainty={
        "outdoor_cell.calibration": ("%",),
        "outdoor_cell.responsivity": ("%",),
        "outdoor_cell.temperature": ("K", "%"),
        "outdoor_cell.per_kelvin": ("%",),
        "outdoor_cell.angle": ("%",),
        "outdoor_cell.beam_share": ("%",),
    },
    recorded={"sky": RecordedSky},
    demands={
        "sky": Demand(
            only_for=(
                "clear_k",
                "cloudy_k",
                "clear_k_stability",
                "cloudy_k_stability",
                "ape_error",
                "par_error",
            )
        ),
        "sky.duration": Demand("any"),
        "sky.interval": Demand("any"),
        "sky.min_points": Demand("any"),
        "sky.min_zenith_span": Demand("any"),
        "sky.albedo": Demand("any"),
    },
)
