"""Records sorted into series: the runs of one rig, from one origin, in order."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache, cached_property, partial
from itertools import groupby
from unicodedata import normalize

from sunproof._evidence.comparing import Review
from sunproof._evidence.record import (
    Measurement,
    Origin,
    Record,
    RigRecord,
    Verdict,
    family,
    overall,
)
from sunproof._evidence.revisions import Aspect, Correction, analysis, changing
from sunproof._judging.bounds import Bounds
from sunproof._numerics.floats import is_reading

from .findings import Finding, Level


@dataclass(frozen=True, eq=False)
class RigRun:
    """One rig's part in one run."""

    folder: str
    id: str
    started: datetime
    verdict: Verdict
    rig: RigRecord
    # Of the analysis that made its results.
    revision: int
    # Recomputes the whole run by today's analysis, the first time that it is called.
    review: Callable[[], Review]
    # How its folder differs from what was sealed. With any, its verdict is "incomplete".
    faults: Sequence[str] = ()

    @cached_property
    def measurements(self) -> dict[str, Measurement]:
        """The measurements by name.

        Of several with one name the worst is kept, just as a record keeps the worst of a series.
        """
        worst: dict[str, Measurement] = {}
        for measurement in self.rig.measurements:
            worst[measurement.name] = max(
                worst.get(measurement.name, measurement), measurement, key=_badness
            )
        return worst

    def value(self, name: str, like: "RigRun | None" = None) -> float | None:
        """Return a measurement's value, or None if it is missing, unfit, or not as in `like`."""
        if name not in self.measurements or self.verdict is Verdict.INCOMPLETE:
            return None
        if like and name in like.measurements and self._basis(name) != like._basis(name):
            return None
        value, unfit = self.measurements[name].value, self.measurements[name].unfit
        return value if value is not None and is_reading(value) and not unfit else None

    def corrections_between(self, other: "RigRun", name: str) -> list[Correction]:
        """Return the corrections to a value that one of the two runs has had, and the other not."""
        older, newer = sorted((self.revision, other.revision))
        since = [it for it in analysis().corrections_since(older, [name]) if not it.only_if_unfit]
        return [it for it in changing(Aspect.VALUE, since) if it.revision <= newer]

    @property
    def was_misread(self) -> bool:
        """Whether it rests on a file that today's readers refuse or read otherwise."""
        may_be = analysis().of_the_readers(self.revision, self.rig)
        return bool(may_be) and self.rig.name in self.review().misread

    @cached_property
    def unchecked(self) -> list[str]:
        """The measurements that have been corrected since, and cannot be recomputed."""
        names = (name for rig, name in self.review().unchecked if rig == self.rig.name)
        return list(dict.fromkeys(names))

    @cached_property
    def corrected(self) -> "RigRun":
        """This run with today's values, less those that are `unchecked`."""
        since = analysis().corrections_since(self.revision, self.measurements)
        if not (since or self.was_misread):
            return self
        recomputed = self.review().recomputed
        rigs = [it for it in recomputed.rigs if it.name == self.rig.name] if recomputed else []
        today = [
            entry for rig in rigs for entry in rig.measurements if entry.name not in self.unchecked
        ]
        rig = self.rig.model_copy(update={"measurements": today})
        return replace(self, rig=rig, revision=analysis().revision)

    def _basis(self, name: str) -> tuple[object, ...]:
        measurement = self.measurements[name]
        bands = self.rig.standard if family(name) == "spectral_match" else None
        area = measurement.limit.area if measurement.limit else None
        unit = normalize("NFKC", measurement.unit)  # a record may have either character for micro
        return unit, area, bands, self.rig.condition


@dataclass(frozen=True)
class Series:
    name: str
    origin: Origin
    runs: Sequence[RigRun]
    # Reasons to doubt the dates, and so which run is the latest.
    of_order: Sequence[Finding] = ()

    @cached_property
    def by_lamp(self) -> list[list[RigRun]]:
        """The runs, split at each change of lamp.

        A lamp that is put back has been realigned, so it starts a new group.
        """
        return [list(runs) for _, runs in groupby(self.runs, lambda run: run.rig.lamp_id)]

    def with_lamp_of(self, run: RigRun) -> list[RigRun]:
        return next(runs for runs in self.by_lamp if run in runs)


def sort_into_series(
    records: Mapping[str, Record],
    faults: Mapping[str, Sequence[str]],
    review: Callable[[str], Review],
) -> tuple[list[Series], list[Finding]]:
    """Sort records, given by folder, into series, and name each that does not count in full.

    `faults` are those of each broken seal. `review` recomputes the run in a folder, and is called
    only if a correction makes that needful.
    """
    counted, findings = _new_measurements(records, faults.keys())
    by_rig = defaultdict(list)
    # Twins that share a start are ordered by when they were really run.
    for folder, record in sorted(counted.items(), key=lambda item: utc(item[1].started)):
        revision, review_once = record.analysis_revision, cache(partial(review, folder))
        for rig in record.rigs:
            started, broken = utc(rig.started or record.started), faults.get(folder, ())
            verdict = Verdict.INCOMPLETE if broken else _verdict(record, rig)
            run = RigRun(folder, record.id, started, verdict, rig, revision, review_once, broken)
            by_rig[rig.name, rig.origin].append(run)
    series = [
        Series(name, origin, sorted(runs, key=lambda run: run.started))
        for (name, origin), runs in sorted(by_rig.items())
    ]
    return series, findings


def _new_measurements(
    records: Mapping[str, Record], broken: Collection[str]
) -> tuple[dict[str, Record], list[Finding]]:
    resumed = {it.derived.get("resumes"): folder for folder, it in records.items()}
    folder_of: dict[str, str] = {}
    counted, findings = {}, []
    # Finished and whole first: a copy may have been taken while the run was going.
    for folder in sorted(records, key=lambda it: (not records[it].finished, it in broken, it)):
        record = records[folder]
        first = folder_of.setdefault(record.id, folder)
        level, kind = Level.NOTE, "not counted"
        if first != folder and record.finished and record != records[first]:
            level, kind = Level.FAILURE, "unreadable"
            text = f"has the id of {first} but other results; move the wrong one away"
        elif first != folder:
            text = f"a copy of {first}, counted once"
        elif words := record.derived.keys() & {"replays", "rejudges"}:
            text = f"{min(words)} another run, so is not a new measurement"
        elif record.id in resumed and records[resumed[record.id]].id != record.id:
            text = f"resumed in {resumed[record.id]}, counted there"
        elif not record.rigs:
            text = "names no rig"
        else:
            counted[folder] = record
            if not _is_unfinished(record):
                continue
            kind, text = "unfinished", "unfinished, so its values are not used"
        findings.append(Finding(level, kind, f"{folder}: {text}"))
    return counted, findings


def _is_unfinished(record: Record) -> bool:
    return record.finished is None or record.verdict is Verdict.INCOMPLETE


def _verdict(record: Record, rig: RigRecord) -> Verdict:
    if _is_unfinished(record):
        return Verdict.INCOMPLETE
    # What no rig accounts for, such as evidence that was not written, counts against them all.
    of_rigs = overall(it.verdict for it in record.rigs)
    return rig.verdict if overall([of_rigs, record.verdict]) is of_rigs else record.verdict


def _badness(measurement: Measurement) -> tuple[int, float]:
    limit, value = measurement.limit, measurement.value
    excess = Bounds(limit.min, limit.max).excess(value) if limit and value is not None else 0
    return list(Verdict).index(measurement.verdict), float(excess)


def utc(time: datetime) -> datetime:
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
