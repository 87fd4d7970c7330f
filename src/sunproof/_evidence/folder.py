"""The folder of a run. Every write to it either succeeds or raises EvidenceError."""

import hashlib
import os
import re
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import partial
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import IO, Any

from sunproof._config.patience import patiently
from sunproof._config.settings import FORMAT_VERSION, parse_json, read_text, validate
from sunproof.errors import EvidenceError, InputError

from .record import RECORD_NAME, Origin, Record

BEFORE_BREAK = "before-break"
# Its name while a resume is moving the earlier part into it.
MOVING_FOLDER = f".{BEFORE_BREAK}"
# A run has this subfolder from its first write to its last. It holds the drafts of its outputs.
UNFINISHED_FOLDER = ".unfinished"
NOT_WRITTEN = "evidence not written: "
REPORT_NAMES = ("report.pdf", "report.html", "results.csv")
# File managers leave these in a folder that was merely looked at.
CLUTTER = re.compile(r"\.DS_Store|\._.*|(eh)?thumbs\.db|desktop\.ini", re.IGNORECASE)
# Windows takes these for devices, in any case and with any extension.
_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³])(?=\.|$)", re.IGNORECASE)
# How long to wait for a record that another program has open: at the end, and between two tests.
_LONG_SECONDS, _BRIEF_SECONDS = 10.0, 0.5


def default_folder(parent: Path) -> Path:
    """Return a folder name for a new run, made of the time and a random suffix.

    The suffix is needed because two runs may start in the same second.
    """
    return parent / "sunproof-runs" / f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}-{secrets.token_hex(2)}"


def require_new(path: Path) -> None:
    if path.exists():
        raise InputError(f"{path}: exists already; choose another name")


def unused(path: Path, *, in_any_case: bool = False) -> Path:
    """Return `path`, or the first of name-2, name-3, ... that does not exist yet.

    With `in_any_case`, the name also stays its own in a copy of the folder on Windows.
    """
    taken = {it.name.lower() for it in path.parent.glob("*")} if in_any_case else set()
    numbered = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in count(1))
    return next(it for it in numbered if not (it.exists() or it.name.lower() in taken))


def file_name(text: str) -> str:
    """Return a name that is valid on every system and stays inside its folder."""
    name = re.sub(r"[^\w.-]+", "-", text).strip(".-")[-80:] or "file"
    return f"_{name}" if _DEVICE.match(name) or CLUTTER.fullmatch(name) else name


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise EvidenceError(f"{NOT_WRITTEN}{path}: {error.strerror}") from error


def encoded(record: Record) -> bytes:
    return record.model_dump_json(by_alias=True, indent=1).encode()


def save(record: Record, folder: Path, *, may_skip: bool = False) -> None:
    """Replace the record in one step, so that a crash leaves the previous one whole.

    Windows refuses that while another program has the record open. With `may_skip`, for a run that
    will save again, the previous record then stays.
    """
    path, draft = folder / RECORD_NAME, folder / UNFINISHED_FOLDER / "record.partial"
    content, durable = encoded(record), record.origin is Origin.HARDWARE
    if not may_skip:
        with writing(draft):
            write_file(draft, content, durable=durable)
        move_into_place(draft, path)
        return
    with writing(draft), suppress(PermissionError):
        write_file(draft, content, durable=durable)
        patiently(partial(draft.replace, path), _BRIEF_SECONDS)


def write_file(path: Path, content: bytes, *, durable: bool = False) -> None:
    """Write a file, and if it is to be `durable`, wait until it is on the disk. Raises OSError."""
    with patiently(lambda: path.open("wb"), _BRIEF_SECONDS) as stream:
        stream.write(content)
        if durable:
            reach_the_disk(stream)


def move_into_place(draft: Path, path: Path) -> None:
    """Replace a file with its draft in one step.

    If that is refused, the file is written over where it is, which most readers allow.
    """
    with writing(path):
        try:
            patiently(partial(draft.replace, path), _BRIEF_SECONDS)
        except PermissionError:
            patiently(partial(path.write_bytes, patiently(draft.read_bytes)), _LONG_SECONDS)
            with suppress(PermissionError):
                remove(draft)


def remove(path: Path) -> None:
    """Delete a file if it is there. Raises OSError."""
    patiently(partial(path.unlink, missing_ok=True))


def reach_the_disk(stream: IO[Any]) -> None:
    """Flush the stream to the disk, so that what was written outlasts a power cut."""
    stream.flush()
    os.fsync(stream.fileno())


def inside(folder: Path, name: str) -> Path:
    """Return the path of a file that a record or a worker names.

    Raises InputError if the name leads out of the folder.
    """
    # Merely resolving a network path would contact its host.
    if PureWindowsPath(name).anchor or not (folder / name).resolve().is_relative_to(
        folder.resolve()
    ):
        raise InputError(f"{folder}: '{name}' lies outside it")
    return folder / name


def digest(path: Path) -> str:
    with patiently(lambda: path.open("rb")) as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def load(folder: Path) -> Record:
    path = folder / RECORD_NAME
    content = parse_json(read_text(path), f"{path}: is not a run's record")
    if not isinstance(content, dict) or not {"format_version", "id"} <= content.keys():
        raise InputError(f"{path}: is not a run's record")
    if content["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"{path}: has format version {content['format_version']}; upgrade sunproof"
        )
    return validate(Record, content, path)


def require_writable(folder: Path) -> None:
    """Raise EvidenceError if the folder cannot be written.

    Otherwise pytest's other reporters would find out first, and end in a traceback.
    """
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    with writing(existing / RECORD_NAME), tempfile.TemporaryFile(dir=existing):
        pass
