"""sunproof's contract suite, on this package's drivers and twins."""

from pathlib import Path

import pytest

from sunproof.contract import contract_cases

RIG = Path(__file__).parents[1] / "rig.toml"


@pytest.mark.parametrize("case", contract_cases(RIG, roles=["lamp", "monitor"]), ids=str)
def test_contract(case):
    case.run()
