"""The geometry of one measurement's control chart, for the page's template to draw."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from .findings import amount
from .runs import RigRun
from .state import RigState
from .trend import HORIZON_DAYS, control_limits

# The plotting area, within an image of 560 by 230.
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 548, 16, 204
# A limit further off than this many times the data's range would flatten the data.
_NEAR = 4
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Mark:
    """A point, or a line if it has an end. `kind` is its class in the style sheet."""

    kind: str
    text: str
    at: tuple[float, float]
    end: tuple[float, float] | None = None


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    lines: list[Mark]
    points: list[Mark]


@dataclass(frozen=True)
class _Axes:
    first: datetime
    last: datetime
    low: float
    high: float

    def place(self, time: datetime, value: float) -> tuple[float, float]:
        across = (time - self.first) / (self.last - self.first)
        up = (value - self.low) / (self.high - self.low)
        return round(_LEFT + across * (_RIGHT - _LEFT), 1), round(
            _BOTTOM - up * (_BOTTOM - _TOP), 1
        )

    def level(self, kind: str, text: str, value: float, since: datetime | None = None) -> Mark:
        start = self.place(since or self.first, value)
        return Mark(kind, text, start, self.place(self.last, value))

    def moment(self, kind: str, text: str, time: datetime) -> Mark:
        return Mark(kind, text, self.place(time, self.low), self.place(time, self.high))

    def grid(self) -> Iterator[Mark]:
        span = self.high - self.low
        decade = 10.0 ** math.floor(math.log10(span / 6))
        step = next(decade * it for it in (1, 2, 5, 10) if span / (decade * it) <= 6)
        for count in range(math.ceil(self.low / step), math.floor(self.high / step) + 1):
            yield self.level("grid", f"{count * step:.7g}", count * step)
        midnight = self.first.replace(hour=0, minute=0, second=0, microsecond=0)
        days = (self.last - midnight).days
        for day in range(1, days + 1, math.ceil(days / 5)):
            time = midnight + day * _DAY
            yield self.moment("date", f"{time:%Y-%m-%d}", time)


def chart(state: RigState, name: str) -> Chart | None:
    """Lay out a measurement's control chart, or return None if no run has a value for it."""
    latest, series = state.comparison.run, state.comparison.series
    values = {it: v for it in series.runs if (v := it.value(name, like=latest)) is not None}
    if not values:
        return None
    unit = state.comparison.changes[name].unit
    alike = [it for it in series.by_lamp[-1] if not it.corrections_between(latest, name)]
    control = control_limits([values[it] for it in alike if it in values])
    soonest = next((it for it in state.forecasts if it.name == name), None)
    bounds = list(_bounds(state, name))
    heights = [*values.values(), *(control or ()), *([soonest.target.bound] if soonest else [])]
    reach = _NEAR * (max(heights) - min(heights))
    near = [it for it in bounds if min(heights) - reach <= it[2] <= max(heights) + reach]
    heights += [value for _, _, value in near]
    ahead = 0.0
    if soonest:
        ahead = min((soonest.projected - latest.started.date()).days, 2 * HORIZON_DAYS)
        heights.append(soonest.trend.now + ahead * soonest.trend.per_day)
    times = [latest.started + ahead * _DAY, *(it.started for it in series.runs)]
    axes = _axes(min(times), max(times), heights)

    lines, since = list(axes.grid()), alike[0].started
    lines += [axes.moment("lamp", "new lamp", runs[0].started) for runs in series.by_lamp[1:]]
    for before, run in pairwise(series.runs):
        if run.corrections_between(before, name):
            lines.append(axes.moment("correction", f"revision {run.revision}", run.started))
    for kind, value in zip(("control", "centre", "control"), control or (), strict=False):
        lines.append(axes.level(kind, "", value, since))
    lines += [axes.level(kind, text, value, since) for kind, text, value in near]
    if soonest:
        trend, target = soonest.trend, soonest.target
        if target.bound not in [value for _, _, value in near]:
            lines.append(axes.level("limit", target.title, target.bound, since))
        start, end = (
            axes.place(latest.started + day * _DAY, trend.now + day * trend.per_day)
            for day in (float(trend.days[0]), ahead)
        )
        lines.append(Mark("trend", "", start, end))
    points, controlled = [], set(alike)
    for run in series.runs:
        when = f"{run.started:%Y-%m-%d} {run.folder}"
        if run in values:
            kind = _kind(run, name, values[run], control if run in controlled else None)
            at = axes.place(run.started, values[run])
            points.append(Mark(kind, f"{when}: {amount(values[run], unit)}", at))
        else:
            points.append(Mark("gap", f"{when}: no value", axes.place(run.started, axes.low)))
    off = [f"{it[1]} {amount(it[2], unit)}" for it in bounds if it not in near]
    caption = f"Off the chart: {', '.join(off)}" if off else ""
    return Chart(f"{name} ({unit})" if unit else name, caption, lines, points)


def _bounds(state: RigState, name: str) -> Iterator[tuple[str, str, float]]:
    measurement = state.comparison.run.measurements.get(name)
    if measurement and measurement.limit:
        for text, value in (("min", measurement.limit.min), ("max", measurement.limit.max)):
            if value is not None:
                yield "limit", text, value
    change = state.comparison.changes[name]
    if change.baseline is not None and change.drift_limit is not None:
        yield "drift", "drift min", change.baseline - change.drift_limit
        yield "drift", "drift max", change.baseline + change.drift_limit


def _axes(first: datetime, last: datetime, heights: list[float]) -> _Axes:
    low, high = min(heights), max(heights)
    margin = max(0.1 * (high - low), 1e-5 * abs(high)) or 1
    slack = max((last - first) / 50, _DAY)
    return _Axes(first - slack, last + slack, low - margin, high + margin)


def _kind(run: RigRun, name: str, value: float, control: tuple[float, ...] | None) -> str:
    if run.measurements[name].verdict.exit_status:
        return "failed"
    return "outside" if control and not control[0] <= value <= control[-1] else "usual"
