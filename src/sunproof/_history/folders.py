"""Finds the run folders under a folder, and reads from each what history needs."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sunproof._config.settings import validate
from sunproof._evidence.folder import BEFORE_BREAK, MOVING_FOLDER, UNFINISHED_FOLDER, load
from sunproof._evidence.record import RECORD_NAME, Record
from sunproof._evidence.seal import MANIFEST_NAME

# Each may hold a record that is no run of its own: a draft, or the part before a break.
_WITH_RECORDS = {UNFINISHED_FOLDER, BEFORE_BREAK, MOVING_FOLDER}
_PARTS_OF_A_RUN = {"data", "allure-results", *_WITH_RECORDS}
_SIGNS_OF_A_RUN = {RECORD_NAME, "record.partial", "junit.xml", "allure-results", *_WITH_RECORDS}
_BULK: dict[str, Any] = {
    "tests": True,
    "events": True,
    "instruments": True,
    "measurements": {"__all__": {"details": True}},
}


def run_folders(root: Path) -> Iterator[Path]:
    """Yield every run folder under `root`.

    This includes those that have lost their record or cannot be listed, so that they are reported.
    """
    unlisted: list[OSError] = []
    seen = set()
    for name, folders, files in os.walk(root, onerror=unlisted.append, followlinks=True):
        folder = Path(name)
        if folder.resolve() in seen:
            folders.clear()
            continue
        seen.add(folder.resolve())
        folders.sort()
        names = {*folders, *files}
        if names & _SIGNS_OF_A_RUN or names >= {MANIFEST_NAME, "data"}:
            folders[:] = [it for it in folders if it not in _PARTS_OF_A_RUN]
            yield folder
    # A disk's own folders, such as lost+found, hold no runs.
    paths = (Path(error.filename) for error in unlisted)
    yield from (it for it in paths if it.name not in ("lost+found", "System Volume Information"))


def is_evidence(folder: Path) -> bool:
    """Whether a folder is a run's own.

    History adds no file to such a folder, which would then no longer verify.
    """
    return (folder / RECORD_NAME).exists() or (folder / UNFINISHED_FOLDER).exists()


def has_only_begun(folder: Path) -> bool:
    """Whether a run has started to write into a folder, and has not got as far as its record."""
    return os.path.lexists(folder / UNFINISHED_FOLDER) and not os.path.lexists(folder / RECORD_NAME)


def abridged_record(folder: Path) -> str:
    """The record as JSON, without its bulk. Raises InputError if it cannot be used."""
    record = load(folder)
    for rig in record.rigs:
        for measurement in rig.measurements:
            if measurement.uncertainty:
                measurement.uncertainty.components = []
    exclude: dict[str, Any] = {"rigs": {"__all__": _BULK}}
    text = record.model_dump_json(exclude=exclude)
    # NaN is written as null, which not every key may hold.
    validate(Record, json.loads(text), folder / RECORD_NAME)
    return text
