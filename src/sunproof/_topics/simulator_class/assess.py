"""The claim that a certificate makes: three letters."""

from collections.abc import Mapping

from sunproof._topics.instability import assess as instability
from sunproof._topics.spectrum import assess as spectrum
from sunproof._topics.uniformity import assess as uniformity
from sunproof._topics.uniformity.survey import survey
from sunproof.datasets import IrradianceMap, SpectralCurve, Trace
from sunproof.errors import DataError
from sunproof.procedures import Judge

from . import SIMULATOR_CLASS


def assess_simulator_class(
    spectra: Mapping[str, SpectralCurve],
    field: IrradianceMap,
    long_term: Mapping[str, Trace] | None,
    short_term: Trace | None,
    judge: Judge,
) -> None:
    """Judge the three letters of simulator_class: spectrum, non-uniformity and instability.

    The third is the worse of STI and LTI, or the one that procedure.third_letter names.

    Parameters
    ----------
    spectra : mapping of SpectralCurve
        As for `assess_spectrum`.
    field : IrradianceMap
        As for `assess_uniformity`.
    long_term : mapping of Trace, or None
        As for `assess_long_term_instability`. None only if it does not count for the letter.
    short_term : Trace or None
        As for `assess_short_term_instability`. None only if it does not count for the letter.
    judge : Judge
        Takes the results.

    Raises
    ------
    DataError
        If a trace that counts is missing, or any of the data cannot give its figure.
    """
    limits, temporal = judge.limits, {}
    if judge.classes_by("sti") and short_term:
        temporal["sti"] = instability.short_term(short_term, judge)
    if judge.classes_by("lti") and long_term:
        temporal["lti"] = instability.worst_of(instability.long_term(long_term, judge))
    if absent := [
        name for name in ("sti", "lti") if judge.classes_by(name) and name not in temporal
    ]:
        raise DataError(f"the third letter needs a trace for {' and '.join(absent)}")
    spectral = spectrum.spectral_match(spectra, judge)
    spectral.withheld.extend(spectrum.too_few_positions(spectra, judge))
    surveyed = survey(field)
    for name, area in (limits.areas(SIMULATOR_CLASS) or {SIMULATOR_CLASS: None}).items():
        spatial = uniformity.nonuniformity(surveyed, area, judge)
        judge.enter_classes(
            name, [{"spectral_match": spectral}, {"nonuniformity": spatial}, temporal]
        )
