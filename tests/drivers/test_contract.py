"""The contract suite on every built-in driver's twin, or on the rig of SUNPROOF_CONTRACT_RIG."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from sunproof._rig.roles import installed_drivers
from sunproof.contract import contract_cases

from .twins import ON_TWINS, changes_for


def cases():
    if real := os.environ.get("SUNPROOF_CONTRACT_RIG"):
        return contract_cases(real)
    found = []
    with TemporaryDirectory() as folder:
        rig = Path(folder, "rig.toml")
        for name, (twin, role, *_) in ON_TWINS.items():
            rig.write_text(f'extends = "twin:{twin}"\n{changes_for(name)}', encoding="utf-8")
            found += contract_cases(rig, [role])
    return found


@pytest.mark.parametrize("case", cases(), ids=str)
def test_contract(case):
    case.run()


def test_every_driver_has_a_twin():
    ours = {it.name for it in installed_drivers() if it.module.startswith("sunproof.")}
    assert {name.split()[0] for name in ON_TWINS} | {"manual"} == ours
