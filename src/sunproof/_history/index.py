"""The SQLite index. It spares work and notes when each run appeared, and is freely rebuilt."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from sunproof._evidence import folder as evidence
from sunproof.errors import EvidenceError

from .runs import Series

INDEX_NAME = "history.sqlite"
_FORMAT_VERSION = 1
_WAIT_FOR_LOCK_S = 60
_LATER_KEYS = ('"analysis_revision":', '"follows":')
_NO_FAULT_OF_THE_INDEX = {sqlite3.SQLITE_BUSY, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR}
_TABLES = {
    "records": "sha256 TEXT PRIMARY KEY, abridged TEXT NOT NULL",
    "measurements": "rig TEXT, origin TEXT, started TEXT, lamp_id TEXT, run_id TEXT, folder TEXT,"
    " name TEXT, value REAL, unit TEXT, class TEXT, verdict TEXT",
    "intact": "fingerprint TEXT PRIMARY KEY",
    "sightings": "run TEXT PRIMARY KEY, look INTEGER NOT NULL, time TEXT NOT NULL",
}


@dataclass(frozen=True)
class Sighting:
    """When history first saw a run."""

    # Counts the times that history has found something new, which no clock can disturb.
    look: int
    time: datetime


@dataclass
class Index:
    # Abridged records, by the digest of the whole.
    records: dict[str, str] = field(default_factory=dict)
    # The fingerprints of the folders that were found as they were sealed.
    intact: set[str] = field(default_factory=set)
    # By the run's id, or by its folder if it has no record.
    sightings: dict[str, Sighting] = field(default_factory=dict)


def read_index(root: Path) -> Index:
    """Return as much of the index as can be used. Nothing is written."""
    path, index = root / INDEX_NAME, Index()
    if not path.is_file():
        return index
    with suppress(sqlite3.Error, ValueError, TypeError), closing(_connect(path)) as database:
        if _version(database) == _FORMAT_VERSION:
            # An earlier release drops the keys that it does not know from a later one's records.
            query = "SELECT sha256, abridged FROM records WHERE instr(abridged, ?)"
            known = database.execute(f"{query} AND instr(abridged, ?)", _LATER_KEYS)
            index.records = dict(known)
            index.intact = {it for (it,) in database.execute("SELECT fingerprint FROM intact")}
            index.sightings = {
                run: Sighting(int(look), datetime.fromisoformat(time))
                for run, look, time in database.execute("SELECT run, look, time FROM sightings")
            }
    return index


def write_index(root: Path, index: Index, series: Sequence[Series]) -> None:
    """Replace the index, whole or not at all."""
    path = root / INDEX_NAME
    is_new = not path.exists()
    try:
        try:
            _write(path, index, series)
        except sqlite3.DatabaseError as error:
            if getattr(error, "sqlite_errorcode", 0) & 0xFF in _NO_FAULT_OF_THE_INDEX:
                raise
            with evidence.writing(path):
                evidence.remove(path)
            is_new = True
            _write(path, index, series)
    except sqlite3.Error as error:
        with suppress(OSError):
            if is_new and not path.stat().st_size:
                evidence.remove(path)
        raise EvidenceError(f"index not written: {path}: {error}") from error


def _write(path: Path, index: Index, series: Sequence[Series]) -> None:
    with closing(_connect(path)) as database, database:
        database.execute("BEGIN IMMEDIATE")
        if _version(database) not in (0, _FORMAT_VERSION):
            raise sqlite3.DatabaseError("it has another format")
        database.execute(f"PRAGMA user_version = {_FORMAT_VERSION}")
        for name, columns in _TABLES.items():
            database.execute(f"CREATE TABLE IF NOT EXISTS {name} ({columns})")
            database.execute(f"DELETE FROM {name}")
        sightings = ((run, it.look, it.time.isoformat()) for run, it in index.sightings.items())
        database.executemany("INSERT INTO records VALUES (?,?)", index.records.items())
        database.executemany("INSERT INTO intact VALUES (?)", zip(index.intact))
        database.executemany("INSERT INTO sightings VALUES (?,?,?)", sightings)
        database.executemany(f"INSERT INTO measurements VALUES (?{',?' * 10})", _rows(series))


def _connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path, timeout=_WAIT_FOR_LOCK_S)


def _version(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def _rows(series: Sequence[Series]) -> Iterator[tuple[object, ...]]:
    for one in series:
        for run in one.runs:
            of = (one.name, one.origin, run.started.isoformat(), run.rig.lamp_id, run.id)
            for name, it in run.measurements.items():
                judged = (None, run.verdict) if run.faults else (it.grade, it.verdict)
                yield (*of, run.folder, name, run.value(name), it.unit, *judged)
