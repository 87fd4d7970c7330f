"""The folder of a run. Every write to it either succeeds or raises EvidenceError."""

import hashlib
import json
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
from typing import IO

from sunproof._config.patience import patiently
from sunproof._config.settings import FORMAT_VERSION, read_text, validate
from sunproof.errors import EvidenceError, InputError

from .record import RECORD_NAME, Origin, Record

BEFORE_BREAK = "before-break"
# A run has this subfolder from its first write to its last. It holds the drafts of its outputs.
UNFINISHED_FOLDER = ".unfinished"
_OF_A_RUN = ("data", "wire", "manifest.json", "report.pdf", "report.html", "results.csv")
# Windows takes these for devices, in any case and with any extension.
_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³])(?=\.|$)", re.IGNORECASE)
# How long to wait for a record that another program has open: at the end, and between two tests.
_LONG_SECONDS, _BRIEF_SECONDS = 10.0, 0.5


def _own_entries(folder: Path) -> list[Path]:
    """List what a run put into a folder that may hold other things too, with the record last."""
    others = ("manifest.sig", "report.toml", "reports", "junit.xml", "allure-results", BEFORE_BREAK)
    return [folder / it for it in (*_OF_A_RUN, *others, RECORD_NAME) if (folder / it).exists()]


def default_folder(parent: Path) -> Path:
    """Return a folder name for a new run, made of the time and a random suffix.

    The suffix is needed because two runs may start in the same second.
    """
    return parent / "sunproof-runs" / f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}-{secrets.token_hex(2)}"


def require_no_run_in(folder: Path) -> None:
    if (folder / RECORD_NAME).exists():
        raise InputError(f"{folder}: already holds a run; choose another folder")
    for name in _OF_A_RUN:
        if (folder / name).exists():
            raise InputError(f"{folder}: already holds '{name}'; choose another folder")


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
    return f"_{name}" if _DEVICE.match(name) else name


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


def save(record: Record, folder: Path, *, may_skip: bool = False) -> None:
    """Replace the record in one step, so that a crash leaves the previous one whole.

    Windows refuses that while another program has the record open. With `may_skip`, for a run that
    will save again, the previous record then stays. Otherwise it is written over where it is, which
    most readers allow, and EvidenceError is raised only if that is refused for long too.
    """
    path = folder / RECORD_NAME
    draft = path.with_suffix(".partial")
    content = record.model_dump_json(by_alias=True, indent=1)

    def write(target: Path) -> None:
        with target.open("w", encoding="utf-8", newline="") as stream:
            stream.write(content)
            if record.origin is Origin.HARDWARE:
                reach_the_disk(stream)

    with writing(path):
        with suppress(PermissionError):
            patiently(partial(write, draft), _BRIEF_SECONDS)
            patiently(partial(draft.replace, path), _BRIEF_SECONDS)
            return
        if not may_skip:
            patiently(partial(write, path), _LONG_SECONDS)
            with suppress(PermissionError):
                remove(draft)


def remove(path: Path) -> None:
    """Delete a file if it is there. Raises OSError."""
    patiently(partial(path.unlink, missing_ok=True))


def set_aside(folder: Path) -> Path:
    """Move a run into a subfolder of its folder, whole or not at all, and return that subfolder."""
    place, moving = folder / BEFORE_BREAK, folder / f".{BEFORE_BREAK}"
    moved: list[Path] = []
    with writing(place):
        moving.mkdir()
    path = place
    try:
        # The record last: while it is here, nothing else can claim the folder.
        for path in _own_entries(folder):
            patiently(partial(path.rename, moving / path.name))
            moved.append(path)
        path = place
        patiently(partial(moving.rename, place))
    except OSError as error:
        with writing(moving):
            for original in reversed(moved):
                patiently(partial((moving / original.name).rename, original))
            moving.rmdir()
        raise EvidenceError(
            f"{path}: cannot be moved: {error.strerror}; close whatever has it open, and resume "
            f"again. Nothing was changed"
        ) from error
    return place


def reach_the_disk(stream: IO[str]) -> None:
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
    """Raise EvidenceError if the folder cannot be written.

    Otherwise pytest's other reporters would find out first, and end in a traceback.
    """
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    with writing(existing / RECORD_NAME), tempfile.TemporaryFile(dir=existing):
        pass
