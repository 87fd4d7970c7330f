"""The files that a rig file names, found by walking its tables."""

from collections.abc import Iterator
from typing import Any

from sunproof._calibration.recording import Recording
from sunproof._config.settings import Settings
from sunproof.readers import FileSource, Reading


def named_files(table: object, key: str = "") -> Iterator[tuple[str, FileSource, Reading[Any]]]:
    """Yield each file in a table with its key, such as recorded.map, and what was read from it."""
    if isinstance(table, Recording):
        if table.source:
            yield key, table.source, table.reading
    elif isinstance(table, tuple):
        for number, value in enumerate(table, 1):
            yield from named_files(value, key if len(table) == 1 else f"{key}.{number}")
    elif isinstance(table, Settings | dict):
        for name, value in dict(table).items():
            yield from named_files(value, f"{key}.{name}".lstrip("."))
