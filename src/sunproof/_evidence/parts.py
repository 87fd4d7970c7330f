"""Takes a folder for a run, sets an earlier part of the run aside, and repairs what a crash left.

Each step is ordered so that a crash within it leaves a folder that `repair` can tell and undo.
"""

import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from sunproof._config.patience import patiently
from sunproof.errors import EvidenceError, InputError

from . import placeholders
from .folder import (
    BEFORE_BREAK,
    MOVING_FOLDER,
    REPORT_NAMES,
    UNFINISHED_FOLDER,
    load,
    remove,
    writing,
)
from .publishing import discard_drafts, publish_the_rest
from .record import RECORD_NAME, Record
from .seal import (
    GIT_ATTRIBUTES,
    LATER_REPORTS,
    MANIFEST_NAME,
    SIGNATURE_NAME,
    check_seal,
    expects_seal,
)

_OF_A_RUN = ("data", "wire", MANIFEST_NAME, *REPORT_NAMES, BEFORE_BREAK)
_ALSO_OURS = (SIGNATURE_NAME, "report.toml", LATER_REPORTS, "junit.xml", "allure-results")
_NO_CONVERSION = b"# Changing line endings would break the seal.\n* -text -ident\n"
_ID_AND_START = re.compile(rb'"id": "([^"]+)".*?"started": "([^"]+)"', re.DOTALL)
_HEAD_BYTES, _MOST_FOLLOWED = 4096, 20


def require_no_run_in(folder: Path) -> None:
    if (folder / RECORD_NAME).exists():
        raise InputError(f"{folder}: already holds a run; choose another folder")
    for name in (*_OF_A_RUN, MOVING_FOLDER):
        if (folder / name).exists() and not (name == "data" and _is_false_start(folder)):
            raise InputError(f"{folder}: already holds '{name}'; choose another folder")


def never_began(folder: Path) -> bool:
    """Whether a folder exists, and no run in it got as far as its first record."""
    return _is_false_start(folder) or (folder.is_dir() and _holds_no_file(folder))


def was_never_sealed(folder: Path, record: Record) -> bool:
    """Whether a run was stopped before its seal, rather than having lost or broken it since."""
    if (folder / UNFINISHED_FOLDER).is_dir():
        return not record.finished or bool(expects_seal(folder, record) and _faults(folder))
    if (folder / MANIFEST_NAME).exists():
        return False
    has_report = (folder / REPORT_NAMES[0]).exists()
    return not record.finished or (expects_seal(folder, record) and not has_report)


def claim(folder: Path) -> None:
    """Mark a folder as that of a run in progress."""
    if _is_false_start(folder):
        _clear_false_start(folder)
    with writing(folder / UNFINISHED_FOLDER):
        (folder / UNFINISHED_FOLDER).mkdir(exist_ok=True)
    with writing(path := folder / GIT_ATTRIBUTES):
        if not (path.exists() and path.stat().st_size):
            path.write_bytes(_NO_CONVERSION)


def set_aside(folder: Path) -> Path:
    """Move a run into a subfolder of its folder, whole or not at all, and return that subfolder."""
    place, moving, drafts = (
        folder / BEFORE_BREAK,
        folder / MOVING_FOLDER,
        folder / UNFINISHED_FOLDER,
    )
    had_drafts, path = drafts.exists(), place
    names = (*_OF_A_RUN, *_ALSO_OURS, "record.partial", RECORD_NAME)
    try:
        drafts.mkdir(exist_ok=True)
        moving.mkdir()
        for path in (folder / name for name in names if (folder / name).exists()):
            patiently(partial(path.rename, moving / path.name))
        path = place
        patiently(partial(moving.rename, place))
    except OSError as error:
        _move_back(folder)
        if not had_drafts:
            shutil.rmtree(drafts, ignore_errors=True)
        raise EvidenceError(
            f"{path}: cannot be moved: {error.strerror}; close whatever has it open, and resume "
            f"again. Nothing was changed"
        ) from error
    discard_drafts(folder)
    return place


def repair(folder: Path) -> None:
    """Undo a resume that was stopped before it had a record of its own."""
    is_half_moved = (folder / MOVING_FOLDER).is_dir()
    if not is_half_moved and _is_false_start(folder) and (folder / BEFORE_BREAK).is_dir():
        _clear_false_start(folder)
        with writing(folder / BEFORE_BREAK):
            patiently(partial((folder / BEFORE_BREAK).rename, folder / MOVING_FOLDER))
    _move_back(folder)


def finish_publishing(folder: Path) -> bool:
    """Complete a run that was stopped just after its seal, and return whether it was one."""
    if not (folder / UNFINISHED_FOLDER).is_dir() or _faults(folder):
        return False
    publish_the_rest(folder)
    return True


def parts_of(folder: Path, record: Record) -> Iterator[tuple[Path, Record]]:
    """Yield the folder and record of a run, and then those of its earlier parts, latest first."""
    yield folder, record
    while "resumes" in record.derived and (folder / BEFORE_BREAK / RECORD_NAME).is_file():
        folder /= BEFORE_BREAK
        if folder.is_symlink():
            return
        yield folder, (record := load(folder))


def runs_dated_later(folder: Path) -> list[str]:
    """Return the ids of the latest runs beside a folder that are dated after the present."""
    dated = []
    with suppress(OSError):
        for other in folder.parent.iterdir():
            with suppress(OSError, ValueError):
                if not (other / RECORD_NAME).is_file():
                    continue
                with (other / RECORD_NAME).open("rb") as stream:
                    found = _ID_AND_START.search(stream.read(_HEAD_BYTES))
                if found:
                    started = datetime.fromisoformat(found[2].decode()).astimezone(UTC)
                    dated.append((started, found[1].decode()))
    now = datetime.now(UTC)
    return [run for started, run in sorted(dated)[-_MOST_FOLLOWED:] if started > now]


def _holds_no_file(folder: Path) -> bool:
    return all(path.is_dir() for path in folder.rglob("*"))


def _faults(folder: Path) -> list[str]:
    return check_seal(folder).faults


def _is_false_start(folder: Path) -> bool:
    """Whether a run was stopped before its first record, with nothing but copies of its inputs."""
    has_only_inputs = all(path.name == "inputs" for path in folder.glob("data/*/*"))
    is_marked = (folder / UNFINISHED_FOLDER).is_dir()
    return is_marked and has_only_inputs and not (folder / RECORD_NAME).exists()


def _clear_false_start(folder: Path) -> None:
    with writing(folder / "data"):
        for inputs in folder.glob("data/*/inputs"):
            shutil.rmtree(inputs)
        for path in [*folder.glob("data/*"), *folder.glob("data")]:
            path.rmdir()
        for path in placeholders.in_allure_folders_of(folder):
            remove(path)


def _move_back(folder: Path) -> None:
    moving = folder / MOVING_FOLDER
    if not moving.is_dir():
        return
    with writing(moving):
        for path in sorted(moving.iterdir()):
            place = folder / path.name
            if place.is_dir():  # Allure makes its folder anew at every start
                place.rmdir()
            patiently(partial(path.replace, place))
        moving.rmdir()
