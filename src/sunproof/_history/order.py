"""The order in which runs were really made, where a clock that went back has upset their dates."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from pathlib import Path

from sunproof._evidence.folder import inside
from sunproof._evidence.record import RECORD_NAME, Origin, Record, Verdict
from sunproof.errors import InputError

from .findings import Finding, Level
from .index import Sighting
from .runs import RigRun, Series, utc

# As much as two computers may disagree with nothing wrong.
CLOCKS_DIFFER_BY = timedelta(minutes=5)
# A run's own files are written over at least this share of its time, and a copy's within a moment.
_SHARE_OF_THE_RUN, _MOMENT = 0.8, timedelta(seconds=0.2)


@dataclass(frozen=True)
class Dated:
    """A run's folder, with all that tells when it was made."""

    path: Path
    record: Record
    sighting: Sighting

    @property
    def started(self) -> datetime:
        return utc(self.record.started)

    @property
    def finished(self) -> datetime:
        return utc(self.record.finished or self.record.started)

    @cached_property
    def written(self) -> datetime | None:
        """When the run began by the disk's clock, or None if its files have the times of a copy."""
        copies = (it.copy_at for rig in self.record.rigs for it in rig.inputs.values())
        with suppress(OSError, InputError, StopIteration):
            first, last = time_of(inside(self.path, next(copies))), time_of(self.path / RECORD_NAME)
            if last - first >= max(_SHARE_OF_THE_RUN * (self.finished - self.started), _MOMENT):
                return first
        return None


def time_of(path: Path) -> datetime:
    """Return when a file or folder was last written. Raises OSError."""
    return datetime.fromtimestamp(path.stat().st_mtime, UTC)


class Order:
    """Puts right what the records prove, and says what weaker signs suggest."""

    def __init__(self, by_folder: Mapping[str, Dated], now: datetime) -> None:
        self._dated = by_folder
        self._now = now
        # A run's place is its date, after the place of the last run that it is known to follow.
        self._places: dict[str, tuple[datetime, ...]] = {}
        for it in sorted(by_folder.values(), key=lambda it: it.started, reverse=True):
            followed = (self._places.get(other, ()) for other in it.record.follows)
            self._places[it.record.id] = (*max(followed, default=()), it.started)

    def applied_to(self, series: Series) -> Series:
        runs = [it for it in series.runs if len(self._places[it.id]) == 1]
        misdated = [it for it in series.runs if len(self._places[it.id]) > 1]
        for run in sorted(misdated, key=lambda it: self._places[it.id]):
            position = len(runs)
            while position and self._places[runs[position - 1].id] > self._places[run.id]:
                position -= 1
            runs.insert(position, run)
        return replace(series, runs=runs, of_order=[*self._of_dates(runs), *self._of_hidden(runs)])

    def _of_dates(self, runs: list[RigRun]) -> Iterator[Finding]:
        latest = runs[-1]
        dated = self._dated[latest.folder]
        other = max(runs, key=lambda it: self._dated[it.folder].started)
        if dated.finished < dated.started:
            text = f"{latest.folder} finished before it started: the clock went back meanwhile"
            yield Finding(Level.WARNING, "clock", text)
        elif self._places[latest.id][1:] and self._dated[other.folder].started > dated.finished:
            text = (
                f"the clock went back: {latest.folder} is dated before {other.folder} but was made "
                "after it, and so counts as the latest run"
            )
            yield Finding(Level.WARNING, "clock", text)

    def _of_hidden(self, runs: list[RigRun]) -> Iterator[Finding]:
        """Name a run that may have been made after the one that counts as the latest."""
        *others, latest = runs
        signs = [(run, sign) for run in others if (sign := self._sign_of_later(run, latest))]
        if signs:
            run, sign = signs[-1]
            text = f"a clock went back, and {run.folder} may be the latest run: {sign}"
            if run.verdict is Verdict.PASS:
                yield Finding(Level.WARNING, "clock", text)
            else:
                yield Finding(Level.FAILURE, "clock", f"{text}. It did not pass")
            return
        # An old run that was copied here looks just the same, so this raises no alarm.
        look = self._dated[latest.folder].sighting.look
        for run in others:
            if run.verdict is not Verdict.PASS and self._dated[run.folder].sighting.look > look:
                text = f"{run.folder} did not pass, and came after {latest.folder}, a later run"
                yield Finding(Level.NOTE, "order", text)

    def _sign_of_later(self, run: RigRun, latest: RigRun) -> str | None:
        this, last = self._dated[run.folder], self._dated[latest.folder]
        came_later = this.sighting.look > last.sighting.look
        if self._places[latest.id][1:] and this.started > last.started:
            return f"it came here after {latest.folder}" if came_later else None
        if this.started > last.finished > last.started:
            # Only a twin has a calendar of its own, and only a worker has another clock.
            has_other_clock = run.rig.worker and run.rig.origin is not Origin.SIMULATED
            return f"only its worker dates it before {latest.folder}" if has_other_clock else None
        if last.finished < this.started < last.started:
            return f"it is dated within the time that {latest.folder} lost"
        if this.finished >= last.started:
            return None
        if came_later and last.started - this.sighting.time > CLOCKS_DIFFER_BY:
            return f"it came here while {latest.folder} was dated in the future"
        if this.started <= self._now < last.started - CLOCKS_DIFFER_BY:
            is_known_earlier = this.sighting.look < last.sighting.look
            return None if is_known_earlier else f"{latest.folder} is dated in the future"
        if _was_written_later(this, last):
            return f"its files were written after those of {latest.folder}"
        return None


def _was_written_later(this: Dated, other: Dated) -> bool:
    """Whether the disk's clock, such as a file server's, puts a run after the other."""
    if not (other.written and this.written and this.written > other.written):
        return False
    # In a copy of all the runs, however slow, the disk agrees with neither's date.
    errors = abs(this.written - this.started), abs(other.written - other.started)
    return min(errors) < CLOCKS_DIFFER_BY
