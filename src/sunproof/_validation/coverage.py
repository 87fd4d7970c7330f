"""How often the 95 % intervals hold the truth of data that no twin made."""

import zlib
from collections import defaultdict
from pathlib import Path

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

from .foreign.sample import Generator, Sample
from .results import Coverage


def coverage(generator: Generator, runs: int) -> list[Coverage]:
    """Analyse as many samples as `runs`, and count for each figure where its truth lies."""
    counts: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for run in range(runs):
        sample = generator.make(np.random.default_rng([zlib.crc32(generator.name.encode()), run]))
        found = analysed(sample)
        for name, truth in sample.truth.items():
            for outcome in _outcomes(found.get(name), np.atleast_1d(truth)):
                counts[name][outcome] += 1
    return [
        Coverage(
            generator=generator.name,
            measurement=name,
            errs_wide=generator.errs_wide.get(name, ""),
            may_be_unfit=generator.may_be_unfit,
            **counted,
        )
        for name, counted in counts.items()
    ]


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


def _outcomes(entry: Measurement | None, truths: Floats) -> list[str]:
    interval = entry.uncertainty.interval if entry and entry.uncertainty else None
    if entry is None or entry.value is None or interval is None or entry.unfit:
        return ["turned_away"]
    truth = truths[np.abs(truths - entry.value).argmin()]
    slack = 1e-9 * abs(truth)
    where = "above" if truth > interval[1] + slack else "held"
    where = "below" if truth < interval[0] - slack else where
    return [where, *["read_low"] * bool(entry.value < truth)]
