"""Set-up shared by every test in the repository."""

import os
from pathlib import Path

import pytest

pytest_plugins = ["pytester"]

REAL_DATA = os.environ.get("SUNPROOF_REAL_DATA")


def pytest_collection_modifyitems(config, items):
    """Other laboratories' files may not be redistributed, so their tests need to be told where."""
    if not REAL_DATA:
        needing = [item for item in items if item.get_closest_marker("real_data")]
        config.hook.pytest_deselected(items=needing)
        items[:] = [item for item in items if item not in needing]


@pytest.fixture(scope="session")
def real_data():
    return Path(REAL_DATA).resolve()
