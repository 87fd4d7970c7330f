"""The rigs and runs that a user means."""

from collections.abc import Sequence
from pathlib import Path

from sunproof._evidence.folder import load
from sunproof._evidence.record import RECORD_NAME
from sunproof._evidence.summary import rig_title
from sunproof._suggest import suggest
from sunproof.errors import InputError

from .runs import RigRun, Series

_SHORTEST_ID = 6


def select_rigs(series: Sequence[Series], names: Sequence[str]) -> list[Series]:
    """Return the series of the named rigs, or all of them if none is named.

    A name without a condition stands for every condition.
    """
    known = {name for rig_series in series for name in _names(rig_series)}
    for name in names:
        if name not in known:
            advice = f"; {suggest(name, known)}" if known else ""
            raise InputError(f"--rig: no run is of '{name}'{advice}")
    return [it for it in series if not names or _names(it) & set(names)]


def select_run(root: Path, series: Sequence[Series], wanted: str) -> list[tuple[Series, RigRun]]:
    """Return each rig's part in a run, given as its folder, the start of its id, or "latest"."""
    if wanted == "latest":
        found = [(it, it.runs[-1]) for it in series]
    else:
        folders = [it for it in (root / wanted, Path(wanted)) if (it / RECORD_NAME).is_file()]
        ids = {run.id for rig_series in series for run in rig_series.runs}
        if folders:
            ids = {load(folders[0]).id}
        else:
            ids = {it for it in ids if len(wanted) >= _SHORTEST_ID and it.startswith(wanted)}
        if len(ids) > 1:
            raise InputError(f"'{wanted}' is the start of {len(ids)} ids; give more of it")
        found = [
            (rig_series, run) for rig_series in series for run in rig_series.runs if run.id in ids
        ]
    if not found:
        raise InputError(
            f"'{wanted}' is not a run that counts for these rigs in {root}; give its folder, "
            f"{_SHORTEST_ID} or more characters of its id, or 'latest'"
        )
    return found


def select_pairs(
    root: Path, series: Sequence[Series], wanted: str, against: str
) -> list[tuple[Series, RigRun, RigRun]]:
    """Return each rig of the `wanted` run, with its part in that run and in the run `against`."""
    others = {(it.name, it.origin): run for it, run in select_run(root, series, against)}
    pairs = []
    for one, run in select_run(root, series, wanted):
        if (one.name, one.origin) not in others:
            held = ", ".join(rig_title(*key) for key in others)
            raise InputError(
                f"{against} has {held}, but not {rig_title(one.name, one.origin)}; "
                "only runs of one rig and origin are compared, so choose with --rig"
            )
        pairs.append((one, run, others[one.name, one.origin]))
    return pairs


def _names(series: Series) -> set[str]:
    return {series.name, series.runs[-1].rig.rig} - {""}
