"""The figures of a trace: long-term and short-term instability, of steady light or of a flash."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sunproof import metrology
from sunproof._numerics.floats import Floats
from sunproof._topics._shared.detector_budgets import about_the_mean, spread, trace_budget
from sunproof._topics._shared.saturation import signs_of_saturation
from sunproof._topics._shared.timing import long_gap, require_duration, require_spacing
from sunproof.datasets import Trace
from sunproof.errors import DataError
from sunproof.metrology import worst_window
from sunproof.procedures import Judge, Result
from sunproof.units import magnitude, quantity, same_kind

from . import STI_LOWEST_RATE, STI_SHORTEST

# Without a stated duration, a shorter record than this is not called long-term.
_SHORTEST_LTI_SECONDS = 60
_FEWEST_READINGS = 10
# A first-order sensor this slow (to 95 %) loses 3 % of 120 Hz ripple.
_SLOWEST_RESPONSE_MS = 1
_DARK_SHARE = 0.5


def assess_long_term_instability(traces: Mapping[str, Trace], judge: Judge) -> None:
    """Judge the long-term instability, lti (%), by the worst of some traces.

    If it is limited, irradiance_variation (W/m²), the furthest reading from the mean, is entered
    too.

    Parameters
    ----------
    traces : mapping of Trace
        By their positions, or by "" for a single one. In W/m², or relative.
    judge : Judge
        Takes the results.

    Raises
    ------
    DataError
        If a trace is dark, is shorter or sparser than procedure.lti says, or is missing.

    Notes
    -----
    Instability is (Emax - Emin) / (Emax + Emin) over the whole trace, or over the window of
    procedure.flash. A class is withheld for a record under 60 s, or one with a gap.

    References
    ----------
    IEC 60904-9, or whichever standard the limits name.
    """
    figures = long_term(traces, judge)
    if len(figures) > 1:
        for place, figure in figures.items():
            judge.enter(f"lti.{place}", figure)
    judge.enter("lti", worst_of(figures))
    if judge.requires("irradiance_variation"):
        judge.enter(
            "irradiance_variation",
            Result.together({p: _variation(t, judge) for p, t in traces.items()}),
        )


def assess_short_term_instability(trace: Trace, judge: Judge) -> None:
    """Judge the short-term instability, sti (%), by the worst window of a fast trace.

    A trace or a detector that is too slow to show lamp ripple gives a warning and no result.

    Parameters
    ----------
    trace : Trace
        With its times, at 1 kHz or more. In W/m², or relative.
    judge : Judge
        Takes the results.

    Raises
    ------
    DataError
        If the trace is dark.

    Notes
    -----
    It is (Emax - Emin) / (Emax + Emin) over any window of procedure.sti.duration.

    References
    ----------
    IEC 60904-9, or whichever standard the limits name.
    """
    try:
        _require_fast(trace, judge)
    except DataError as error:
        judge.warn(f"no sti: {error}")
        return
    judge.enter("sti", short_term(trace, judge))


def worst_of(figures: Mapping[str, Result]) -> Result:
    """Join the results from several places, with the note and details of the highest."""
    place = max(figures, key=lambda place: figures[place].value.magnitude)
    note = ", ".join(filter(None, [place and f"at {place}", figures[place].note]))
    return replace(Result.together(figures), note=note, details=figures[place].details)


def long_term(traces: Mapping[str, Trace], judge: Judge) -> dict[str, Result]:
    """Return the LTI of each trace. Each must be as long and as dense as the limits file says."""
    procedure = judge.procedure
    if procedure.flash:
        return {
            place: _figure(_in_flash(trace, judge), "fast_detector", judge)
            for place, trace in traces.items()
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


def short_term(trace: Trace, judge: Judge) -> Result:
    """Return the STI of the worst window. Raises DataError for a trace too slow or too short."""
    _require_fast(trace, judge)
    procedure = judge.procedure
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


def _figure(trace: Trace, role: str, judge: Judge, whole: Trace | None = None) -> Result:
    value, seconds = metrology.instability(trace), _seconds(trace)
    budget = trace_budget(trace, role, judge.uncertainty, spread, whole)
    if seconds is None:
        return Result(
            value, f"{trace.values.size} readings, times unknown", budget, _inadequacies(trace)
        )
    details = {"window_s": _length(trace), "sample_rate_hz": float(1 / np.median(np.diff(seconds)))}
    note = "{window_s:.4g} s at {sample_rate_hz:.6g} Hz".format(**details)
    return Result(value, note, budget, _inadequacies(trace), details)


def _inadequacies(trace: Trace) -> list[str]:
    few = (
        [f"fewer than {_FEWEST_READINGS} readings"] if trace.values.size < _FEWEST_READINGS else []
    )
    return few + signs_of_saturation(trace.values)


def _variation(trace: Trace, judge: Judge) -> Result:
    if not same_kind(trace.values, "W/m2"):
        raise DataError("irradiance_variation needs the trace in W/m²; give its unit")
    values = magnitude(trace.values, "W/m2")
    mean = float(values.mean())

    def in_watts(highest: Floats, lowest: Floats) -> Floats:
        return about_the_mean(highest, lowest) * mean / 100

    budget = trace_budget(trace, "detector", judge.uncertainty, in_watts)
    ends = quantity(np.array([values.min(), values.max()]) - mean, "W/m2")
    return Result(ends, "from the mean over time", budget)


def _in_flash(trace: Trace, judge: Judge) -> Trace:
    flash = judge.procedure.flash
    assert flash is not None
    return metrology.flash_window(trace, flash.start, flash.duration)


def _require_fast(trace: Trace, judge: Judge) -> None:
    procedure, seconds = judge.procedure, _seconds(trace)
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
