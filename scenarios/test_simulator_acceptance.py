"""Accept a solar simulator. The bench lights the lamp and waits for it before its first reading."""

import pytest

from sunproof.procedures import (
    Bench,
    Judge,
    assess_long_term_instability,
    assess_short_term_instability,
    assess_simulator_class,
    assess_spectrum,
    assess_uniformity,
)


@pytest.mark.measures("nonuniformity", "irradiance", "irradiance_deviation")
@pytest.mark.measures("largest_area_A+", "largest_area_A", "largest_area_B", "largest_area_C")
def test_nonuniformity(bench: Bench, judge: Judge) -> None:
    """Scan the plane cell by cell, and class each named area."""
    field = bench.scan_plane()
    assess_uniformity(field, judge)


@pytest.mark.measures("lti", "irradiance_variation")
def test_long_term_instability(bench: Bench, judge: Judge) -> None:
    """Log the irradiance at each chosen point; the worst decides."""
    traces = bench.log_irradiance()
    assess_long_term_instability(traces, judge)


@pytest.mark.measures("sti")
def test_short_term_instability(bench: Bench, judge: Judge) -> None:
    """Sample a fast detector, to see the ripple that a thermopile hides."""
    trace = bench.sample_ripple()
    assess_short_term_instability(trace, judge)


@pytest.mark.measures("spectral_match", "spc", "spd")
def test_spectral_match(bench: Bench, judge: Judge) -> None:
    """Compare each band's share of the light with the standard's; the worst position decides."""
    spectra = bench.measure_spectra()
    assess_spectrum(spectra, judge)


@pytest.mark.measures("simulator_class")
def test_combined_class(bench: Bench, judge: Judge) -> None:
    """Three letters, such as AAA: spectrum, non-uniformity, instability."""
    assess_simulator_class(
        spectra=bench.measure_spectra(),
        field=bench.scan_plane(),
        long_term=bench.log_irradiance() if judge.classes_by("lti") else None,
        short_term=bench.sample_ripple() if judge.classes_by("sti") else None,
        judge=judge,
    )
