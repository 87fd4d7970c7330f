"""The claim that a certificate makes: three letters."""

from collections.abc import Mapping

from sunproof._judging.catalogue import SIMULATOR_CLASS
from sunproof._judging.judge import Judge
from sunproof.datasets import IrradianceMap, SpectralCurve, Trace
from sunproof.errors import DataError

from . import instability, spectrum, uniformity


def assess_simulator_class(
    spectra: Mapping[str, SpectralCurve],
    field: IrradianceMap,
    long_term: Mapping[str, Trace] | None,
    short_term: Trace | None,
    judge: Judge,
) -> None:
    """simulator_class: spectrum, non-uniformity and instability.

    The third letter is the worse of STI and LTI, or the one that procedure.third_letter names;
    the other's trace may then be None.
    """
    limits, temporal = judge._limits, {}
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
    for name, area in (limits.areas(SIMULATOR_CLASS) or {SIMULATOR_CLASS: None}).items():
        spatial = uniformity.nonuniformity(field, area, judge)
        judge._enter_classes(
            name, [{"spectral_match": spectral}, {"nonuniformity": spatial}, temporal]
        )
