"""From data to judged measurements. Scenarios and `sunproof check` both come through here."""

from collections.abc import Mapping

import numpy as np

from sunproof import metrology
from sunproof._judging.catalogue import LARGEST_AREA, SIMULATOR_CLASS
from sunproof._judging.judge import Judge
from sunproof._judging.procedure import STI_LOWEST_RATE, STI_SHORTEST
from sunproof._judging.standards import Standard
from sunproof._numbers import Floats
from sunproof.datasets import IrradianceMap, SpectralCurve, Trace
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity, same_kind

from ._results import CellCurrents, DniLog, Responsivities
from ._timing import describe_timing, long_gap, require_duration, require_spacing


def assess_uniformity(field: IrradianceMap, judge: Judge) -> None:
    """nonuniformity and irradiance over each area that the limits name; largest_area_<class>."""
    limits = judge._limits
    areas = limits.areas("nonuniformity") or {"nonuniformity": limits.default_area}
    if "nonuniformity" not in areas and np.isfinite(field.values.magnitude).all():
        areas = {"nonuniformity": None, **areas}
    for name, area in areas.items():
        part = _part(field, area)
        judge(name, metrology.nonuniformity(part), _corners(part))
    if same_kind(field.values, "W/m2"):
        unjudged = {"irradiance": areas["nonuniformity"]} if "nonuniformity" in areas else {}
        for name, area in (limits.areas("irradiance") or unjudged).items():
            part = _part(field, area)
            judge(
                name,
                quantity(magnitude(part.values, "W/m2").mean(), "W/m2"),
                f"mean of {_corners(part)}",
            )
    for grade, allowed in limits.standard.classes.items():
        if best := metrology.largest_uniform_area(field, allowed.nonuniformity):
            judge(LARGEST_AREA + grade, quantity(best.values.size, "count"), _corners(best))


def assess_long_term_instability(traces: Mapping[str, Trace], judge: Judge) -> None:
    """lti: the worst of the traces, which are keyed by the place they were taken at."""
    figures = _long_term(traces, judge)
    if len(figures) > 1:
        for place, figure in figures.items():
            judge(f"lti.{place}", quantity(figure, "%"))
    worst = max(figures, key=figures.__getitem__)
    note = ", ".join(filter(None, [worst and f"at {worst}", describe_timing(traces[worst])]))
    judge("lti", quantity(figures[worst], "%"), note)


def assess_short_term_instability(trace: Trace, judge: Judge) -> None:
    """sti: the worst over any window of the planned duration. A slow trace yields a warning."""
    try:
        _require_fast(trace, judge)
    except DataError as error:
        judge.warn(f"no sti: {error}")
        return
    window = judge._limits.procedure.sti.duration
    longer = trace.time is not None and trace.time[-1] - trace.time[0] > window
    note = (f"worst {magnitude(window, 's'):g} s of " if longer else "") + describe_timing(trace)
    judge("sti", metrology.instability(trace, window), note)


def assess_spectrum(spectrum: SpectralCurve, judge: Judge) -> None:
    """spectral_match, which every band must meet; each band's ratio; spc and spd."""
    standard = judge._limits.standard
    ratios, edges = _band_ratios(spectrum, standard), standard.band_edges_nm
    judge("spectral_match", quantity(ratios, ""), "worst band")
    for low, high, ratio in zip(edges, edges[1:], ratios, strict=False):
        judge(f"spectral_match.{low:g}-{high:g}nm", quantity(ratio, ""))
    if standard.spectrum_positions > 1:
        judge.warn(
            f"the spectrum is from one position; {standard.title} asks for "
            f"{standard.spectrum_positions} or more"
        )
    try:
        judge("spc", metrology.spectral_coverage(spectrum))
        judge("spd", metrology.spectral_deviation(spectrum))
    except DataError as error:  # older standards' bands are narrower than these two need
        judge.warn(f"no spc or spd: {error}")


def assess_simulator_class(
    spectrum: SpectralCurve,
    field: IrradianceMap,
    long_term: Mapping[str, Trace],
    short_term: Trace,
    judge: Judge,
) -> None:
    """simulator_class: spectrum, non-uniformity, and the worse of STI and LTI."""
    limits, standard = judge._limits, judge._limits.standard
    _require_fast(short_term, judge)
    sti = magnitude(metrology.instability(short_term, limits.procedure.sti.duration), "%")
    temporal = {
        "sti": standard.classify("sti", sti),
        "lti": standard.classify("lti", list(_long_term(long_term, judge).values())),
    }
    worst = max(temporal.values(), key=standard.rank)
    deciding = " and ".join(name for name, grade in temporal.items() if grade == worst)
    spectral = standard.classify("spectral_match", _band_ratios(spectrum, standard))
    for name, area in (limits.areas(SIMULATOR_CLASS) or {SIMULATOR_CLASS: None}).items():
        part = _part(field, area)
        spatial = standard.classify("nonuniformity", magnitude(metrology.nonuniformity(part), "%"))
        note = (
            f"spectrum {spectral or 'none'}, {_corners(part)} {spatial or 'none'}, "
            f"{deciding} {worst or 'none'}"
        )
        judge._judge_classes(name, [spectral, spatial, worst], note)


