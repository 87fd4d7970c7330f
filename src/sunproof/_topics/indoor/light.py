"""The figures of a light: its level, its colour and its photons' energy."""

from collections.abc import Sequence

import numpy as np

from sunproof import metrology
from sunproof._numerics.colour import colour_temperature_of, matching_functions, tristimulus
from sunproof._numerics.curves import PHOTON_EV_NM
from sunproof._numerics.floats import Floats
from sunproof._topics._shared.spectral_budgets import sums_budget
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
    inside = ((nm >= low) & (nm <= high)).astype(float)[:, None]
    absolute = same_kind(spectrum.values, "W/m2/nm")

    def enter(
        name: str, value: Quantity, note: str, weights: Floats, powers: Sequence[float]
    ) -> None:
        budget = sums_budget(spectrum, weights, powers, float(value.magnitude), stated)
        judge.enter(name, Result(value, note, budget))

    if absolute:
        grid = np.union1d(nm.clip(low, high), [low, high])
        total = np.trapezoid(np.interp(grid, nm, magnitude(spectrum.values, "W/m2/nm")), grid)
        enter("irradiance", quantity(total, "W/m2"), note, inside, [1])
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
