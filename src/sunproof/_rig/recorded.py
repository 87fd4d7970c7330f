"""The [recorded] tables of a rig file: files that take the place of instruments."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, ValidationInfo

from sunproof import readers
from sunproof._config.settings import Area, Current, Duration, Settings
from sunproof._grid import normal_cell
from sunproof._suggest import suggest
from sunproof.datasets import IrradianceMap, Spectra, SpectralCurve, TimeSeries, Trace
from sunproof.readers import FileSource, Reading, read_any_series

from .devices import MeasuredModule, StatedIVCurve

_Data = TypeVar("_Data", covariant=True)


@dataclass(frozen=True)
class Recording(Generic[_Data]):
    source: FileSource
    reading: Reading[_Data]


def _read_with(read: Callable[[FileSource], Reading[Any]]) -> PlainValidator:
    """Files are read with the rig file, so that a bad one stops the run before a lamp is lit."""

    def validate(written: object, info: ValidationInfo) -> Recording[Any]:
        source = FileSource.model_validate(written, context=info.context)
        return Recording(source, read(source))

    return PlainValidator(validate)


_Trace = Annotated[Recording[Trace], _read_with(readers.read_trace)]
_Cell = Annotated[str, AfterValidator(normal_cell)]
# One file, or two spectrometers' to be joined.
_Spectrum = Annotated[
    tuple[Annotated[Recording[SpectralCurve], _read_with(readers.read_spectrum)], ...],
    BeforeValidator(lambda written: written if isinstance(written, list) else [written]),
    Field(min_length=1, max_length=2),
]
_Series = Annotated[Recording[TimeSeries], _read_with(readers.read_series)]


_AnySeries = Annotated[Recording[TimeSeries], _read_with(read_any_series)]
_SKY_READINGS = ("bni", "gni", "ghi", "cell", "cell_temperature", "cloud_cover")


def _known_reading(name: str) -> str:
    if name not in _SKY_READINGS and not re.fullmatch("channel_[1-9][0-9]?", name):
        raise ValueError(f"unknown reading; {suggest(name, [*_SKY_READINGS, 'channel_1'])}")
    return name


class RecordedDni(Settings):
    reference: _Series
    test: _Series
    temperature: _AnySeries | None = None


class RecordedSky(Settings):
    spectra: Annotated[Recording[Spectra], _read_with(readers.read_spectra)]
    readings: dict[Annotated[str, AfterValidator(_known_reading)], _AnySeries]


class RecordedCurrents(Settings):
    device: Current
    reference_cell: Current


class Recorded(Settings):
    # For a recorded map or sti, which has no [calibration] table to give them.
    detector_area: Area | None = None
    response_time: Duration | None = None
    map: Annotated[Recording[IrradianceMap], _read_with(readers.read_map)] | None = None
    lti: _Trace | None = None
    lti_at: dict[_Cell, _Trace] = {}  # noqa: RUF012
    sti: _Trace | None = None
    spectrum: _Spectrum | None = None
    spectrum_at: dict[_Cell, _Spectrum] = {}  # noqa: RUF012
    currents: RecordedCurrents | None = None
    # Sweeps at the reference conditions, which need no correction.
    iv: StatedIVCurve | None = None
    module: MeasuredModule | None = None
    sky: RecordedSky | None = None
    # A radiometer's signal, from the last reading before it was uncovered.
    step: _Trace | None = None
    dni: RecordedDni | None = None
    # By the name of a condition in the limits file.
    under: dict[str, "Recorded"] = {}  # noqa: RUF012
