"""A limits file. It is also the plan: everything it names must be measured."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import field_validator

from sunproof._settings import FormatVersion, Settings, parse_toml, read_text, validate
from sunproof._suggest import suggest
from sunproof.errors import InputError
from sunproof.units import parse_unit

from .catalogue import LARGEST_AREA, PER_AREA, UNITS, family
from .limit import Limit, LimitTable, build_limit
from .procedure import Procedure
from .standards import DEFAULT_STANDARD, Standard, find_standard

_NAME = re.compile(r"[\w+-]+( [\w+-]+)*")
_LIMIT_KEYS = [field.alias or name for name, field in LimitTable.model_fields.items()]


class _Header(Settings):
    format_version: FormatVersion = 1
    standard: str | None = None
    decision_rule: str = "simple"
    procedure: Procedure = Procedure()

    @field_validator("standard")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        return None if name is None else find_standard(name).name

    @field_validator("decision_rule")
    @classmethod
    def _supported(cls, rule: str) -> str:
        if rule == "guarded":
            raise ValueError(
                '"guarded" needs uncertainties, which this version does not evaluate; use "simple"'
            )
        if rule != "simple":
            raise ValueError(f"unknown rule '{rule}'; use \"simple\"")
        return rule


@dataclass(frozen=True)
class Limits:
    standard: Standard
    by_name: dict[str, Limit] = field(default_factory=dict)
    procedure: Procedure = field(default_factory=Procedure)
    decision_rule: str = "simple"
    path: Path | None = None
    text: str = ""
    # The area to report on when no table names one.
    default_area: str | None = None

    def ask_for(self, *families: str) -> bool:
        return any(family(name) in families for name in self.by_name)

    def areas(self, measurement: str) -> dict[str, str | None]:
        """Each name under which `measurement` is limited, with its area; None is the plane."""
        return {name: it.area for name, it in self.by_name.items() if family(name) == measurement}


def load_limits(path: Path, standard: str | None = None) -> Limits:
    """Read and check a limits file. `standard` applies if the file names none."""
    text = read_text(path)
    document = parse_toml(text, path)
    tables = {
        key: value
        for key, value in document.items()
        if key not in _Header.model_fields and (isinstance(value, dict) or key in UNITS)
    }
    header = validate(_Header, {k: v for k, v in document.items() if k not in tables}, path)
    chosen = find_standard(standard or header.standard or DEFAULT_STANDARD)
    if header.standard not in (None, chosen.name):
        raise InputError(f"{path}: is for {header.standard}, but {chosen.name} was asked for")
    by_name = {}
    for measurement, table in tables.items():
        for name, written in _split_areas(measurement, table, path):
            stated = validate(LimitTable, written, path, name)
            try:
                by_name[name] = build_limit(
                    stated, measurement, _unit(name, stated, chosen), chosen
                )
            except InputError as error:
                raise InputError(f"{path}: {name}: {error}") from error
    if not by_name:
        raise InputError(f"{path}: names no measurement; add a table such as [nonuniformity]")
    return Limits(chosen, by_name, header.procedure, header.decision_rule, path, text)


def _split_areas(measurement: str, table: Any, path: Path) -> Iterator[tuple[str, Any]]:
    """[nonuniformity] itself, and each [nonuniformity.centre] inside it."""
    if not isinstance(table, dict):
        raise InputError(f"{path}: {measurement}: must be a table; write [{measurement}]")
    if measurement not in UNITS and "unit" not in table:
        advice = suggest(measurement, [*UNITS, "procedure"])
        raise InputError(
            f"{path}: unknown measurement '{measurement}'; {advice} "
            '(a measurement of your own declares its unit, as in unit = "V")'
        )
    areas = {
        key: value
        for key, value in table.items()
        if measurement in PER_AREA and isinstance(value, dict) and key not in _LIMIT_KEYS
    }
    for name in (measurement, *areas):
        if not _NAME.fullmatch(name):
            raise InputError(f"{path}: '{name}': a name takes letters, digits, spaces, _, + and -")
    own = {key: value for key, value in table.items() if key not in areas}
    if own or not areas:
        yield measurement, own
    for name, area in areas.items():
        if "area" not in area:
            raise InputError(f'{path}: {measurement}.{name}: needs its cells, as area = "E17:H10"')
        yield f"{measurement}.{name}", area


def _unit(name: str, table: LimitTable, standard: Standard) -> str:
    if family(name) not in UNITS:
        return f"{parse_unit(table.unit or ''):~P}"
    if table.unit is not None:
        raise InputError("'unit' is for measurements of your own; write the unit with each bound")
    if name.startswith(LARGEST_AREA):
        standard.bounds("nonuniformity", name.removeprefix(LARGEST_AREA))
    return UNITS[family(name)]
