from textwrap import dedent

import pytest

IMPORTS = """
import numpy as np
import pytest
from sunproof.procedures import *
from sunproof.units import quantity
"""


@pytest.fixture
def run_own(run, write):
    """Run a laboratory's scenario, given as text, on the xenon twin with `more` in its rig file."""

    def run_own(code, limits, more="", **options):
        write("test_own.py", IMPORTS + dedent(code))
        rig = f'extends = "twin:xenon"\nscenarios = ["test_own.py"]\n{dedent(more)}'
        return run(rig, limits, **options)

    return run_own
