"""The plots that a record lists, read from its folder and from nowhere else."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from sunproof._evidence.folder import inside
from sunproof._evidence.record import Outcome, Record

_PNG_START, _PNG_END = b"\x89PNG\r\n\x1a\n", b"IEND\xaeB`\x82"


def plots_of(test: Outcome) -> Iterator[str]:
    return (file for step in test.steps for file in step.files if file.lower().endswith(".png"))


def read_pictures(record: Record, folder: Path) -> tuple[dict[str, bytes], list[str]]:
    """Read the record's plots.

    Returns those that can be shown, by their path in the record, and a message for each of the
    rest.
    """
    files = [file for rig in record.rigs for test in rig.tests for file in plots_of(test)]
    found = {file: _read(folder.resolve(), file) for file in files}
    return {file: png for file, png in found.items() if png}, [
        f"the plot {file} is missing, damaged or outside the run's folder"
        for file, png in found.items()
        if not png
    ]


def _read(folder: Path, file: str) -> bytes | None:
    with suppress(OSError, ValueError, RuntimeError):
        if (path := inside(folder, file)).is_file():
            content = path.read_bytes()
            if content.startswith(_PNG_START) and content.endswith(_PNG_END):
                return content
    return None
