"""Check a sun tracker, and use it to measure a radiometer's field of view. It is left tracking."""

import pytest

from sunproof.procedures import Bench, Judge, assess_acceptance, assess_tracker


@pytest.mark.measures("tracker_pointing_error", "tracker_clock_error", "tracker_site_error")
def test_tracker_settings(bench: Bench, judge: Judge) -> None:
    """Compare its axes with the computed sun, its clock with ours, and its site with the rig's."""
    assess_tracker(bench.check_tracker(), judge)


@pytest.mark.measures("acceptance_angle", "alignment_error")
def test_acceptance_angle(bench: Bench, judge: Judge) -> None:
    """Point above and below the sun in steps, and find where the signal halves."""
    assess_acceptance(bench.point_off(), judge)
