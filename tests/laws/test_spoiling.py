"""Spoiling the raw data of a rig that fails never makes it pass.

Each check of the validation has a fault made large, under the simple rule, and one column of one
raw table is spoilt as it is read. SUNPROOF_SPOILS says how many ways to try for each check.
"""

import os
import zlib
from dataclasses import replace

import numpy as np
import pytest

from sunproof._evidence import journal
from sunproof._evidence.record import Verdict
from sunproof._evidence.table import Table
from sunproof._validation import catalogue
from sunproof._validation.running import run_cases
from sunproof._validation.trials import fault_trial

TRIES = int(os.environ.get("SUNPROOF_SPOILS", "2"))
AXES = ("time", "wavelength", "x", "y", "offset")
SPOILS = {
    "clip": lambda it: np.minimum(it, np.nanquantile(it, 0.3)),
    "freeze": lambda it: it[np.minimum(np.arange(it.size), it.size // 5)],
    "duplicate": lambda it: np.resize(it[: max(it.size // 4, 1)], it.size),
    "darken": lambda it: 3e-4 * it,
    "drop": None,
}
# Only light can be darkened.
NOT_LIGHT = ("deg", "degC", "s")


def faults():
    """Return the first fault of each check that leaves a value to judge."""
    found = [it for it in catalogue.faults() if not it.prevents]
    return list({it.check.name: it for it in found[::-1]}.values())


def spoilt(table, column, how):
    columns = {name: np.asarray(it) for name, it in table._columns.items()}
    if how == "drop":
        count = len(columns[column])
        kept = np.abs(np.arange(count) - count / 2) > 0.4 * count
        columns = {name: it[kept] for name, it in columns.items()}
    else:
        columns[column] = SPOILS[how](columns[column].astype(float))
    return Table(table._name, columns, table._units, simulated=table.simulated)


@pytest.mark.parametrize("fault", faults(), ids=lambda it: it.name)
def test_no_spoilt_table_turns_a_failure_into_a_pass(fault, monkeypatch):
    case = fault_trial(fault, 1).cases[-1]
    case = replace(case, limits=case.limits | {"decision_rule": "simple"})
    read, seen, plan = journal.read_table, {}, {}

    def reading(path):
        table = read(path)
        signals = [name for name in table._units if name not in AXES]
        seen.update({(path.stem, name): table._units[name] for name in signals})
        stem, column, how = plan.get(path.parent.name, (None,) * 3)
        return spoilt(table, column, how) if stem == path.stem else table

    monkeypatch.setattr(journal, "read_table", reading)
    assert run_cases([case])[0].verdict is not Verdict.PASS
    ways = [
        (*column, how)
        for column, unit in seen.items()
        for how in SPOILS
        if how != "darken" or unit not in NOT_LIGHT
    ]
    random = np.random.default_rng(zlib.crc32(fault.name.encode()))
    ways = [ways[at] for at in random.permutation(len(ways))[:TRIES]]
    plan.update({f"spoilt-{number}": way for number, way in enumerate(ways)})
    readings = run_cases([replace(case, rig=case.rig.changed({"name": name})) for name in plan])
    assert [way for way, it in zip(ways, readings, strict=True) if it.verdict is Verdict.PASS] == []
