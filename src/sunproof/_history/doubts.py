"""Folders that are not whole, and whether one of them may be a rig's latest run."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from sunproof._evidence.folder import UNFINISHED_FOLDER, load
from sunproof._evidence.record import RECORD_NAME
from sunproof._evidence.seal import MANIFEST_NAME
from sunproof.errors import InputError

from .findings import Finding, Level
from .index import Sighting
from .order import Dated, time_of
from .runs import RigRun, Series, utc
from .seals import describe_break

_UNKNOWN_TIME = datetime.max.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Beginning:
    """A run that has made its folder, but no record."""

    folder: str
    path: Path
    sighting: Sighting


def of_beginnings(
    beginnings: Sequence[Beginning], series: Sequence[Series], dated: Mapping[str, Dated]
) -> Iterator[Finding]:
    for it in beginnings:
        drafts = it.path / UNFINISHED_FOLDER
        try:
            draft = load(drafts)
            began = _UNKNOWN_TIME if _follows_any(draft.follows, series) else utc(draft.started)
        except InputError:
            began = _time_if_known(drafts)
        text = f"{it.folder}: a run began there and has written no record"
        if all(_is_later(dated[one.runs[-1].folder], began, it.sighting) for one in series):
            yield Finding(Level.NOTE, "unfinished", text)
        else:
            text += ". It could be the latest run of any rig; run again, or move it away"
            yield Finding(Level.FAILURE, "unfinished", text)


def of_broken_seals(
    faults: Mapping[str, Sequence[str]],
    every_series: Sequence[Series],
    series: Sequence[Series],
    dated: Mapping[str, Dated],
) -> Iterator[Finding]:
    """Name each broken run of the chosen `series`. One that is a rig's latest fails that rig."""
    latest = [it.runs[-1] for it in series]
    left_out = _folders(every_series) - _folders(series)
    for folder, found in faults.items():
        text = describe_break(folder, found)
        if any(run.folder == folder for run in latest):
            continue
        if _has_doubtful_record(found) and _may_be_latest(folder, every_series, latest, dated):
            text += ". It could be a rig's latest run; restore it, or move it away"
            yield Finding(Level.FAILURE, "seal", text)
        elif folder not in left_out:
            yield Finding(Level.WARNING, "seal", f"{text}, so its values are not used")


def _has_doubtful_record(faults: Sequence[str]) -> bool:
    signs = (f"changed: {RECORD_NAME}", f"added: {RECORD_NAME}", f"changed: {MANIFEST_NAME}")
    return any(fault.startswith(signs) for fault in faults)


def _may_be_latest(
    folder: str,
    every_series: Sequence[Series],
    latest: Sequence[RigRun],
    dated: Mapping[str, Dated],
) -> bool:
    """Go by the folder alone, since the record's date and rigs may be what was changed."""
    it = dated[folder]
    data = {f"data/{path.name}" for path in it.path.glob("data/*")}
    if any(one.runs[-1].rig.data in data for one in every_series):
        latest = [run for run in latest if run.rig.data in data]
    sealed = _time_if_known(it.path / MANIFEST_NAME)
    return not all(_is_later(dated[run.folder], sealed, it.sighting) for run in latest)


def _is_later(run: Dated, time: datetime, sighting: Sighting) -> bool:
    """Whether a run came after a folder of this time. The order of first sight counts for more."""
    if run.sighting.look != sighting.look:
        return run.sighting.look > sighting.look
    return run.started > time


def _follows_any(ids: Sequence[str], series: Sequence[Series]) -> bool:
    return any(one.runs[-1].id in ids for one in series)


def _time_if_known(path: Path) -> datetime:
    with suppress(OSError):
        return time_of(path)
    return _UNKNOWN_TIME


def _folders(series: Sequence[Series]) -> set[str]:
    return {run.folder for one in series for run in one.runs}
