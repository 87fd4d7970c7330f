"""The figures of a simulator's spectrum."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sunproof import metrology
from sunproof._numerics.curves import arrays
from sunproof._numerics.floats import Floats
from sunproof._topics._shared.spectral_budgets import band_budget
from sunproof.datasets import JoinedSpectrum, SpectralCurve
from sunproof.errors import DataError
from sunproof.procedures import Judge, MonteCarloBudget, Result
from sunproof.units import magnitude, quantity

from .coverage_budget import coverage_budget
from .doubts import Worsens, against_limit, doubts
from .fitness import copies, darkness, spectrum_flaws
from .reach import require_bands, sliver_doubts, unseen

_WORST_JOIN_PERCENT = 5
_SMALL_BIAS_PERCENT = 0.1
_MATCH = "spectral_match"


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
    spectra, standard = _in_order(spectra), judge.limits.standard
    ratios, budget = _band_ratios(spectra, judge)
    with judge.resting_on(_flaws(spectra, judge)):
        judge.enter(_MATCH, _of_bands(spectra, ratios, budget, _could_fall(_MATCH, judge), judge))
        reach = unseen(spectra.values(), ratios, standard)
        for band, (low, high) in enumerate(pairwise(standard.band_edges_nm)):
            name, own = f"{_MATCH}.{low:g}-{high:g}nm", ratios[:, band]
            part = _columns(budget, slice(band, None, ratios.shape[1]))
            worsens = _could_fall(name, judge)
            unfit = doubts(own, part, worsens, 1) + sliver_doubts(own, reach[:, band], worsens)
            note = f"at {_worst_place(spectra, own[:, None], judge)}" if len(spectra) > 1 else ""
            judge.enter(name, Result(quantity(own, ""), note, part, unfit=unfit))
        for reason in too_few_positions(spectra, judge):
            judge.warn(f"{reason}, so it cannot support a simulator_class")
        try:
            _assess_coverage(spectra, judge)
        except DataError as error:  # older standards' bands are narrower than these two need
            if judge.requires("spc", "spd"):
                judge.warn(f"no spc or spd: {error}")


def spectral_match(spectra: Mapping[str, SpectralCurve], judge: Judge) -> Result:
    """Return every band's ratio at every place, as the first letter of a simulator's class."""
    spectra = _in_order(spectra)
    ratios, budget = _band_ratios(spectra, judge)
    figure = _of_bands(spectra, ratios, budget, _could_fall("simulator_class", judge), judge)
    return replace(figure, unfit=[*_flaws(spectra, judge), *figure.unfit])


def too_few_positions(spectra: Mapping[str, SpectralCurve], judge: Judge) -> list[str]:
    standard = judge.limits.standard
    distinct = len(spectra) - len(copies(_in_order(spectra)))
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


def _in_order(spectra: Mapping[str, SpectralCurve]) -> dict[str, SpectralCurve]:
    """Sort by the data, so that no draw or tie depends on the files' order or on their names."""

    def key(place: str) -> tuple[list[float], list[float], str]:
        nm, values = arrays(spectra[place], "spectrum")
        return values.tolist(), nm.tolist(), place

    return {place: spectra[place] for place in sorted(spectra, key=key)}


def _flaws(spectra: Mapping[str, SpectralCurve], judge: Judge) -> list[str]:
    least = judge.procedure.warm_up.min_irradiance
    flaws = [
        f"at {place}, {flaw}" if len(spectra) > 1 else flaw
        for place, spectrum in spectra.items()
        for flaw in (*spectrum_flaws(spectrum), *darkness(spectrum, least))
    ]
    return flaws + [
        f"the spectrum at {copy} is a copy of that at {original}"
        for copy, original in copies(spectra).items()
    ]


