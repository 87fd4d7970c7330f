"""The figures of a trace: long-term and short-term instability, of steady light or of a flash."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sunproof import metrology
from sunproof._judging.figure import Figure
from sunproof._judging.judge import Judge
from sunproof._judging.procedure import STI_LOWEST_RATE, STI_SHORTEST
from sunproof._numerics.floats import Floats
from sunproof._uncertainty import light
from sunproof.datasets import Trace
from sunproof.errors import DataError
from sunproof.metrology import worst_window
from sunproof.units import magnitude, quantity, same_kind

from .._timing import long_gap, require_duration, require_spacing
from . import adequacy

# Without a stated duration, a shorter record than this is not called long-term.
_SHORTEST_LTI_SECONDS = 60
_FEWEST_READINGS = 10
# A first-order sensor this slow (to 95 %) loses 3 % of 120 Hz ripple.
_SLOWEST_RESPONSE_MS = 1
_DARK_SHARE = 0.5


def assess_long_term_instability(traces: Mapping[str, Trace], judge: Judge) -> None:
    """lti, the worst of the traces, which are keyed by place; irradiance_variation if limited."""
    figures = long_term(traces, judge)
    if len(figures) > 1:
        for place, figure in figures.items():
            judge._enter(f"lti.{place}", figure)
    judge._enter("lti", worst_of(figures))
    if judge.requires("irradiance_variation"):
        judge._enter(
            "irradiance_variation",
            Figure.together({p: _variation(t, judge) for p, t in traces.items()}),
        )


def assess_short_term_instability(trace: Trace, judge: Judge) -> None:
    """sti: the worst over any window of the planned duration. A slow trace yields a warning."""
    try:
        _require_fast(trace, judge)
    except DataError as error:
        judge.warn(f"no sti: {error}")
        return
    judge._enter("sti", short_term(trace, judge))


def worst_of(figures: Mapping[str, Figure]) -> Figure:
    place = max(figures, key=lambda place: figures[place].value.magnitude)
    note = ", ".join(filter(None, [place and f"at {place}", figures[place].note]))
    return replace(Figure.together(figures), note=note, details=figures[place].details)


def long_term(traces: Mapping[str, Trace], judge: Judge) -> dict[str, Figure]:
    """Each trace must be as long and as dense as the limits file says."""
    procedure = judge._limits.procedure
    if procedure.flash:
        return {
            place: _figure(_in_flash(it, judge), "fast_detector", judge)
            for place, it in traces.items()
        }
    plan, figures = procedure.lti, {}
    if absent := [point for point in plan.points if point not in traces]:
        raise DataError(f"procedure.lti names {', '.join(absent)}, where nothing was recorded")
    for place, trace in traces.items():
        figure, seconds = _figure(trace, "detector", judge), _seconds(trace)
        if "duration" in plan.model_fields_set:
            require_duration(seconds, plan.duration, "lti")
        elif seconds is None:
            figure.withheld.append("the record has no times, so its length is unknown")
        elif (
            figure.details["window_s"] + 1 / figure.details["sample_rate_hz"]
            < _SHORTEST_LTI_SECONDS
        ):
            figure.withheld.append(
                f"the record is under {_SHORTEST_LTI_SECONDS} s; if that is the window to be "
                "classed, state it as procedure.lti.duration"
            )
        if "interval" in plan.model_fields_set:
            require_spacing(seconds, magnitude(plan.interval, "s"), "procedure.lti")
        if seconds is not None and (gap := long_gap(seconds)):
            figure.withheld.append(f"the light is unknown in a gap of {gap:.4g} s")
        values = trace.values.magnitude
        if max(values[0], values[-1]) < _DARK_SHARE * values.max():
            judge.warn("the trace looks like a flash; give procedure.flash, or --flash-window")
        figures[place] = figure
    return figures


def short_term(trace: Trace, judge: Judge) -> Figure:
    _require_fast(trace, judge)
    procedure = judge._limits.procedure
    window = procedure.sti.duration
    if procedure.flash:
        trace = _in_flash(trace, judge)
        window = (
            procedure.flash.duration
            if procedure.flash.data_set is None
            else procedure.flash.data_set
        )
    if trace.response_time is None:
        judge.warn("the detector's response time is not given; a thermopile would hide ripple")
    worst = worst_window(trace, window)
    figure = _figure(worst, "fast_detector", judge, trace)
    figure.withheld[:] = _inadequacies(trace)
    if worst.values.size < trace.values.size:
        return replace(figure, note=f"worst {figure.note}, in {_length(trace):.4g} s")
    return figure


def _figure(trace: Trace, role: str, judge: Judge, whole: Trace | None = None) -> Figure:
    value, seconds = metrology.instability(trace), _seconds(trace)
    budget = light.trace_budget(trace, role, judge._stated, light.spread, whole)
    if seconds is None:
        return Figure(
            value, f"{trace.values.size} readings, times unknown", budget, _inadequacies(trace)
        )
    details = {"window_s": _length(trace), "sample_rate_hz": float(1 / np.median(np.diff(seconds)))}
    note = "{window_s:.4g} s at {sample_rate_hz:.6g} Hz".format(**details)
    return Figure(value, note, budget, _inadequacies(trace), details)


def _inadequacies(trace: Trace) -> list[str]:
    few = trace.values.size < _FEWEST_READINGS
    return [f"fewer than {_FEWEST_READINGS} readings"] * few + adequacy.of_sensor(trace.values)


def _variation(trace: Trace, judge: Judge) -> Figure:
    if not same_kind(trace.values, "W/m2"):
        raise DataError("irradiance_variation needs the trace in W/m²; give its unit")
    values = magnitude(trace.values, "W/m2")
    mean = float(values.mean())

    def in_watts(highest: Floats, lowest: Floats) -> Floats:
        return light.about_the_mean(highest, lowest) * mean / 100

    budget = light.trace_budget(trace, "detector", judge._stated, in_watts)
    ends = quantity(np.array([values.min(), values.max()]) - mean, "W/m2")
    return Figure(ends, "from the mean over time", budget)


def _in_flash(trace: Trace, judge: Judge) -> Trace:
    flash = judge._limits.procedure.flash
    assert flash is not None
    return metrology.flash_window(trace, flash.start, flash.duration)


def _require_fast(trace: Trace, judge: Judge) -> None:
    procedure, seconds = judge._limits.procedure, _seconds(trace)
    plan, stated = procedure.sti, procedure.sti.model_fields_set
    rate = magnitude(plan.sample_rate if "sample_rate" in stated else STI_LOWEST_RATE, "Hz")
    require_spacing(seconds, 1 / rate, "short-term instability")
    if not procedure.flash:
        require_duration(seconds, plan.duration if "duration" in stated else STI_SHORTEST, "sti")
    response = 0 if trace.response_time is None else magnitude(trace.response_time, "ms")
    if response > _SLOWEST_RESPONSE_MS:
        raise DataError(
            f"a detector that takes {response:g} ms to respond hides ripple; "
            f"use one of {_SLOWEST_RESPONSE_MS} ms or less"
        )


def _seconds(trace: Trace) -> Floats | None:
    return None if trace.time is None else magnitude(trace.time, "s")


def _length(trace: Trace) -> float:
    assert trace.time is not None
    return float(magnitude(trace.time[-1] - trace.time[0], "s"))
