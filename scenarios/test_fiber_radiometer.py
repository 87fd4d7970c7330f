"""Check a fiber radiometer against a pyrheliometer, after Carballar et al. 2024."""

import pytest

from sunproof.procedures import Bench, Judge, assess_dni


@pytest.mark.measures("dni_bias", "dni_rmse", "dni_deviation", "dni_ratio", "dni_points")
@pytest.mark.measures("pyrheliometer_temperature")
def test_agreement_with_pyrheliometer(bench: Bench, judge: Judge) -> None:
    """Track the sun, sample both, convert the fiber's power to DNI, and judge the deviation."""
    log = bench.log_dni()
    assess_dni(log, judge)
