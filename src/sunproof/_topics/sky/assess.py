"""The figures of a sky log: of a reference cell, and of a multispectral radiometer."""

import numpy as np

from sunproof import metrology
from sunproof._numerics.curves import resampled
from sunproof._numerics.floats import is_reading
from sunproof._topics._shared.spectral_budgets import sums_budget
from sunproof.datasets import Spectra, SpectralCurve
from sunproof.errors import DataError
from sunproof.procedures import Judge, Result, relative_terms
from sunproof.units import Quantity, magnitude, quantity

from .budgets import k_budgets, rms_budget
from .fitness import DAYLIGHT_W_M2, sky_flaws, stability_flaws
from .take import SkyLog

_SKIES = ("clear", "cloudy")


def assess_reference_cell(
    log: SkyLog, responsivity: SpectralCurve, per_kelvin: SpectralCurve | None, judge: Judge
) -> tuple[Quantity, metrology.CellFactors]:
    """Judge an outdoor reference cell against its model, under a clear and a cloudy sky.

    It enters clear_k and cloudy_k, the means of K′, and their stabilities (%), which are two
    standard deviations. With too few samples, what is limited is INCONCLUSIVE. Nothing passes
    on unfit readings, and no stability on samples over which the sun hardly moved.

    Parameters
    ----------
    log : SkyLog
    responsivity : SpectralCurve
        The cell's.
    per_kelvin : SpectralCurve or None
        The responsivity's relative change per kelvin.
    judge : Judge
        Takes the results.

    Returns
    -------
    zenith : Quantity
        The sun's zenith angle at each sample.
    factors : CellFactors

    Raises
    ------
    DataError
        If the log lacks a reading that the model needs.

    Notes
    -----
    See `sunproof.metrology.cell_factors` for the model and its source.
    """
    plan, needed = judge.procedure.sky, ("cell", "cell_temperature", "bni", "gni", "ghi")
    if absent := [name for name in needed if name not in log.readings]:
        raise DataError(f"the reference cell's model needs {', '.join(absent)} in the sky log")
    assert log.spectra.time is not None
    zenith = metrology.sun_position(log.spectra.time, log.site)[1]
    readings = {name: log.readings[name] for name in needed}
    cells = metrology.CellLog(
        zenith=zenith,
        spectra=log.spectra,
        albedo=plan.albedo,
        cloud_cover=log.readings.get("cloud_cover"),
        **readings,
    )
    factors = metrology.cell_factors(cells, responsivity, per_kelvin)
    degrees, gated = (
        magnitude(zenith, "deg"),
        [it for it in needed if per_kelvin or it != "cell_temperature"],
    )
    flaws = sky_flaws(log, gated, factors.sky != "zenith", np.isin(factors.sky, _SKIES), plan)
    for sky in _SKIES:
        chosen = factors.sky == sky
        values, count = factors.enhanced.magnitude[chosen], int(chosen.sum())
        if count < plan.min_points:
            judge.enter_inconclusive(
                [f"{sky}_k", f"{sky}_k_stability"],
                f"{count} samples under a {sky} sky, where {plan.min_points} are needed",
            )
            continue
        mean, span = float(values.mean()), degrees[chosen]
        of_mean, of_spread = k_budgets(
            cells, factors, chosen, (responsivity, per_kelvin), judge.uncertainty
        )
        over = f"zenith {span.min():.0f}-{span.max():.0f}°"
        spread = quantity(200 * float(values.std(ddof=1)) / mean, "%")
        with judge.resting_on(flaws):
            judge.enter(f"{sky}_k", Result(quantity(mean, ""), f"{count} samples, {over}", of_mean))
            judge.enter(
                f"{sky}_k.simple", Result(factors.simple[chosen].mean(), "without the angle term")
            )
            note = f"two standard deviations, over {over} only"
            unfit = stability_flaws(log, degrees, chosen, plan)
            judge.enter(f"{sky}_k_stability", Result(spread, note, of_spread, unfit=unfit))
    for reason, count in zip(*np.unique(factors.sky, return_counts=True), strict=True):
        if reason not in _SKIES:
            judge(f"k_excluded.{reason}", quantity(count, "count"))
    return zenith, factors


def assess_multispectral(
    log: SkyLog, sensors: metrology.SensorSet, responsivity: SpectralCurve, judge: Judge
) -> tuple[Quantity, Quantity]:
    """Judge a multispectral radiometer against the spectroradiometer: ape_error and par_error (%).

    They are RMS errors, not standard deviations, so that a bias counts.

    Parameters
    ----------
    log : SkyLog
    sensors : SensorSet
    responsivity : SpectralCurve
        Of the cell whose photon absorption rate is wanted.
    judge : Judge
        Takes the results.

    Returns
    -------
    ape, par : Quantity
        Each daylight sample's error, in %. They are empty if the samples are too few.

    Raises
    ------
    DataError
        If the log does not have one channel for each sensor.

    Notes
    -----
    See `sunproof.metrology.spectral_errors` for the method and its source.
    """
    names = [f"channel_{number}" for number in range(1, sensors.centres.size + 1)]
    if {name for name in log.readings if name.startswith("channel_")} != set(names):
        raise DataError(f"the sky log needs one channel for each of the {len(names)} sensors")
    signals = np.column_stack([magnitude(log.readings[name], "W/m2") for name in names])
    nm, true = magnitude(sensors.wavelength, "nm"), log.spectra.on(sensors.wavelength)
    used, needed = (
        is_reading(signals).all(axis=1) & (np.trapezoid(true, nm) > DAYLIGHT_W_M2),
        judge.procedure.sky.min_points,
    )
    if not used.all():
        judge("multispectral_excluded", quantity(int((~used).sum()), "count"), "dark or incomplete")
    if used.sum() < needed:
        judge.enter_inconclusive(
            ["ape_error", "par_error"], f"{used.sum()} daylight samples, where {needed} are needed"
        )
        return quantity([], "%"), quantity([], "%")
    flaws = sky_flaws(log, names, np.ones_like(used), used, judge.procedure.sky)
    measured = Spectra(sensors.wavelength, quantity(true[used], "W/m2/nm"))
    errors = metrology.spectral_errors(
        sensors.estimate(quantity(signals[used], "W/m2")), measured, responsivity
    )
    typical = SpectralCurve(sensors.wavelength, measured.values.mean(axis=0))
    response = resampled(responsivity, nm)
    sums = {
        "ape_error": (np.column_stack([np.ones_like(nm), nm]), [1, -1]),
        "par_error": (response[:, None], [1]),
    }
    for (name, (weights, powers)), each in zip(sums.items(), errors, strict=True):
        terms = relative_terms(sums_budget(typical, weights, powers, 1, judge.uncertainty), 1)
        rms = float(np.sqrt(np.mean(each.magnitude**2)))
        note = f"RMS of {each.size}; mean {each.magnitude.mean():+.2f} %"
        budget = rms_budget(each.magnitude, terms)
        judge.enter(name, Result(quantity(rms, "%"), note, budget, unfit=flaws))
    return errors
