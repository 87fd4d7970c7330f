"""The figures of a light: its level, its colour and its photons' energy."""

from collections.abc import Sequence

import numpy as np

from sunproof import metrology
from sunproof._numerics.colour import colour_temperature_of, matching_functions, tristimulus
from sunproof._numerics.curves import PHOTON_EV_NM, arrays, band_weights, widths
from sunproof._numerics.floats import Floats
from sunproof._topics._shared.spectral_budgets import sums_budget
from sunproof._topics.spectrum.doubts import limit_doubts
from sunproof._topics.spectrum.fitness import darkness, spectrum_flaws
from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError
from sunproof.procedures import Judge, Result
from sunproof.units import Quantity, magnitude, quantity, same_kind

_Span = tuple[Quantity, Quantity]


def assess_light(spectrum: SpectralCurve, judge: Judge, span: _Span | None = None) -> None:
    """Judge a light's irradiance (W/m²), illuminance (lx), cct (K) and ape (eV).

    What the spectrum cannot give, being relative, narrow or far from white, becomes a warning.

    Parameters
    ----------
    spectrum : SpectralCurve
        The lamp's, in W/m²/nm or relative.
    judge : Judge
        Takes the results.
    span : (Quantity, Quantity), optional
        The wavelengths between which irradiance and ape are taken. By default, the whole spectrum.

    Raises
    ------
    DataError
        If the spectrum is dark, or does not cover `span`.

    Notes
    -----
    See `illuminance`, `correlated_colour_temperature` and `average_photon_energy` in
    sunproof.metrology.
    """
    nm, stated = magnitude(spectrum.wavelength, "nm"), judge.uncertainty
    span = span or (spectrum.wavelength[0], spectrum.wavelength[-1])
    low, high = (magnitude(end, "nm") for end in span)
    ape, note = metrology.average_photon_energy(spectrum, *span), f"{low:g}-{high:g} nm"
    band = band_weights(nm, low, high)
    inside = (band / widths(nm))[:, None]
    flaws, warm_up = spectrum_flaws(spectrum), judge.procedure.warm_up
    # The default is for simulators. Indoor light is dim by nature.
    if "min_irradiance" in warm_up.model_fields_set:
        flaws += darkness(spectrum, warm_up.min_irradiance)
    absolute = same_kind(spectrum.values, "W/m2/nm")

    def enter(
        name: str,
        value: Quantity,
        note: str,
        weights: Floats,
        powers: Sequence[float],
        gain: float = 1,
    ) -> None:
        budget = sums_budget(spectrum, weights, powers, gain * float(value.magnitude), stated)
        unfit = flaws + limit_doubts(name, value, budget, judge)
        judge.enter(name, Result(value, note, budget, unfit=unfit))

    if absolute:
        total = float(band @ magnitude(spectrum.values, "W/m2/nm"))
        # The budget starts from the spectrum without its traces of negative noise.
        gain = (band @ arrays(spectrum, "spectrum")[1]) / (band @ spectrum.values.magnitude)
        enter("irradiance", quantity(total, "W/m2"), note, inside, [1], gain)
    else:
        judge.warn("no irradiance or illuminance: the spectrum is relative")
    lacking = "illuminance or cct"
    try:
        xyz, observer = tristimulus(spectrum), matching_functions(nm)
        if absolute:
            enter("illuminance", metrology.illuminance(spectrum), "", observer[:, 1:2], [1])
        lacking = "cct"
        cct = metrology.correlated_colour_temperature(spectrum)
        nudged = [colour_temperature_of(xyz * (1 + step))[0] for step in 1e-3 * np.eye(3)]
        enter("cct", cct, "", observer, list(np.log(np.array(nudged) / cct.magnitude) / 1e-3))
    except DataError as error:
        judge.warn(f"no {lacking}: {error}")
    enter(
        "ape", ape, note, inside * np.column_stack([np.ones_like(nm), nm / PHOTON_EV_NM]), [1, -1]
    )
