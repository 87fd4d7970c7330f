"""The contract suite on the rig that SUNPROOF_CONTRACT_RIG names."""

import os

import pytest

from sunproof.contract import ContractCase, contract_cases
from sunproof.errors import InputError


def _cases() -> list[ContractCase]:
    problem = "set SUNPROOF_CONTRACT_RIG to a rig file, or to a twin such as twin:xenon"
    if rig := os.environ.get("SUNPROOF_CONTRACT_RIG"):
        try:
            return contract_cases(rig)
        except InputError as error:
            problem = str(error)
    raise pytest.Collector.CollectError(problem)


@pytest.mark.parametrize("case", _cases(), ids=str)
def test_contract(case: ContractCase) -> None:
    case.run()
