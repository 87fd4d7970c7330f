"""Set-up shared by every test in the repository."""

import os
from pathlib import Path

import pytest

pytest_plugins = ["pytester"]

REAL_DATA = os.environ.get("SUNPROOF_REAL_DATA")


def pytest_runtest_setup(item):
    """Other laboratories' files may not be redistributed, so their tests need to be told where."""
    if item.get_closest_marker("real_data") and not REAL_DATA:
        pytest.skip("needs other laboratories' files; set SUNPROOF_REAL_DATA to their folder")


@pytest.fixture(scope="session")
def real_data():
    return Path(REAL_DATA).resolve()
