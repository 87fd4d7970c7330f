"""What history has to say, and how much it matters."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Level(StrEnum):
    """How serious a finding is. The members go from least to most serious."""

    NOTE = "note"
    WARNING = "warning"
    FAILURE = "failure"


@dataclass(frozen=True)
class Finding:
    level: Level
    # A word for scripts to select by; docs/nightly.md lists them.
    kind: str
    text: str


def status_of(findings: Iterable[Finding]) -> str:
    levels = {finding.level for finding in findings}
    return "fail" if Level.FAILURE in levels else "warning" if Level.WARNING in levels else "pass"


def amount(value: float, unit: str, form: str = ".5g") -> str:
    return f"{value:{form}} {'' if unit == 'count' else unit}".rstrip()
