"""Check a fiber radiometer, or any pyrheliometer, against a reference, after Carballar et al."""

import pytest

from sunproof.procedures import Bench, Judge, assess_dni, assess_response_time


@pytest.mark.measures("dni_bias", "dni_rmse", "dni_deviation", "dni_ratio", "dni_points")
@pytest.mark.measures("clear_dni_bias", "clear_dni_rmse", "clear_dni_share", "dni_energy_deviation")
@pytest.mark.measures("cloudy_dni_bias", "cloudy_dni_rmse", "cloudy_dni_share", "clock_offset")
@pytest.mark.measures("series_ratio", "test_sensitivity", "effective_core_diameter")
@pytest.mark.measures("pyrheliometer_temperature")
def test_agreement_with_pyrheliometer(bench: Bench, judge: Judge) -> None:
    """Track the sun, sample both, convert the fiber's power to DNI, and judge the deviation."""
    log = bench.log_dni()
    assess_dni(log, judge)


@pytest.mark.measures("fiber_error_budget")
def test_fiber_error_budget(bench: Bench, judge: Judge) -> None:
    """The worst case that the meter's and the core's tolerances allow, before any calibration."""
    worst = bench.fiber_error_budget()
    judge("fiber_error_budget", worst, "a bound", standard_uncertainty=0 * worst)


@pytest.mark.measures("response_time")
def test_response_time(bench: Bench, judge: Judge) -> None:
    """Open the shutter on each radiometer, and time its rise to 95 %."""
    assess_response_time(bench.log_steps(), judge)
