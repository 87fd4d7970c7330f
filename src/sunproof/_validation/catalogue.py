"""The campaign's checks, faults and blind spots, read from the TOML files beside this one."""

import math
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sunproof._session.topics import topics_with

from . import true_cells, true_light, true_rooftop
from .described import DescribedRig, Keys, flat, scaled


@dataclass(frozen=True)
class Check:
    name: str
    measurement: str
    healthy: DescribedRig
    limits: Keys
    lowest: float
    highest: float
    truth: Callable[[DescribedRig], ArrayLike]
    # Why its healthy twin does not always pass, if that is a stated exception to the target.
    exception: str = ""

    def true_value(self, rig: DescribedRig) -> float:
        """Return the true value: of several, the one nearest to a limit or furthest beyond it."""
        return float(max(np.ravel(self.truth(rig)), key=self.excess))

    def excess(self, value: float) -> float:
        """Return how far a value is outside the limit. It is negative inside."""
        return max(self.lowest - value, value - self.highest)


@dataclass(frozen=True)
class Fault:
    name: str
    check: Check
    rig: Keys = field(default_factory=dict)
    key: str = ""
    unit: str = ""
    span: tuple[float, float] | None = None
    prevents: bool = False

    def at(self, setting: float | None) -> DescribedRig:
        rig = self.check.healthy.changed(self.rig)
        if setting is None:
            return rig
        if self.unit == "times":
            return rig.changed({self.key: scaled(rig[self.key], setting)})
        return rig.changed({self.key: f"{setting!r} {self.unit}" if self.unit else setting})


@dataclass(frozen=True)
class BlindSpot:
    name: str
    check: Check
    rig: Keys
    remedy: str
    hidden_by: Keys = field(default_factory=dict)
    seen_with: Keys = field(default_factory=dict)
    seen_by: str = ""
    truth: str = ""


@dataclass(frozen=True)
class Disturbance:
    name: str
    check: Check
    instrument: str
    after: int
    rig: Keys = field(default_factory=dict)


def read(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))


def unit_of(measurement: str) -> str:
    return topics_with().catalogue.built_in[measurement].unit


def truth_named(name: str) -> Callable[[DescribedRig], ArrayLike]:
    (truth,) = (vars(it)[name] for it in (true_light, true_cells, true_rooftop) if name in vars(it))
    found: Callable[[DescribedRig], ArrayLike] = truth
    return found


@cache
def checks() -> dict[str, Check]:
    tables = read("checks")
    return {name: _check(name, it, tables["procedure"]) for name, it in tables["checks"].items()}


def faults() -> list[Fault]:
    return [Fault(name, **_fields(table)) for name, table in read("faults").items()]


def blind_spots() -> list[BlindSpot]:
    return [BlindSpot(name, **_fields(table)) for name, table in read("blind_spots").items()]


def disturbances() -> list[Disturbance]:
    return [Disturbance(name, **_fields(it)) for name, it in read("instrument_faults").items()]


def _fields(table: dict[str, Any]) -> dict[str, Any]:
    fields = {key: flat(it) if isinstance(it, dict) else it for key, it in table.items()}
    return fields | {"check": checks()[table["check"]]}


def _check(name: str, table: dict[str, Any], procedure: dict[str, Any]) -> Check:
    measurement = table.get("measurement", name)
    limit = {end: f"{table[end]} {unit_of(measurement)}" for end in ("min", "max") if end in table}
    limits = {
        "decision_rule": "guarded",
        measurement: {"class": table["grade"]} if "grade" in table else limit,
        "conditions": {"it": {"device": table["device"]}} if "device" in table else {},
    }
    return Check(
        name,
        measurement,
        DescribedRig(f"twin:{table['twin']}", flat(table.get("rig", {}))),
        flat(limits)
        | flat(procedure, "procedure.")
        | flat(table.get("procedure", {}), "procedure."),
        table.get("min", -math.inf),
        table.get("max", math.inf),
        truth_named(table.get("truth", name)),
        table.get("exception", ""),
    )
