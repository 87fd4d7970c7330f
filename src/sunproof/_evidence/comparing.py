"""A record against what today's analysis makes of its raw data and files."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from .agreement import agree, conclusion, has_result, is_explained, values_agree
from .misreading import read_otherwise
from .record import Measurement, Record, RigRecord, Verdict, family, least_direct, overall
from .revisions import Aspect, Correction, analysis, changing
from .summary import describe, unit_of

_OF_THE_FILES = (
    "rig",
    "origin",
    "standard",
    "unconfirmed",
    "decision_rule",
    "condition",
    "plan",
    "certificates",
    "lamp_id",
    "drift_limits",
)
_FINISHED = (Verdict.PASS, Verdict.FAIL, Verdict.INCONCLUSIVE)
# A scenario, a measurement's name, and which of that name in that scenario.
_Place = tuple[str | None, str, int]


@dataclass(frozen=True)
class Change:
    """A difference with a reason: a listed correction, or a measurement that is new."""

    rig: str
    name: str
    # None for a measurement that is new.
    recorded: Measurement | None
    # None for one that is no longer given, and then `refusal` may say why.
    today: Measurement | None
    corrections: Sequence[Correction]
    # Whether a verdict or a class has changed, or the result was of a file that was misread.
    supersedes: bool
    refusal: str = ""

    @property
    def movement(self) -> str:
        """Say how far the value moved, which its rounded forms may not show."""
        old, new = self.recorded, self.today
        if not (old and new) or old.value is None or new.value is None or old.value == new.value:
            return ""
        return f"moved by {new.value - old.value:+.2g}{unit_of(new)}"

    def __str__(self) -> str:
        if self.today is None:
            today = f"today it is not given{f' ({self.refusal})' if self.refusal else ''}"
        else:
            today = f"{'today' if self.recorded else 'new:'} {describe(self.today)}"
        recorded = f"recorded {describe(self.recorded)}; " if self.recorded else ""
        return f"{self.rig}: {recorded}{today}{f'; {self.movement}' if self.movement else ''}"


@dataclass
class Review:
    """All that was found by recomputing a run."""

    recomputed: Record | None = None
    # The differences that nothing explains.
    faults: list[str] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    # By rig and name: the results that a correction may overturn, and that could not be checked.
    unchecked: list[tuple[str, str]] = field(default_factory=list)
    # How many of the faults are results that could not be recomputed, rather than differences.
    not_recomputed: int = 0
    # By rig: its files that today's readers refuse or read otherwise, and how.
    misread: dict[str, list[str]] = field(default_factory=dict)
    # Whether any of them is refused, so that the run cannot be judged anew as it is.
    has_refused_files: bool = False

    @property
    def superseding(self) -> list[Change]:
        return [it for it in self.changes if it.supersedes]

    @property
    def cause(self) -> str:
        """Say why the run is superseded, if it is."""
        if self.misread:
            return "it rests on a file that is now refused or read otherwise"
        return "a correction changes a verdict or class"

    @property
    def remedy(self) -> str:
        """Say how to get a record in place of a superseded one."""
        if self.has_refused_files:
            return (
                "settle how the file is to be read, by its options in the rig file, and `sunproof "
                "run` again; the evidence has copies of both under data/*/inputs"
            )
        return "`sunproof rejudge` makes a new record of this run by today's analysis"

    def add_refused(self, rig: RigRecord, refusal: str, corrections: Sequence[Correction]) -> None:
        """Enter that none of a rig's results stand, since the readers refuse one of its files."""
        self.misread[rig.name], self.has_refused_files = [refusal], True
        brief = refusal.partition(": ")[0]
        self.changes += [
            Change(rig.name, entry.name, entry, None, corrections, True, brief)
            for entry in list(filter(has_result, rig.measurements)) or rig.measurements
        ]


def compare(
    recorded: Record,
    recomputed: Record | None,
    *,
    only_new: Container[str] | None = None,
    set_aside: Container[str] = (),
) -> Review:
    """Sort the differences between a record and its recomputation into changes and faults.

    Given `only_new`, no other name counts as new to the record. That is for a laboratory's own
    scenarios, since nothing says when one of those began to give a measurement. The rigs that
    are `set_aside` were not recomputed.
    """
    review = Review(recomputed, list(_contradictions(recorded)))
    anew = {rig.name: rig for rig in recomputed.rigs} if recomputed else {}
    for rig in recorded.rigs:
        if rig.name in anew:
            _RigComparison(rig, anew[rig.name], recorded, review).run(only_new)
        elif rig.name not in set_aside:
            review.faults.append(f"{rig.name}: is not in the plan")
    return review


def compare_with_refusal(recorded: Record, refusal: str, *, inputs_intact: bool) -> Review:
    """Review a run whose files today's analysis refuses.

    A correction to what data are fit for use may explain the refusal.
    """
    review = Review()
    for rig in recorded.rigs:
        for entry in filter(has_result, rig.measurements):
            corrections = _corrections(recorded.analysis_revision, rig, entry)
            if inputs_intact and (reasons := _giving_or_refusing(corrections)):
                change = Change(rig.name, entry.name, entry, None, reasons, True, refusal)
                review.changes.append(change)
            elif any(it.may_overturn(entry, rig.decision_rule) for it in corrections):
                review.unchecked.append((rig.name, entry.name))
    if not review.changes:
        review.faults.append(f"nothing could be recomputed: {refusal}")
    return review


def _corrections(revision: int, rig: RigRecord, entry: Measurement) -> list[Correction]:
    return [it for it in analysis().corrections_since(revision, [entry.name]) if it.concerns(rig)]


def _giving_or_refusing(corrections: Sequence[Correction]) -> list[Correction]:
    """Return those that may explain why a result is given by only one of two analyses."""
    return [it for it in changing(Aspect.FITNESS, corrections) if not it.only_if_unfit]


def _contradictions(record: Record) -> Iterator[str]:
    """Yield a message for each way in which the record contradicts itself."""
    if record.origin is not least_direct(rig.origin for rig in record.rigs):
        yield f"the run's origin, {record.origin}, is not that of its rigs"
    worst = overall(rig.verdict for rig in record.rigs)
    if not record.verdict.exit_status and record.verdict is not worst:
        yield f"the run's verdict is {record.verdict}, but its rigs' come to {worst}"
    for rig in record.rigs:
        earned = rig.earned_verdict
        if rig.verdict not in (earned, Verdict.INTERRUPTED, Verdict.INCOMPLETE):
            yield f"{rig.name}: its verdict is {rig.verdict}, but its results come to {earned}"


class _RigComparison:
    """Compares one rig's recorded and recomputed results, and adds the findings to a review."""

    def __init__(self, old: RigRecord, new: RigRecord, run: Record, review: Review) -> None:
        self._old = old
        self._new = new
        self._revision = run.analysis_revision
        # The records that do not say whether they are brief left out what failed before a break.
        self._forgot_failures = run.is_brief is None
        self._review = review
        of_the_readers = analysis().of_the_readers(self._revision, old)
        self._misread = list(read_otherwise(old, new)) if of_the_readers else []
        self._of_the_readers = of_the_readers if self._misread else []

    def run(self, only_new: Container[str] | None) -> None:
        self._compare_files()
        pairs, only_recorded, only_recomputed = _pair(self._old, self._new)
        for old, new in pairs:
            self._compare(old, new)
        for entry in only_recorded:
            self._account_for_missing(entry)
        finished = {it.function for it in self._old.tests if it.verdict in _FINISHED}
        finished |= {_scenario(new) for old, new in pairs if _scenario(old) in finished}
        for entry in only_recomputed:
            if entry.before_break and self._forgot_failures:
                supersedes = not self._old.verdict.exit_status
                self._add(Change(self._old.name, entry.name, None, entry, [], supersedes))
            elif _scenario(entry) in finished or (
                entry.limit and self._old.verdict is Verdict.PASS
            ):
                may_be_new = only_new is None or family(entry.name) in only_new
                self._account_for_extra(entry, may_be_new)
        if self._old.verdict is Verdict.PASS:
            passed = {it.name for it in self._old.measurements if it.verdict is Verdict.PASS}
            for name in self._new.plan:
                if name not in passed:
                    self._fault(f"{name} is planned, but has no pass")

    def _compare_files(self) -> None:
        for key in _OF_THE_FILES:
            old, new = getattr(self._old, key), getattr(self._new, key)
            was_replayed = key == "origin" and (old, new) == ("hardware", "recorded")
            if old != new and not was_replayed:
                self._fault(f"its {key} is {old}, but its files give {new}")

    def _compare(self, old: Measurement, new: Measurement) -> None:
        if agree(old, new):
            return
        corrections = [it for it in self._corrections(old) if it.bears_on(old, new, self._old)]
        is_known = corrections and is_explained(old, new, corrections, self._old.decision_rule)
        if self._misread and not (is_known and values_agree(old, new)):
            self._add_misread(old.name, old, new)
        elif is_known:
            supersedes = conclusion(old) != conclusion(new)
            self._add(Change(self._old.name, old.name, old, new, corrections, supersedes))
        else:
            self._fault(f"recorded {describe(old)}; recomputed {describe(new)}", old)

    def _account_for_missing(self, entry: Measurement) -> None:
        """Enter a change or a fault for a recorded measurement that is no longer given."""
        if entry.value is None and not entry.grade and entry.verdict.exit_status:
            return  # it claimed nothing
        tests = [it for it in self._new.tests if it.function == _scenario(entry)]
        if not tests:  # its scenario may have been renamed: look among the new ones that read data
            known = {it.function for it in self._old.tests}
            tests = [
                test
                for test in self._new.tests
                if test.function not in known and any(step.files for step in test.steps)
            ]
        refusal = next((it.message for it in tests if it.verdict not in _FINISHED), "")
        if tests and self._misread:
            self._add_misread(entry.name, entry, None, refusal)
        elif tests and (reasons := _giving_or_refusing(self._corrections(entry))):
            supersedes = bool(entry.limit or entry.grade or refusal)
            self._add(Change(self._old.name, entry.name, entry, None, reasons, supersedes, refusal))
        else:
            named = ", ".join(PurePosixPath(path).name for path in self._old.scenarios)
            unknown = f"its scenario is not built in; give {named or 'it'} with --scenarios"
            cause = refusal or ("its scenario does not give it" if tests else unknown)
            self._fault(f"{entry.name} could not be recomputed: {cause}", entry)
            self._review.not_recomputed += 1

    def _account_for_extra(self, entry: Measurement, may_be_new: bool) -> None:
        """Enter a change or a fault for a recomputed measurement that the record lacks."""
        reasons = _giving_or_refusing(self._corrections(entry))
        is_new = may_be_new and analysis().is_new_since(self._revision, entry.name)
        gaps = {it.name for it in self._old.measurements if not has_result(it)}
        if (is_new or reasons) and (entry.name in gaps or not entry.limit):
            supersedes = entry.limit is not None or bool(entry.verdict.exit_status and reasons)
            self._add(Change(self._old.name, entry.name, None, entry, reasons, supersedes))
        elif self._misread:
            self._add_misread(entry.name, None, entry)
        else:
            self._fault(f"the record leaves out {describe(entry)}", entry)

    def _corrections(self, entry: Measurement) -> list[Correction]:
        return _corrections(self._revision, self._old, entry)

    def _add(self, change: Change) -> None:
        self._review.changes.append(change)

    def _add_misread(
        self, name: str, old: Measurement | None, new: Measurement | None, refusal: str = ""
    ) -> None:
        """Enter a result of other data than were meant. It is void, even if its verdict holds."""
        self._review.misread[self._old.name] = self._misread
        self._add(Change(self._old.name, name, old, new, self._of_the_readers, True, refusal))

    def _fault(self, text: str, entry: Measurement | None = None) -> None:
        self._review.faults.append(f"{self._old.name}: {text}")
        rule = self._new.decision_rule
        if entry and any(it.may_overturn(entry, rule) for it in self._corrections(entry)):
            self._review.unchecked.append((self._old.name, entry.name))


def _pair(
    old: RigRecord, new: RigRecord
) -> tuple[list[tuple[Measurement, Measurement]], list[Measurement], list[Measurement]]:
    """Return the pairs of a recorded and a recomputed measurement, and those left of each.

    Several scenarios may give one name, so a measurement is first looked for in its own. Scenarios
    may have been renamed since, so next it is looked for among those that only one side has.
    """
    recorded, recomputed = (
        [entry for entry in rig.measurements if entry.verdict is not Verdict.NOT_MEASURED]
        for rig in (old, new)
    )
    shared = {it.function for it in old.tests} & {it.function for it in new.tests}
    ours, theirs = _by_place(recorded, shared), _by_place(recomputed, shared)
    pairs = [(entry, theirs[place]) for place, entry in ours.items() if place in theirs]

    def without_a_match(
        entries: dict[_Place, Measurement], others: dict[_Place, Measurement]
    ) -> list[Measurement]:
        """Return the entries that `others` lacks, except those that only changed scenario."""
        left = [entry for place, entry in entries.items() if place not in others]
        return [
            entry
            for entry in left
            if not any(
                other.name == entry.name and agree(entry, other) for other in others.values()
            )
        ]

    only_recorded, only_recomputed = without_a_match(ours, theirs), without_a_match(theirs, ours)
    for entry in list(only_recorded):  # one that has both moved and changed
        if moved := next((it for it in only_recomputed if it.name == entry.name), None):
            pairs.append((entry, moved))
            only_recorded.remove(entry)
            only_recomputed.remove(moved)
    return pairs, only_recorded, only_recomputed


def _by_place(entries: Sequence[Measurement], shared: set[str]) -> dict[_Place, Measurement]:
    """Index measurements by scenario, name and occurrence.

    The scenarios that are not `shared` by both sides count as one.
    """
    seen: Counter[tuple[str | None, str]] = Counter()
    places = {}
    for entry in entries:
        key = (_scenario(entry) if _scenario(entry) in shared else None, entry.name)
        seen[key] += 1
        places[(*key, seen[key])] = entry
    return places


def _scenario(entry: Measurement) -> str:
    return (entry.test or "").partition("[")[0]
