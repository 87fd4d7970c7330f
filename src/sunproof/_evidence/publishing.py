"""Puts a finished run's outputs into its folder, so that none is green before the seal holds.

All are first written as drafts, and sealed. Renaming the record then finishes the run in one step:
before it no output shows the verdict, and after it the folder verifies.
"""

import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from . import placeholders
from .folder import REPORT_NAMES, UNFINISHED_FOLDER, move_into_place, remove, write_file, writing
from .record import RECORD_NAME
from .seal import MANIFEST_NAME, SIGNATURE_NAME


def write_drafts(folder: Path, outputs: Mapping[str, bytes], *, durable: bool) -> None:
    discard_drafts(folder)
    for name, content in outputs.items():
        with writing(draft := folder / UNFINISHED_FOLDER / name):
            write_file(draft, content, durable=durable)


def publish_record(folder: Path) -> None:
    move_into_place(folder / UNFINISHED_FOLDER / RECORD_NAME, folder / RECORD_NAME)


def publish_the_rest(folder: Path) -> None:
    """Move the drafts that follow the record into place, and take the placeholders away."""
    drafts = folder / UNFINISHED_FOLDER
    for draft in sorted(path for path in drafts.rglob("*") if path.is_file()):
        if draft != drafts / RECORD_NAME:
            move_into_place(draft, folder / draft.relative_to(drafts))
    for path in placeholders.in_allure_folders_of(folder):
        with writing(path):
            remove(path)
    shutil.rmtree(drafts, ignore_errors=True)


def withdraw(folder: Path) -> None:
    """Delete the seal, the reports and the drafts, as far as possible."""
    for name in (MANIFEST_NAME, SIGNATURE_NAME, *REPORT_NAMES):
        with suppress(OSError):
            remove(folder / name)
    discard_drafts(folder)


def discard_drafts(folder: Path) -> None:
    for path in list((folder / UNFINISHED_FOLDER).rglob("*")):
        with suppress(OSError):
            if path.is_file():
                remove(path)
