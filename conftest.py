"""Set-up shared by every test in the repository."""

import os
from pathlib import Path

import pytest

pytest_plugins = ["pytester"]

REAL_DATA = os.environ.get("SUNPROOF_REAL_DATA")


def pytest_make_parametrize_id(val, argname):
    """A file's bytes may hold the time they were made, and xdist's workers must agree on ids."""
    return argname if isinstance(val, bytes) else None


def pytest_runtest_setup(item):
    """Other laboratories' files may not be redistributed, so their tests need to be told where."""
    if item.get_closest_marker("real_data") and not REAL_DATA:
        pytest.skip("needs other laboratories' files; set SUNPROOF_REAL_DATA to their folder")


@pytest.fixture(scope="session")
def real_data():
    return Path(REAL_DATA).resolve()
