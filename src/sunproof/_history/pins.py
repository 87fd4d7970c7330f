"""Pinned baselines. They are decisions, not derivable from the runs, so the index has none."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from sunproof._config.locks import lock_at
from sunproof._config.patience import patiently
from sunproof._config.settings import FormatVersion, Settings, read_text, validate
from sunproof._evidence.folder import remove, writing
from sunproof._evidence.record import Origin, Verdict
from sunproof.errors import InputError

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
# None takes a pin away.
Changes = Mapping[tuple[str, Origin], Pin | None]


def load_pins(root: Path) -> Pins:
    path = root / PINS_NAME
    if not path.exists():
        return {}
    try:
        content = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: is damaged: {error}; restore it, or delete it") from error
    return {(it.rig, it.origin): it for it in validate(_PinsFile, content, path).baselines}


def pins_of(chosen: Sequence[tuple[Series, RigRun]]) -> Changes:
    """Return the pins that make these runs baselines. Raises InputError if one cannot be."""
    for series, run in chosen:
        refusal = f"{run.folder}: cannot be the baseline of {series.name}"
        if run.faults:
            raise InputError(f"{refusal}: it is not as it was sealed; pin another run")
        if run.verdict is not Verdict.PASS:
            raise InputError(f"{refusal}: its verdict is '{run.verdict}'; pin a run that passed")
        if run not in series.by_lamp[-1]:
            raise InputError(f"{refusal}: the lamp has been changed since; pin a later run")
    return {
        (series.name, series.origin): Pin(
            rig=series.name, origin=series.origin, lamp_id=run.rig.lamp_id, run_id=run.id
        )
        for series, run in chosen
    }


def changed(pins: Pins, changes: Changes) -> Pins:
    return {key: it for key, it in {**pins, **changes}.items() if it}


def save_pins(root: Path, changes: Changes) -> None:
    path = root / PINS_NAME
    with writing(path), lock_at(path.with_suffix(".lock")):
        pins = list(changed(load_pins(root), changes).values())
        content = _PinsFile(format_version=1, baselines=pins).model_dump_json(indent=1)
        draft = path.with_suffix(".partial")
        try:
            draft.write_text(content, encoding="utf-8")
            patiently(lambda: draft.replace(path))
        finally:
            remove(draft)
