"""A simulator's spectrum: its match in each band, its coverage and its deviation."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from sunproof._topics._shared.terms import CorrelationLength
from sunproof.datasets import SpectralCurve
from sunproof.procedures import Demand, Measurand, Position, Recording, Settings, Topic, read_with
from sunproof.readers import read_spectrum

_MOST_EXPOSURES = 10_000_000


class SpectrumSettings(Settings):
    points: tuple[Position, ...] = Field(default=(), max_length=10_000)
    averages: int = Field(default=10, ge=1, le=100_000, strict=True)

    @model_validator(mode="after")
    def _can_finish(self) -> Self:
        if len(self.points) * self.averages > _MOST_EXPOSURES:
            raise ValueError(f"points × averages is more than {_MOST_EXPOSURES} exposures")
        return self


# One file, or two spectrometers' to be joined.
_Files = Annotated[
    tuple[Annotated[Recording[SpectralCurve], read_with(read_spectrum)], ...],
    BeforeValidator(lambda written: written if isinstance(written, list) else [written]),
    Field(min_length=1, max_length=2),
]

TOPIC = Topic(
    measurands=[
        Measurand("spectral_match", "", needs=("spectrum",), possible=(0, None)),
        Measurand("spc", "%", title="Spectral coverage", needs=("spectrum",), possible=(0, 100)),
        Measurand("spd", "%", title="Spectral deviation", needs=("spectrum",), possible=(0, None)),
    ],
    settings={"spectrum": SpectrumSettings},
    uncertainty={
        "spectrometer.calibration": ("%",),
        "spectrometer.correlation_length": CorrelationLength,
        "spectrometer.linearity": ("%",),
        "spectrometer.wavelength": ("nm",),
    },
    recorded={"spectrum": _Files, "spectrum_at": dict[Position, _Files]},
    demands={
        "spectrum": Demand(only_for=("spectrum",)),
        "spectrum.points": Demand("any"),
        "spectrum.averages": Demand("more"),
    },
)