def _band_ratios(
    spectra: Mapping[str, SpectralCurve], judge: Judge
) -> tuple[Floats, MonteCarloBudget]:
    """Return the ratios, with a row for each place, and the budget of them all."""
    standard, plan = judge.limits.standard, judge.procedure.spectrum
    if absent := [point for point in plan.points if point not in spectra]:
        raise DataError(f"procedure.spectrum names {', '.join(absent)}, where nothing was recorded")
    require_bands(spectra.values(), standard)
    edges = quantity(np.array(standard.band_edges_nm), "nm")
    shares = [magnitude(metrology.band_shares(it, edges), "%") for it in spectra.values()]
    ratios = np.array(shares) / standard.band_shares_percent
    for spectrum in spectra.values():
        warn_of_a_poor_join(spectrum, judge)
    curves = list(spectra.values())
    return ratios, band_budget(curves, standard.band_edges_nm, ratios, judge.uncertainty)


def _of_bands(
    spectra: Mapping[str, SpectralCurve],
    ratios: Floats,
    budget: MonteCarloBudget,
    worsens: Worsens,
    judge: Judge,
) -> Result:
    note, values = "worst band", ratios.ravel()
    if len(spectra) > 1:
        note += f" of {len(spectra)} positions, at {_worst_place(spectra, ratios, judge)}"
    reach = unseen(spectra.values(), ratios, judge.limits.standard).ravel()
    unfit = doubts(values, budget, worsens, 1) + sliver_doubts(values, reach, worsens)
    return Result(quantity(values, ""), note, budget, unfit=unfit)


def _worst_place(spectra: Mapping[str, SpectralCurve], ratios: Floats, judge: Judge) -> str:
    standard = judge.limits.standard
    ranks = [(standard.rank(standard.classify(_MATCH, it)), np.abs(it - 1).max()) for it in ratios]
    return list(spectra)[ranks.index(max(ranks))]


def _could_fall(name: str, judge: Judge) -> Worsens:
    """Return the test of whether ratios could leave their limit, or with none, their class."""
    standard, limits = judge.limits.standard, judge.limits
    if name == "simulator_class":
        grades = [limits.by_name[it].grade or "" for it in limits.areas(name)]
        asked = [standard.bounds(_MATCH, it[: 1 + it[1:].startswith("+")]) for it in grades if it]
    else:
        limit = limits.by_name.get(name) or limits.by_name.get(_MATCH)
        asked = [limit.bounds] if limit else []

    def could_fall(values: Floats, ends: Floats) -> bool:
        if met := [bounds for bounds in asked if bounds.hold_all(values)]:
            return not all(bounds.hold_all(ends) for bounds in met)
        return not asked and standard.classify(_MATCH, ends) != standard.classify(_MATCH, values)

    return could_fall


def _columns(budget: MonteCarloBudget, which: slice) -> MonteCarloBudget:
    alone = {name: sizes[which] for name, sizes in budget.alone.items()}
    return replace(budget, draws=budget.draws[:, which], alone=alone)


def _assess_coverage(spectra: Mapping[str, SpectralCurve], judge: Judge) -> None:
    figures = (
        ("spc", metrology.spectral_coverage, min),
        ("spd", metrology.spectral_deviation, max),
    )
    both = None
    for index, (name, calculate, worst) in enumerate(figures):
        values = {place: calculate(spectrum) for place, spectrum in spectra.items()}
        place = worst(values, key=lambda place: values[place].magnitude)
        both = both or coverage_budget(list(spectra.values()), judge.uncertainty)
        budget, value = both.of(index), np.array([values[place].magnitude])
        note = f"at {place}" if len(spectra) > 1 else ""
        unfit = _biased(value, budget, against_limit(name, judge))
        unfit += doubts(value, budget, against_limit(name, judge), 100)
        judge.enter(name, Result(values[place], note, budget, unfit=unfit))


def _biased(value: Floats, budget: MonteCarloBudget, worsens: Worsens) -> list[str]:
    """Return a flaw if the value is within its limit only because noise has biased it."""
    likely = np.median(budget.draws, axis=0)
    if abs(likely - value).item() < _SMALL_BIAS_PERCENT or not worsens(value, likely):
        return []
    return [
        f"the spectrum is too noisy: without its noise the result is about {likely.item():.3g} %"
    ]
