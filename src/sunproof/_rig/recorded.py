"""The [recorded] tables of a rig file: files that take the place of instruments."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from pydantic import AfterValidator, PlainValidator, ValidationInfo

from sunproof import readers
from sunproof._grid import normal_cell
from sunproof._settings import Current, Settings
from sunproof.datasets import IrradianceMap, SpectralCurve, TimeSeries, Trace
from sunproof.readers import FileSource, Reading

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
_Series = Annotated[Recording[TimeSeries], _read_with(readers.read_series)]


class RecordedDni(Settings):
    reference: _Series
    test: _Series


class RecordedCurrents(Settings):
    device: Current
    reference_cell: Current


class Recorded(Settings):
    map: Annotated[Recording[IrradianceMap], _read_with(readers.read_map)] | None = None
    lti: _Trace | None = None
    lti_at: dict[Annotated[str, AfterValidator(normal_cell)], _Trace] = {}  # noqa: RUF012
    sti: _Trace | None = None
    spectrum: Annotated[Recording[SpectralCurve], _read_with(readers.read_spectrum)] | None = None
    currents: RecordedCurrents | None = None
    dni: RecordedDni | None = None
