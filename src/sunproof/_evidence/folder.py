"""The folder of a run. Every write to it either succeeds or raises EvidenceError."""

import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from sunproof._settings import FORMAT_VERSION, read_text, validate
from sunproof.errors import EvidenceError, InputError

from .record import RECORD_NAME, Record


def default_folder(parent: Path) -> Path:
    return unused(parent / "sunproof-runs" / f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}")


def require_no_run_in(folder: Path) -> None:
    if (folder / RECORD_NAME).exists():
        raise InputError(f"{folder}: already holds a run; choose another folder")


def unused(path: Path) -> Path:
    """`path`, or the first of name-2, name-3, ... that does not exist yet."""
    numbered = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in count(1))
    return next(candidate for candidate in numbered if not candidate.exists())


def file_name(text: str) -> str:
    """A name that is valid on every system and stays inside its folder."""
    return re.sub(r"[^\w.-]+", "-", text).strip(".-")[-80:] or "file"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise EvidenceError(f"evidence not written: {path}: {error.strerror}") from error


def claim(folder: Path) -> None:
    """Reserve the folder, so that of two runs started together only one gets it."""
    with writing(folder / RECORD_NAME):
        (folder / RECORD_NAME).touch(exist_ok=False)


def save(record: Record, folder: Path) -> None:
    """Replace the record in one step, so that a crash leaves the previous one whole."""
    path = folder / RECORD_NAME
    draft = path.with_suffix(".partial")
    with writing(path):
        draft.write_text(record.model_dump_json(by_alias=True, indent=1), encoding="utf-8")
        draft.replace(path)


def load(folder: Path) -> Record:
    path = folder / RECORD_NAME
    try:
        content = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: is not a run's record: {error}") from error
    if not isinstance(content, dict) or not {"format_version", "id"} <= content.keys():
        raise InputError(f"{path}: is not a run's record")
    if content["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"{path}: has format version {content['format_version']}; upgrade sunproof"
        )
    return validate(Record, content, path)


def require_writable(folder: Path) -> None:
    """Find out before pytest's other reporters do, which would end in a traceback."""
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    with writing(existing / RECORD_NAME), tempfile.TemporaryFile(dir=existing):
        pass
