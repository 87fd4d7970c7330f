"""Pinned baselines. They are decisions, not derivable from the runs, so the index has none."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from filelock import FileLock

from sunproof._config.patience import patiently
from sunproof._config.settings import FormatVersion, Settings, read_text, validate
from sunproof._evidence.folder import writing
from sunproof._evidence.record import Origin, Verdict
from sunproof.errors import InputError

from .folders import is_evidence
from .runs import RigRun, Series

PINS_NAME = "baselines.json"


class Pin(Settings):
    rig: str
    origin: Origin
    lamp_id: str | None
    run_id: str


class _PinsFile(Settings):
    format_version: FormatVersion
    baselines: list[Pin]


Pins = Mapping[tuple[str, Origin], Pin]


def load_pins(root: Path) -> Pins:
    path = root / PINS_NAME
    if not path.exists():
        return {}
    try:
        content = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: is damaged: {error}; restore it, or delete it") from error
    return {(it.rig, it.origin): it for it in validate(_PinsFile, content, path).baselines}


def pin(root: Path, chosen: Sequence[tuple[Series, RigRun]]) -> None:
    for series, run in chosen:
        refusal = f"{run.folder}: cannot be the baseline of {series.name}"
        if run.verdict is not Verdict.PASS:
            raise InputError(f"{refusal}: its verdict is '{run.verdict}'; pin a run that passed")
        if run not in series.by_lamp[-1]:
            raise InputError(f"{refusal}: the lamp has been changed since; pin a later run")
    pins = [
        Pin(rig=series.name, origin=series.origin, lamp_id=run.rig.lamp_id, run_id=run.id)
        for series, run in chosen
    ]
    _replace(root, [series for series, _ in chosen], pins)


def unpin(root: Path, series: Sequence[Series]) -> None:
    _replace(root, series, [])


def _replace(root: Path, series: Sequence[Series], new: Sequence[Pin]) -> None:
    if is_evidence(root):
        raise InputError(f"{root}: is a run; baselines are kept in the folder that holds the runs")
    path, replaced = root / PINS_NAME, {(it.name, it.origin) for it in series}
    with writing(path), FileLock(path.with_suffix(".lock")):
        kept = [it for key, it in load_pins(root).items() if key not in replaced]
        content = _PinsFile(format_version=1, baselines=[*kept, *new])
        draft = path.with_suffix(".partial")
        draft.write_text(content.model_dump_json(indent=1), encoding="utf-8")
        patiently(lambda: draft.replace(path))
