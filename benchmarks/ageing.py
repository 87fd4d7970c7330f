"""How early `sunproof history` warns of a lamp losing uniformity, and how often it cries wolf.

    python benchmarks/ageing.py [LAMPS] [SERIES]

LAMPS twins of each kind are scanned on 90 nights through the real drivers, and the history is
updated from their folders after each. Then SERIES made-up series of each kind go through the same
judging, without the folders.
"""

import shutil
import sys
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
from _station import SILENT

from sunproof import procedures
from sunproof._evidence.comparing import Review
from sunproof._evidence.record import Measurement, Origin, Outcome, RigRecord, StatedLimit, Verdict
from sunproof._evidence.revisions import analysis
from sunproof._history.runs import RigRun, Series
from sunproof._history.state import assess
from sunproof._history.survey import Survey
from sunproof._session.plan import load_plans
from sunproof._session.run import Run
from sunproof._session.station import RunOptions

NIGHTS = np.arange(90)
FIRST = datetime(2026, 1, 1, 22, tzinfo=UTC)
LIMITS = """
    decision_rule = "guarded"
    nonuniformity.class = "A"
    irradiance = { nominal = "1 sun", tolerance = "50 W/m2" }
"""
# The share of its margin that a lamp has lost on each night. All of it is gone on night 80.
AGEING = {
    "linear": NIGHTS / 80,
    "accelerating": np.expm1(NIGHTS / 20) / np.expm1(4),
    "sudden": np.maximum(NIGHTS - 60, 0) / 20,
}
# Non-uniformity in %, its scatter, and the correlation of one night's error with the next's.
HEALTHY = [(1.4, 0.05, 0), (1.85, 0.05, 0), (1.4, 0.05, 0.5), (1.85, 0.05, 0.5), (1.4, 0.05, 0.8)]


def twin_night(folder, seed, night, lost):
    """A fall-off of 3 % gives a non-uniformity of 1.4 %, and one of 4.6 % gives 2 %."""
    rig = f"""
        extends = "twin:xenon"
        twin.seed = {seed}
        twin.start = {(FIRST + timedelta(days=night)).isoformat()}
        twin.simulator.field.corner_falloff = "{3 + 1.6 * lost} %"
        twin.simulator.detectors = {{ noise = "0.1 %", position_error = "0.2 mm" }}
    """
    (folder / "rig.toml").write_text(rig, encoding="utf-8")
    (folder / "limits.toml").write_text(LIMITS, encoding="utf-8")
    out = folder / "runs" / f"{night:02}"
    run = Run(
        load_plans(["rig.toml"], "limits.toml", folder), out, SILENT, RunOptions(is_brief=True)
    )
    (station,) = run.stations.values()
    station.record.tests.append(Outcome(test="uniformity", verdict=Verdict.PASS))
    station.begin()
    procedures.assess_uniformity(station.bench.scan_plane(), station.judge)
    run.finish(Verdict.NOT_JUDGED)
    run.save(may_skip=False)
    shutil.rmtree(out / "data")


def twin_states(seed, lost):
    with tempfile.TemporaryDirectory() as name:
        for night in range(NIGHTS.size):
            twin_night(Path(name), 100 * seed + night, night, lost[night])
            (series,) = Survey(Path(name) / "runs", datetime.now(UTC)).series
            yield assess(Path(name) / "runs", series, {}, FIRST)


def made_up_states(values):
    limit, runs = StatedLimit(min=None, max=2, grade="A", area=None), []
    for night, value in enumerate(values):
        verdict = Verdict.PASS if value <= 2 else Verdict.FAIL
        result = Measurement(
            name="nonuniformity", value=value, unit="%", limit=limit, verdict=verdict
        )
        rig = RigRecord(
            name="rig",
            origin=Origin.SIMULATED,
            standard="iec60904-9:2020",
            decision_rule="simple",
            measurements=[result],
        )
        started, revision = FIRST + timedelta(days=night), analysis().revision
        runs.append(RigRun(str(night), str(night), started, verdict, rig, revision, Review))
        yield assess(Path(), Series(rig.name, rig.origin, runs[:]), {}, FIRST)


def errors(random, scatter, correlation=0):
    drawn = random.normal(0, scatter, NIGHTS.size)
    for night in NIGHTS[1:]:
        drawn[night] = correlation * drawn[night - 1] + np.sqrt(1 - correlation**2) * drawn[night]
    return drawn


def notice(states):
    """Nights from the first warning to the first run that does not pass, and how many days
    later than that run the date projected a week before it was."""
    projected = {}
    for night, state in enumerate(states):
        if state.comparison.run.verdict is not Verdict.PASS:
            failed = state.comparison.run.started.date()
            late = (projected[night - 7] - failed).days if night - 7 in projected else np.nan
            return night - min(projected, default=night), late
        if state.forecasts:
            projected[night] = state.forecasts[0].projected
    raise AssertionError("the lamp never failed")


def report_ageing(title, lamps):
    notices, late = np.array([notice(states) for states in lamps]).T
    late = late[np.isfinite(late)]
    dates = np.percentile(late, [5, 50, 95]).round() if late.size else "none"
    print(
        f"{title}: {np.sum(notices >= 7)} of {notices.size} had a week's notice; least "
        f"{notices.min():.0f}, median {np.median(notices):.0f} nights; "
        f"date late by (5, 50, 95 %) {dates} days",
        flush=True,
    )


def report_healthy(title, lamps):
    alarms = np.array([sum(bool(state.forecasts) for state in states) for states in lamps])
    print(
        f"{title}: of {alarms.size}, {np.sum(alarms > 0)} had a false alarm, and "
        f"{np.sum(alarms > 1)} on more than one night",
        flush=True,
    )


def twins(count):
    for kind, (title, lost) in enumerate([*AGEING.items(), ("healthy", 0 * NIGHTS)]):
        lamps = (twin_states(4 * lamp + kind, lost) for lamp in range(count))
        (report_ageing if lost.any() else report_healthy)(f"twin, {title}", lamps)


def made_up(count):
    random = np.random.default_rng(0)
    for title, lost in AGEING.items():
        lamps = (made_up_states(1.4 + 0.6 * lost + errors(random, 0.05)) for _ in range(count))
        report_ageing(f"made up, {title}", lamps)
    for mean, scatter, correlation in HEALTHY:
        lamps = (made_up_states(mean + errors(random, scatter, correlation)) for _ in range(count))
        report_healthy(f"made up, steady at {mean} %, correlation {correlation}", lamps)


if __name__ == "__main__":
    lamps, series = [*map(int, sys.argv[1:]), *(8, 300)[len(sys.argv) - 1 :]]
    if lamps:
        twins(lamps)
    if series:
        made_up(series)
