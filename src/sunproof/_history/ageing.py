"""Which limits and classes a rig is on its way to losing, and when."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from statistics import fmean, median

import numpy as np

from sunproof._evidence.record import Measurement, family
from sunproof._judging.standards import CLASSED, Standard
from sunproof._numerics.floats import Floats
from sunproof._session.topics import built_in_measurand

from .comparison import Change, Comparison
from .findings import Finding, Level, amount
from .runs import RigRun
from .trend import WINDOWS, Trend, significant_trends

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Target:
    """A bound that the value must stay short of. `side` is 1 if upper and -1 if lower."""

    title: str
    bound: float
    side: int
    # Under the guarded rule, a pass is lost this far before the bound.
    guard: float = 0


@dataclass(frozen=True)
class Forecast:
    name: str
    target: Target
    trend: Trend
    projected: date
    earliest: date


def forecast(latest: Comparison, standard: Standard | None) -> tuple[list[Forecast], list[Finding]]:
    run, runs = latest.run, latest.series.by_lamp[-1]
    forecasts, too_few = [], []
    for name, change in latest.changes.items():
        targets = list(_targets(run, change, standard))
        if change.value is None or not targets:
            continue
        days, values = _daily(runs, name)
        if _is_worst_of_both_signs(name, run):
            values = np.copysign(values, change.value)
        if days.size < WINDOWS[0]:
            too_few.append(name)
        trends = significant_trends(days, values)
        for target in targets:
            if target.side * (change.value - target.bound) <= 0:
                forecasts += _soonest(run, name, target, trends)
    forecasts.sort(key=lambda it: it.projected)
    findings = [_warning(it, latest.changes[it.name].unit) for it in forecasts]
    if too_few:
        names = ", ".join(dict.fromkeys(map(family, too_few)))
        text = f"a trend needs runs on {WINDOWS[0]} days, so none is judged yet for {names}"
        findings.append(Finding(Level.NOTE, "too few runs", text))
    return forecasts, findings


def _is_worst_of_both_signs(name: str, run: RigRun) -> bool:
    """Whether a measurement is the worst of deviations in both directions.

    Its sign then flips with the noise, so only its size can have a trend.
    """
    for declared in run.rig.own.measurands:
        if declared.get("name") == family(name):
            return bool(declared.get("worst_of_both_signs"))
    built_in = built_in_measurand(name)
    return bool(built_in and built_in.worst_of_both_signs)


def _targets(run: RigRun, change: Change, standard: Standard | None) -> Iterator[Target]:
    if change.baseline is not None and change.drift_limit is not None:
        for side in (-1, 1):
            yield Target("its drift limit", change.baseline + side * change.drift_limit, side)
    own = run.measurements.get(change.name)
    judged = _judged_as(run, change.name)
    if not (own and judged):
        return
    titles: dict[tuple[float | None, int], str] = {}
    if judged.limit:
        titles = {(judged.limit.min, -1): "its limit", (judged.limit.max, 1): "its limit"}
    if standard and family(own.name) in CLASSED and judged.grade in standard.classes:
        for grade in list(standard.classes)[standard.rank(judged.grade) :]:
            bounds = standard.bounds(family(own.name), grade)
            for end in ((bounds.lower, -1), (bounds.upper, 1)):
                if titles.get(end, "its limit") == "its limit":
                    titles[end] = f"class {grade}"
    for (bound, side), title in titles.items():
        if bound is not None:
            yield Target(title, bound, side, _guard(run, own, side))


def _judged_as(run: RigRun, name: str) -> Measurement | None:
    """Return the measurement whose limits apply to the trend of `name`, if that is followed.

    Each band is followed against spectral_match's limits, in place of spectral_match itself,
    because the worst band keeps changing.
    """
    if name.startswith("spectral_match."):
        return run.measurements.get("spectral_match")
    if name == "spectral_match" and any(it.startswith(f"{name}.") for it in run.measurements):
        return None
    return run.measurements.get(name)


def _guard(run: RigRun, measurement: Measurement, side: int) -> float:
    interval = measurement.uncertainty.interval if measurement.uncertainty else None
    if run.rig.decision_rule != "guarded" or interval is None or measurement.value is None:
        return 0
    return max(side * (interval[side > 0] - measurement.value), 0)


def _daily(runs: Sequence[RigRun], name: str) -> tuple[Floats, Floats]:
    """Return the days from the latest run, and each day's median value.

    One value a day is enough: runs repeated within hours say nothing more about the coming weeks.
    """
    latest = runs[-1]
    runs = [it for it in runs if not it.corrections_between(latest, name)]  # a step is no trend
    known = [(it.started, v) for it in runs if (v := it.value(name, like=latest)) is not None]
    known = sorted(it for it in known if it[0] <= latest.started)  # a clock may have gone back
    by_day = [list(day) for _, day in groupby(known, lambda it: it[0].date())]
    days = [fmean((time - latest.started) / _DAY for time, _ in day) for day in by_day]
    return np.array(days), np.array([median(value for _, value in day) for day in by_day])


def _soonest(run: RigRun, name: str, target: Target, trends: Sequence[Trend]) -> list[Forecast]:
    """Forecast when the target is reached, as a list of one forecast or none.

    The trend that gets there soonest is used, since ageing tends to speed up.
    """
    edge = target.bound - target.side * target.guard
    reaching = [
        (trend.days_until(edge), earliest, trend)
        for trend in trends
        if trend.per_day * target.side > 0 and (earliest := trend.earliest_day(edge)) is not None
    ]
    if not reaching:
        return []
    days, earliest, trend = min(reaching, key=lambda it: it[0])
    dates = ((run.started + ahead * _DAY).date() for ahead in (days, min(earliest, days)))
    return [Forecast(name, target, trend, *dates)]


def _warning(it: Forecast, unit: str) -> Finding:
    sooner = f", or as early as {it.earliest}" if it.earliest < it.projected else ""
    text = (
        f"{it.name} is {'rising' if it.target.side > 0 else 'falling'} by "
        f"{amount(abs(it.trend.per_day), unit, '.2g')} a day, and is projected to lose "
        f"{it.target.title} ({amount(it.target.bound, unit)}) on {it.projected}{sooner}"
    )
    return Finding(Level.WARNING, "ageing", text)
