"""How often the 95 % intervals hold the truth of data that no twin made."""

import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TypeAlias

import numpy as np

from sunproof._config.paths import PathResolver
from sunproof._config.settings import validate
from sunproof._evidence.record import Measurement
from sunproof._judging.judge import Judge
from sunproof._judging.limits import Limits, parse_limits
from sunproof._judging.sheet import LooseSheet
from sunproof._judging.standards import DEFAULT_STANDARD, find_standard
from sunproof._numerics.floats import Floats
from sunproof._session.topics import topics_with
from sunproof.errors import MeasurementError

from . import foreign
from .foreign.sample import Generator, Sample
from .pool import Task
from .results import Coverage

# Few enough that a slow generator's samples are shared among the processes.
_SAMPLES_PER_TASK = 10
# A generator's name, a figure's, and a field of Coverage to count it in.
Finding: TypeAlias = tuple[str, str, str]


def coverage(generator: Generator, runs: int) -> list[Coverage]:
    """Analyse as many samples as `runs`, and count for each figure where its truth lies."""
    return counted(generator, _findings(generator, range(runs)))


def tasks_of(generator: Generator, runs: int) -> list[Task]:
    """Split the samples of `coverage` into tasks that each give a list of findings."""
    parts = (range(runs)[at : at + _SAMPLES_PER_TASK] for at in range(0, runs, _SAMPLES_PER_TASK))
    return [Task(partial(_findings_of_named, generator.name, part), len(part)) for part in parts]


def counted(generator: Generator, findings: Iterable[Finding]) -> list[Coverage]:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for source, name, outcome in findings:
        if source == generator.name:
            counts[name][outcome] += 1
    return [
        Coverage(
            generator=generator.name,
            measurement=name,
            errs_wide=generator.errs_wide.get(name, ""),
            may_be_unfit=generator.may_be_unfit,
            **outcomes,
        )
        for name, outcomes in counts.items()
    ]


def sample_of(generator: Generator, run: int) -> Sample:
    return generator.make(np.random.default_rng([zlib.crc32(generator.name.encode()), run]))


def analysed(sample: Sample) -> dict[str, Measurement]:
    """Return a sample's measurements by name. There are none if the analysis refuses it."""
    topics, sheet = topics_with(), LooseSheet()
    tables: dict[str, dict[str, str]] = defaultdict(dict)
    for key, statement in sample.stated.items():
        table, _, name = key.partition(".")
        tables[table][name] = statement
    catalogue, here = topics.catalogue, Path()
    if sample.limits:
        limits = parse_limits(sample.limits, here, catalogue, None, PathResolver(here))
    else:
        limits = Limits(find_standard(DEFAULT_STANDARD), catalogue, catalogue.procedure())
    stated = validate(topics.uncertainty, dict(tables), "uncertainty")
    try:
        sample.assess(Judge(limits, stated, sheet=sheet, built_in=True))
    except MeasurementError:
        return {}
    return {entry.name: entry for entry in sheet.measurements}


def _findings_of_named(name: str, runs: range) -> list[Finding]:
    """Find a generator by its name, since its functions may not survive pickling."""
    (generator,) = (it for it in foreign.generators() if it.name == name)
    return _findings(generator, runs)


def _findings(generator: Generator, runs: range) -> list[Finding]:
    findings = []
    for run in runs:
        sample = sample_of(generator, run)
        found = analysed(sample)
        for name, truth in sample.truth.items():
            outcomes = _outcomes(found.get(name), np.atleast_1d(truth))
            findings += [(generator.name, name, outcome) for outcome in outcomes]
    return findings


def _outcomes(entry: Measurement | None, truths: Floats) -> list[str]:
    interval = entry.uncertainty.interval if entry and entry.uncertainty else None
    if entry is None or entry.value is None or interval is None or entry.unfit:
        return ["turned_away"]
    truth = truths[np.abs(truths - entry.value).argmin()]
    slack = 1e-9 * abs(truth)
    where = "above" if truth > interval[1] + slack else "held"
    where = "below" if truth < interval[0] - slack else where
    return [where, *["read_low"] * bool(entry.value < truth)]
