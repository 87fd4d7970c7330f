"""The figures of a simulator's spectrum."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from sunproof import metrology
from sunproof._judging.figure import Figure
from sunproof._judging.judge import Judge
from sunproof._uncertainty.spectra import band_budget, coverage_budget
from sunproof.datasets import JoinedSpectrum, SpectralCurve
from sunproof.errors import DataError
from sunproof.units import magnitude, quantity

from . import adequacy

_WORST_JOIN_PERCENT = 5


def assess_spectrum(spectra: Mapping[str, SpectralCurve], judge: Judge) -> None:
    """spectral_match, which every band must meet at every place; each band's ratio; spc and spd."""
    figure, edges = spectral_match(spectra, judge), judge._limits.standard.band_edges_nm
    judge._enter("spectral_match", figure)
    ratios, places = figure.value.magnitude.reshape(len(spectra), -1), list(spectra)
    for band, (low, high) in enumerate(pairwise(edges)):
        row = int(np.abs(ratios[:, band] - 1).argmax())
        budget = figure.budget and figure.budget.of(row * ratios.shape[1] + band)
        worst = Figure(quantity(ratios[row, band], ""), _at(places[row], spectra), budget)
        judge._enter(f"spectral_match.{low:g}-{high:g}nm", worst)
    for reason in too_few_positions(spectra, judge):
        judge.warn(f"{reason}, so it cannot support a simulator_class")
    try:
        _assess_coverage(spectra, judge)
    except DataError as error:  # older standards' bands are narrower than these two need
        if judge.requires("spc", "spd"):
            judge.warn(f"no spc or spd: {error}")


def spectral_match(spectra: Mapping[str, SpectralCurve], judge: Judge) -> Figure:
    """Every band's ratio at every place."""
    standard, plan = judge._limits.standard, judge._limits.procedure.spectrum
    if absent := [point for point in plan.points if point not in spectra]:
        raise DataError(f"procedure.spectrum names {', '.join(absent)}, where nothing was recorded")
    edges = quantity(np.array(standard.band_edges_nm), "nm")
    shares = [magnitude(metrology.band_shares(it, edges), "%") for it in spectra.values()]
    ratios = np.array(shares) / standard.band_shares_percent
    budget = band_budget(list(spectra.values()), standard.band_edges_nm, ratios, judge._stated)
    place = list(spectra)[int(np.abs(ratios - 1).max(axis=1).argmax())]
    note = "worst band" + (f" of {len(spectra)} positions, at {place}" if len(spectra) > 1 else "")
    withheld = []
    for spectrum in spectra.values():
        withheld += adequacy.of_sensor(spectrum.values) if np.ptp(spectrum.values.magnitude) else []
        warn_of_a_poor_join(spectrum, judge)
    return Figure(quantity(ratios.ravel(), ""), note, budget, withheld)


def too_few_positions(spectra: Mapping[str, SpectralCurve], judge: Judge) -> list[str]:
    standard = judge._limits.standard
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
        budget = coverage_budget(spectra[place], judge._stated).of(index)
        judge._enter(name, Figure(values[place], _at(place, spectra), budget))


def _at(place: str, spectra: Mapping[str, SpectralCurve]) -> str:
    return f"at {place}" if len(spectra) > 1 else ""
