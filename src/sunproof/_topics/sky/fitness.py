"""Why a sky log may not be fit to use."""

from collections.abc import Sequence

import numpy as np

from sunproof._numerics.floats import Floats, is_reading
from sunproof._numerics.series import usual_step
from sunproof._topics._shared.daylight import Mask, hours, missing_flaws, pauses, plan_flaws
from sunproof._topics.spectrum.fitness import spectrum_flaws
from sunproof.datasets import SpectralCurve
from sunproof.procedures import find_flaws
from sunproof.units import magnitude, quantity

from . import SkySettings
from .take import SkyLog

DAYLIGHT_W_M2 = 20
_DARK_SHARE = 0.01
_MOST_MISSING, _MOST_REPEATED = 0.2, 0.2
# The sun moves too little in less time, unless the limits say how far it has to.
_SHORTEST_STABILITY_SECONDS = 5400
# These see other light than the spectroradiometer does, so need not follow it.
_NOT_FOLLOWING = ("bni", "ghi")


def sky_flaws(
    log: SkyLog, names: Sequence[str], wanted: Mask, used: Mask, plan: SkySettings
) -> list[str]:
    """Return what is wrong with the spectra, and with the readings that have these `names`.

    Samples are `wanted` where the sun's height allows, and `used` where the figures rest on them.
    """
    seconds, light = _seconds(log), _totals(log)
    signals = {it: magnitude(log.readings[it], "W/m2") for it in names if it != "cell_temperature"}
    # Where any sensor sees daylight, all must give readings.
    lit = wanted & np.any([it > DAYLIGHT_W_M2 for it in (light, *signals.values())], axis=0)
    if lit.sum() < 2:
        return []
    flaws = plan_flaws("the sky log", seconds, lit, used, plan)
    step = usual_step(seconds)
    flaws += missing_flaws(
        "the spectroradiometer", ~(light[lit] > 0), step, _MOST_MISSING, pauses(seconds, lit)
    ) or _of_spectra(log, light, lit & (light > 0), signals)
    for name in names:
        what, values = f"the sky log's {name}", log.readings[name]
        absent = ~is_reading(values.magnitude)
        if found := missing_flaws(what, absent[lit], step, _MOST_MISSING):
            flaws += found
        elif name in signals:
            flaws += _of_signal(what, name, signals, light, lit & ~absent)
        else:
            flaws += find_flaws(what, values[lit], may_be_constant=True)
    return flaws


def stability_flaws(log: SkyLog, zenith: Floats, chosen: Mask, plan: SkySettings) -> list[str]:
    """Find samples over which the sun moved too little to show whether K follows its height."""
    span, needed = float(np.ptp(zenith[chosen])), magnitude(plan.min_zenith_span, "deg")
    if span < needed:
        return [f"the samples span {span:.2g}° of zenith, where {needed:g}° are needed"]
    lasted = float(np.ptp(_seconds(log)[chosen]))
    if "min_zenith_span" not in plan.model_fields_set and lasted < _SHORTEST_STABILITY_SECONDS:
        return [f"the samples span {hours(lasted)}, under {hours(_SHORTEST_STABILITY_SECONDS)}"]
    return []


def _seconds(log: SkyLog) -> Floats:
    if log.spectra.time is None:
        return np.arange(float(len(log.spectra.values)))
    seconds: Floats = (log.spectra.time - log.spectra.time[0]) / np.timedelta64(1, "s")
    return seconds


def _totals(log: SkyLog) -> Floats:
    values, nm = magnitude(log.spectra.values, "W/m2/nm"), magnitude(log.spectra.wavelength, "nm")
    return np.asarray(np.trapezoid(values, nm))


def _of_spectra(log: SkyLog, light: Floats, lit: Mask, signals: dict[str, Floats]) -> list[str]:
    what, totals = "the spectroradiometer", light[lit]
    bright = np.max([np.nan_to_num(it) for it in signals.values()], axis=0)[lit]
    if (dark := int(((totals < DAYLIGHT_W_M2) & (bright > 5 * DAYLIGHT_W_M2)).sum())) > 1:
        return [f"{what} is dark in {dark} samples while the other sensors see daylight"]
    repeated = int((np.diff(totals) == 0).sum())
    if repeated > max(_MOST_REPEATED * totals.size, 1):
        return [f"{what} gave the same spectrum again {repeated} times, as if frozen"]
    brightest = log.spectra.values[int(np.flatnonzero(lit)[totals.argmax()])]
    return find_flaws(what, quantity(totals, "W/m2")) or spectrum_flaws(
        SpectralCurve(log.spectra.wavelength, brightest)
    )


def _of_signal(
    what: str, name: str, signals: dict[str, Floats], light: Floats, rows: Mask
) -> list[str]:
    values, channels = signals[name], [signals[it] for it in signals if it.startswith("channel_")]
    # A channel sees only a band, so it is held against the others.
    usual = np.median(np.nan_to_num(channels), axis=0) if name.startswith("channel_") else light
    is_dark = values <= _DARK_SHARE * usual
    if name == "bni":  # which rightly rests at zero under clouds
        rows = rows & (values > DAYLIGHT_W_M2)
    elif (dark := int((rows & is_dark & (light > 5 * DAYLIGHT_W_M2)).sum())) > 1:
        return [f"{what} is dark in {dark} samples while the spectroradiometer sees daylight"]
    if not rows.any():
        return []
    for other, theirs in signals.items():
        if other == name:
            break
        if rows.sum() > 2 and np.mean(values[rows] == theirs[rows]) > 0.5 and np.ptp(values[rows]):
            return [f"{what} is a copy of its {other}"]
    beside = {} if name in _NOT_FOLLOWING else {"the spectrum": quantity(light[rows], "W/m2")}
    return find_flaws(what, quantity(values[rows], "W/m2"), beside=beside)
