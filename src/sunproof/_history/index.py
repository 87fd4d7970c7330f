"""The SQLite index. It holds nothing that the run folders do not, so it is freely rebuilt."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

from pydantic import ValidationError

from sunproof._evidence import folder as evidence
from sunproof._evidence.comparing import Review
from sunproof._evidence.record import RECORD_NAME, Record
from sunproof._session.review import review_run
from sunproof.errors import EvidenceError, InputError

from .findings import Finding, Level
from .folders import abridged_record, is_evidence, run_folders
from .runs import Series, sort_into_series

INDEX_NAME = "history.sqlite"
_FORMAT_VERSION = 1
_WAIT_FOR_LOCK_S = 60
_TABLES = (
    "records (sha256 TEXT PRIMARY KEY, abridged TEXT NOT NULL)",
    "measurements (rig TEXT, origin TEXT, started TEXT, lamp_id TEXT, run_id TEXT, folder TEXT,"
    " name TEXT, value REAL, unit TEXT, class TEXT, verdict TEXT)",
)


class _OtherFormatError(Exception):
    pass


def update_index(root: Path) -> tuple[list[Series], list[Finding]]:
    """Bring the index up to date. Returns every series, and the folders that are not in one."""
    if not root.is_dir():
        raise InputError(f"{root}: no such folder; name the one that holds your runs")
    folders = list(run_folders(root))
    if not folders:
        raise InputError(f"{root}: holds no runs; make one with 'sunproof run'")
    path = root / INDEX_NAME
    try:
        try:
            return _update(path, folders)
        except (sqlite3.DatabaseError, ValidationError, _OtherFormatError) as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise
            with evidence.writing(path):
                evidence.remove(path)
            return _update(path, folders)
    except sqlite3.Error as error:
        raise EvidenceError(f"index not written: {path}: {error}") from error


def _update(path: Path, folders: Sequence[Path]) -> tuple[list[Series], list[Finding]]:
    database = ":memory:" if is_evidence(path.parent) else path
    with closing(sqlite3.connect(database, timeout=_WAIT_FOR_LOCK_S)) as index, index:
        index.execute("BEGIN IMMEDIATE")
        _require_format(index)
        known = dict(index.execute("SELECT sha256, abridged FROM records"))
        # A release that knew nothing of revisions may have indexed a later one's records.
        usable = {digest: it for digest, it in known.items() if '"analysis_revision":' in it}
        kept, records, paths, unreadable = {}, {}, {}, []
        for folder in folders:
            try:
                digest = _digest(folder / RECORD_NAME)
                kept[digest] = usable.get(digest) or abridged_record(folder)
            except InputError as error:
                text = f"{_printable(str(error))}. It could be the latest run of any rig"
                unreadable.append(Finding(Level.FAILURE, "unreadable", text))
            else:
                name = _printable(folder.relative_to(path.parent).as_posix())
                records[name], paths[name] = Record.model_validate_json(kept[digest]), folder
        series, findings = sort_into_series(records, lambda name: _review(paths[name]))
        gone = [(digest,) for digest in known if digest not in kept or digest not in usable]
        index.executemany("DELETE FROM records WHERE sha256 = ?", gone)
        index.executemany("INSERT OR IGNORE INTO records VALUES (?, ?)", kept.items())
        index.execute("DELETE FROM measurements")
        index.executemany("INSERT INTO measurements VALUES (?,?,?,?,?,?,?,?,?,?,?)", _rows(series))
    return series, unreadable + findings


def _review(folder: Path) -> Review:
    return review_run(folder, evidence.load(folder))


def _require_format(index: sqlite3.Connection) -> None:
    (version,) = index.execute("PRAGMA user_version").fetchone()
    if version == 0:
        for table in _TABLES:
            index.execute(f"CREATE TABLE {table}")
        index.execute(f"PRAGMA user_version = {_FORMAT_VERSION}")
    elif version != _FORMAT_VERSION:
        raise _OtherFormatError


def _digest(path: Path) -> str:
    """Return the digest of a file's content, which can change while its size and time do not."""
    try:
        return evidence.digest(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def _printable(text: str) -> str:
    """Escape whatever is not valid Unicode, as a folder's name may be."""
    return text.encode(errors="backslashreplace").decode()


def _rows(series: Sequence[Series]) -> Iterator[tuple[object, ...]]:
    for one in series:
        for run in one.runs:
            of = (one.name, one.origin, run.started.isoformat(), run.rig.lamp_id, run.id)
            for name, measurement in run.measurements.items():
                yield (
                    *of,
                    run.folder,
                    name,
                    run.value(name),
                    measurement.unit,
                    measurement.grade,
                    measurement.verdict,
                )
