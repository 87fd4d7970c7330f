"""The files that a rig file names, found by walking its tables."""

from collections.abc import Iterator
from typing import Any

from sunproof._calibration.curves import StatedCurve
from sunproof._config.settings import Settings
from sunproof.readers import FileSource, Reading

from .devices import StatedIV
from .recorded import Recording


def named_files(table: object, key: str = "") -> Iterator[tuple[str, FileSource, Reading[Any]]]:
    """Each with its key in the rig file, such as recorded.map."""
    if isinstance(table, Recording | StatedCurve | StatedIV):
        if table.source:
            yield key, table.source, table.reading
    elif isinstance(table, tuple):
        for number, value in enumerate(table, 1):
            yield from named_files(value, key if len(table) == 1 else f"{key}.{number}")
    elif isinstance(table, Settings | dict):
        for name, value in dict(table).items():
            yield from named_files(value, f"{key}.{name}".lstrip("."))
