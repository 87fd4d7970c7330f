"""Data that a rig file gives: written out in it, or read from a file that it names."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import PlainValidator, ValidationInfo

from sunproof.readers import FileSource, Reading

_Data = TypeVar("_Data", covariant=True)


@dataclass(frozen=True)
class Recording(Generic[_Data]):
    """Data that a rig file gives in place of a measurement. `Bench.play` returns the data.

    Attributes
    ----------
    reading : Reading
        The data, with what was understood of their file.
    source : FileSource or None
        The file, or None if the data are written out in the rig file.
    """

    reading: Reading[_Data]
    source: FileSource | None = None


def read_with(read: Callable[[FileSource], Reading[Any]]) -> PlainValidator:
    """Make the validator of a key that names a file: `Annotated[Recording, read_with(read_map)]`.

    `read` is given the file with its options, and returns a Reading. It is called as the rig file
    is read, so that a bad file stops the run before a lamp is lit. The evidence keeps a copy.
    """

    def validate(written: object, info: ValidationInfo) -> Recording[Any]:
        source = FileSource.model_validate(written, context=info.context)
        return Recording(read(source), source)

    return PlainValidator(validate)