def assess_mismatch(spectrum: SpectralCurve, cells: Responsivities, judge: Judge) -> Quantity:
    """mismatch_factor against AM1.5G, which is also returned."""
    mismatch = metrology.mismatch_factor(spectrum, cells.device, cells.reference_cell)
    judge("mismatch_factor", mismatch, "against AM1.5G")
    return mismatch


def assess_jsc(currents: CellCurrents, mismatch: Quantity, judge: Judge) -> None:
    """effective_irradiance (F), isc as measured, and jsc corrected to reference conditions."""
    effective = metrology.effective_irradiance(
        mismatch, currents.reference_cell, currents.calibrated_current
    )
    jsc = metrology.corrected_jsc(currents.device, effective, currents.area)
    judge("effective_irradiance", effective, "F")
    judge("isc", currents.device, "as measured")
    judge("jsc", jsc, "Isc / (F area)")


def assess_dni(log: DniLog, judge: Judge) -> None:
    """dni_bias, dni_rmse, dni_deviation, dni_ratio, dni_points; pyrheliometer_temperature."""
    plan = judge._limits.procedure.dni
    if "duration" in plan.model_fields_set:
        seconds = (log.reference.time - log.reference.time[0]) / np.timedelta64(1, "s")
        require_duration(seconds, plan.duration, "dni")
    result = metrology.compare_dni(log.reference, log.test, plan.min_dni)
    judge("dni_bias", result.bias)
    judge("dni_rmse", result.rmse)
    judge("dni_deviation", result.deviation, "worst single reading")
    judge("dni_ratio", result.ratio, "median")
    judge("dni_points", result.points, f"reference above {magnitude(plan.min_dni, 'W/m2'):g} W/m²")
    if not log.reference.utc and not np.array_equal(log.reference.time, log.test.time):
        judge.warn(
            "neither log has a time zone, so their clocks are taken to agree; if they do not, "
            "give each its timezone"
        )
    if unmatched := magnitude(result.unmatched, "count"):
        judge.warn(f"{unmatched} sunny reference readings have no test reading and are left out")
    if log.reference_temperature is not None:
        judge("pyrheliometer_temperature", log.reference_temperature)


def _part(field: IrradianceMap, area: str | None) -> IrradianceMap:
    return field.area(area) if area else field


def _corners(field: IrradianceMap) -> str:
    return f"{field.columns[0]}{field.rows[-1]}:{field.columns[-1]}{field.rows[0]}"


def _band_ratios(spectrum: SpectralCurve, standard: Standard) -> Floats:
    shares = metrology.band_shares(spectrum, quantity(np.array(standard.band_edges_nm), "nm"))
    ratios: Floats = magnitude(shares, "%") / standard.band_shares_percent
    return ratios


def _long_term(traces: Mapping[str, Trace], judge: Judge) -> dict[str, float]:
    """Each trace's instability in %, if it is as long and as dense as the limits file says."""
    plan = judge._limits.procedure.lti
    if absent := [point for point in plan.points if point not in traces]:
        raise DataError(f"procedure.lti names {', '.join(absent)}, where nothing was recorded")
    figures = {place: magnitude(metrology.instability(it), "%") for place, it in traces.items()}
    for trace in traces.values():
        seconds = None if trace.time is None else magnitude(trace.time, "s")
        if "duration" in plan.model_fields_set:
            require_duration(seconds, plan.duration, "lti")
        if "interval" in plan.model_fields_set:
            require_spacing(seconds, magnitude(plan.interval, "s"), "procedure.lti")
        if seconds is not None and (gap := long_gap(seconds)):
            judge.warn(f"the trace has a gap of {gap:.4g} s, in which the light is unknown")
    return figures


def _require_fast(trace: Trace, judge: Judge) -> None:
    plan = judge._limits.procedure.sti
    seconds = None if trace.time is None else magnitude(trace.time, "s")
    stated = plan.model_fields_set
    rate = magnitude(plan.sample_rate if "sample_rate" in stated else STI_LOWEST_RATE, "Hz")
    require_spacing(seconds, 1 / rate, "short-term instability")
    require_duration(seconds, plan.duration if "duration" in stated else STI_SHORTEST, "sti")
