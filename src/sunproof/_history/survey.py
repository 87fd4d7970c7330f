"""Reads the runs under a folder into series. It writes nothing."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from pydantic import ValidationError

from sunproof._evidence import folder as evidence
from sunproof._evidence.comparing import Review
from sunproof._evidence.record import RECORD_NAME, Record
from sunproof._session.review import review_run
from sunproof.errors import InputError

from . import seals
from .doubts import Beginning, of_beginnings, of_broken_seals
from .findings import Finding, Level
from .folders import abridged_record, has_only_begun, run_folders
from .index import Index, Sighting, read_index
from .order import Dated, Order
from .runs import Series, sort_into_series


class Survey:
    """Every series under a folder, and the index as it should now be."""

    def __init__(self, root: Path, now: datetime) -> None:
        if not root.is_dir():
            raise InputError(f"{root}: no such folder; name the one that holds your runs")
        paths = list(run_folders(root))
        if not paths:
            raise InputError(f"{root}: holds no runs; make one with 'sunproof run'")
        self.index, self._known = Index(), read_index(root)
        last_look = max((it.look for it in self._known.sightings.values()), default=0)
        self._this_look = Sighting(last_look + 1, now)
        self._dated: dict[str, Dated] = {}
        self._beginnings: list[Beginning] = []
        self._unreadable: list[Finding] = []
        self._faults: dict[str, list[str]] = {}
        # The folders that are taken for intact on the index's word, with their fingerprints.
        self._unread: dict[str, str] = {}
        for path in paths:
            try:
                self._read(_printable(path.relative_to(root).as_posix()), path)
            except InputError as error:
                text = f"{_printable(str(error))}. It could be the latest run of any rig"
                self._unreadable.append(Finding(Level.FAILURE, "unreadable", text))
        self.series, self._uncounted = self._sorted(Order(self._dated, now))

    def of_folders(self, series: Sequence[Series]) -> list[Finding]:
        """Return what is to be said of the folders, to somebody who follows these series."""
        return [
            *self._unreadable,
            *of_broken_seals(self._faults, self.series, series, self._dated),
            *of_beginnings(self._beginnings, series, self._dated),
            *self._uncounted,
        ]

    def _read(self, folder: str, path: Path) -> None:
        if has_only_begun(path):
            self._beginnings.append(Beginning(folder, path, self._sighting(folder)))
            return
        digest = _digest(path / RECORD_NAME)
        record = self._record(path, digest)
        self._dated[folder] = Dated(path, record, self._sighting(record.id))
        if seals.needs_checking(path, record):
            fingerprint = seals.fingerprint(path, digest)
            self.index.intact.add(fingerprint)
            self._unread[folder] = fingerprint
            if fingerprint not in self._known.intact:
                self._check(folder)

    def _record(self, path: Path, digest: str) -> Record:
        with suppress(KeyError, ValidationError):
            self.index.records[digest] = self._known.records[digest]
            return Record.model_validate_json(self.index.records[digest])
        self.index.records[digest] = abridged_record(path)
        return Record.model_validate_json(self.index.records[digest])

    def _sighting(self, run: str) -> Sighting:
        self.index.sightings[run] = self._known.sightings.get(run, self._this_look)
        return self.index.sightings[run]

    def _check(self, folder: str) -> None:
        fingerprint = self._unread.pop(folder)
        if faults := seals.faults_of(self._dated[folder].path):
            self._faults[folder] = [_printable(it) for it in faults]
            self.index.intact.discard(fingerprint)

    def _sorted(self, order: Order) -> tuple[list[Series], list[Finding]]:
        """Sort the runs into series, with every file of each rig's latest run read afresh."""
        records = {folder: it.record for folder, it in self._dated.items()}
        while True:
            by_date, uncounted = sort_into_series(records, self._faults, self._review)
            series, broken = [order.applied_to(it) for it in by_date], len(self._faults)
            for folder in {it.runs[-1].folder for it in series} & self._unread.keys():
                self._check(folder)
            if len(self._faults) == broken:
                return series, uncounted

    def _review(self, folder: str) -> Review:
        path = self._dated[folder].path
        return review_run(path, evidence.load(path))


def _digest(path: Path) -> str:
    """Return the digest of a file's content, which can change while its size and time do not."""
    try:
        return evidence.digest(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def _printable(text: str) -> str:
    """Escape whatever is not valid Unicode, as a folder's name may be."""
    return text.encode(errors="backslashreplace").decode()
