"""A reference cell and a multispectral radiometer, each against a spectroradiometer."""

import pytest

from sunproof.procedures import Bench, Judge, assess_multispectral, assess_reference_cell


@pytest.mark.measures("clear_k", "clear_k_stability", "cloudy_k", "cloudy_k_stability")
def test_reference_cell_follows_its_model(bench: Bench, judge: Judge) -> None:
    """The cell's reading over the model's must not change with the sun's height or the sky."""
    responsivity, per_kelvin = bench.outdoor_cell_curves()
    bench.plot_cell_factors(
        *assess_reference_cell(bench.log_sky(), responsivity, per_kelvin, judge)
    )


@pytest.mark.measures("ape_error", "par_error")
def test_multispectral_radiometer(bench: Bench, judge: Judge) -> None:
    """Estimate each spectrum from the photodiodes, and compare APE and the absorption rate."""
    sensors, responsivity = bench.multispectral_design()
    bench.plot_spectral_errors(*assess_multispectral(bench.log_sky(), sensors, responsivity, judge))
