"""Whether each run is as it was sealed, without reading every file of every run each night."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from sunproof._evidence.folder import UNFINISHED_FOLDER
from sunproof._evidence.record import Record
from sunproof._evidence.seal import MANIFEST_NAME, check_seal, expects_seal

_FAULTS_SHOWN = 3


def needs_checking(folder: Path, record: Record) -> bool:
    """Whether a run has a seal, or should have one."""
    if record.finished is None and os.path.lexists(folder / UNFINISHED_FOLDER):
        return False  # its manifest, if it got so far, is of the record that was to come
    is_due = record.finished is not None and expects_seal(folder, record)
    return is_due or os.path.lexists(folder / MANIFEST_NAME)


def faults_of(folder: Path) -> list[str]:
    try:
        return check_seal(folder).faults
    except OSError as error:
        return [f"cannot be read: {error.strerror}"]


def fingerprint(folder: Path, record_digest: str) -> str:
    """Return a digest of the record, and of what the file system notes of every file.

    A program can put back a file's size and time of writing. Except on Windows, it cannot put back
    the time of its last change, which is therefore included.
    """
    try:
        noted: object = sorted(_noted(os.fspath(folder), ""))
    except OSError:
        noted = os.urandom(16)  # like no other, so the folder is checked
    return hashlib.sha256(ascii((record_digest, noted)).encode()).hexdigest()


def describe_break(folder: str, faults: Sequence[str]) -> str:
    more = [f"and {len(faults) - _FAULTS_SHOWN} more"] if faults[_FAULTS_SHOWN:] else []
    return f"{folder} is not as it was sealed ({', '.join([*faults[:_FAULTS_SHOWN], *more])})"


def _noted(folder: str, prefix: str) -> Iterator[tuple[str, int, int, int]]:
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                yield from _noted(entry.path, f"{prefix}{entry.name}/")
            else:
                stat = entry.stat(follow_symlinks=False)
                yield prefix + entry.name, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns
