"""What corrections to the analysis mean for a rig's runs."""

from collections.abc import Iterator, Sequence

from sunproof._evidence.record import family
from sunproof._evidence.revisions import analysis

from .findings import Finding, Level
from .runs import RigRun


def of_the_run(run: RigRun) -> Iterator[Finding]:
    """Say whether the verdicts of a run that another revision analysed still hold."""
    today = analysis()
    if run.revision > today.revision:
        text = (
            f"{run.folder} was analysed by revision {run.revision}, whose corrections this "
            f"sunproof does not know; upgrade it"
        )
        yield Finding(Level.WARNING, "correction", text)
    if not today.overturning(run.revision, run.rig):
        return
    review = run.review()
    if run.was_misread:
        text = f"{run.folder} rests on a file that is now refused or read otherwise"
        yield Finding(Level.FAILURE, "superseded", f"{text}; see `sunproof verify`")
    elif changed := [it for it in review.superseding if it.rig == run.rig.name]:
        names = ", ".join(dict.fromkeys(it.name for it in changed))
        text = (
            f"a correction to the analysis changes the verdict or class of {names} in "
            f"{run.folder}; see `sunproof verify`"
        )
        yield Finding(Level.FAILURE, "superseded", text)
    if unchecked := run.unchecked:
        text = (
            f"the analysis of {', '.join(unchecked)} has been corrected since {run.folder}, which "
            f"cannot be recomputed; see `sunproof verify`"
        )
        yield Finding(Level.WARNING, "correction", text)


def of_the_trend(run: RigRun, others: Sequence[RigRun]) -> Iterator[Finding]:
    """Name each correction that gives a value of `run` another meaning than it has in `others`."""
    names_by_correction: dict[str, dict[str, None]] = {}
    for other in {it.revision: it for it in others}.values():
        for name in run.measurements:
            for correction in run.corrections_between(other, name):
                names_by_correction.setdefault(str(correction), {})[family(name)] = None
    for reason, names in names_by_correction.items():
        text = (
            f"the trend of {', '.join(names)} starts anew, and a run from before is recomputed to "
            f"be compared; {reason}"
        )
        yield Finding(Level.NOTE, "correction", text)


def of_the_baseline(run: RigRun, baseline: RigRun) -> Iterator[Finding]:
    """Say which of the baseline's values have been corrected since, and cannot be recomputed."""
    if baseline is not run and baseline.was_misread:
        text = f"the baseline {baseline.folder} rests on a file that was misread; pin a later run"
        yield Finding(Level.WARNING, "correction", text)
    corrected = [name for name in run.measurements if run.corrections_between(baseline, name)]
    if lost := [name for name in corrected if name in baseline.unchecked]:
        text = (
            f"the analysis of {', '.join(lost)} has been corrected since {baseline.folder}, which "
            f"cannot be recomputed; pin a later run"
        )
        yield Finding(Level.WARNING, "correction", text)
