"""The figures of a simulator's spectrum."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from sunproof import metrology
from sunproof._topics._shared.saturation import signs_of_saturation
from sunproof._topics._shared.spectral_budgets import band_budget, coverage_budget
from sunproof.datasets import JoinedSpectrum, SpectralCurve
from sunproof.errors import DataError
from sunproof.procedures import Judge, Result
from sunproof.units import magnitude, quantity

_WORST_JOIN_PERCENT = 5


def assess_spectrum(spectra: Mapping[str, SpectralCurve], judge: Judge) -> None:
    """Judge a simulator's spectrum: spectral_match, each band's ratio, spc (%) and spd (%).

    Parameters
    ----------
    spectra : mapping of SpectralCurve
        By their positions. In W/m²/nm, or relative. Every band must conform at every position.
    judge : Judge
        Takes the results.

    Raises
    ------
    DataError
        If a spectrum does not span the bands, or a position of the plan is missing.

    Notes
    -----
    A band's ratio is its share of the light over the standard's share. See `band_shares`,
    `spectral_coverage` and `spectral_deviation` in sunproof.metrology.

    References
    ----------
    IEC 60904-9, or whichever standard the limits name.
    """
    figure, edges = spectral_match(spectra, judge), judge.limits.standard.band_edges_nm
    judge.enter("spectral_match", figure)
    ratios, places = figure.value.magnitude.reshape(len(spectra), -1), list(spectra)
    for band, (low, high) in enumerate(pairwise(edges)):
        row = int(np.abs(ratios[:, band] - 1).argmax())
        budget = figure.budget and figure.budget.of(row * ratios.shape[1] + band)
        worst = Result(quantity(ratios[row, band], ""), _at(places[row], spectra), budget)
        judge.enter(f"spectral_match.{low:g}-{high:g}nm", worst)
    for reason in too_few_positions(spectra, judge):
        judge.warn(f"{reason}, so it cannot support a simulator_class")
    try:
        _assess_coverage(spectra, judge)
    except DataError as error:  # older standards' bands are narrower than these two need
        if judge.requires("spc", "spd"):
            judge.warn(f"no spc or spd: {error}")


def spectral_match(spectra: Mapping[str, SpectralCurve], judge: Judge) -> Result:
    """Return every band's ratio at every place, as one series with its budget."""
    standard, plan = judge.limits.standard, judge.procedure.spectrum
    if absent := [point for point in plan.points if point not in spectra]:
        raise DataError(f"procedure.spectrum names {', '.join(absent)}, where nothing was recorded")
    edges = quantity(np.array(standard.band_edges_nm), "nm")
    shares = [magnitude(metrology.band_shares(it, edges), "%") for it in spectra.values()]
    ratios = np.array(shares) / standard.band_shares_percent
    budget = band_budget(list(spectra.values()), standard.band_edges_nm, ratios, judge.uncertainty)
    place = list(spectra)[int(np.abs(ratios - 1).max(axis=1).argmax())]
    note = "worst band" + (f" of {len(spectra)} positions, at {place}" if len(spectra) > 1 else "")
    withheld = []
    for spectrum in spectra.values():
        withheld += (
            signs_of_saturation(spectrum.values) if np.ptp(spectrum.values.magnitude) else []
        )
        warn_of_a_poor_join(spectrum, judge)
    return Result(quantity(ratios.ravel(), ""), note, budget, withheld)


def too_few_positions(spectra: Mapping[str, SpectralCurve], judge: Judge) -> list[str]:
    standard = judge.limits.standard
    distinct = len({spectrum.values.magnitude.tobytes() for spectrum in spectra.values()})
    if distinct >= standard.spectrum_positions:
        return []
    return [
        f"the spectrum is from {distinct} of the {standard.spectrum_positions} positions "
        f"that {standard.title} asks for"
    ]


def warn_of_a_poor_join(spectrum: SpectralCurve, judge: Judge) -> None:
    if isinstance(spectrum, JoinedSpectrum):
        percent = magnitude(spectrum.disagreement, "%")
        if abs(percent) > _WORST_JOIN_PERCENT:
            judge.warn(f"the two spectrometers differ by {percent:.0f} % where they overlap")


def _assess_coverage(spectra: Mapping[str, SpectralCurve], judge: Judge) -> None:
    figures = (
        ("spc", metrology.spectral_coverage, min),
        ("spd", metrology.spectral_deviation, max),
    )
    for index, (name, calculate, worst) in enumerate(figures):
        values = {place: calculate(spectrum) for place, spectrum in spectra.items()}
        place = worst(values, key=lambda place: values[place].magnitude)
        budget = coverage_budget(spectra[place], judge.uncertainty).of(index)
        judge.enter(name, Result(values[place], _at(place, spectra), budget))


def _at(place: str, spectra: Mapping[str, SpectralCurve]) -> str:
    return f"at {place}" if len(spectra) > 1 else ""
