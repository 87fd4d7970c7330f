"""A limits file. It is also the plan: everything it names must be measured."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from sunproof._config.paths import PathResolver
from sunproof._config.settings import (
    FormatVersion,
    Length,
    Settings,
    of_kind,
    parse_toml,
    read_text,
    validate,
)
from sunproof._suggest import suggest
from sunproof.errors import InputError
from sunproof.units import Quantity, quantity, unit_symbol

from .catalogue import LARGEST_AREA, PER_AREA, UNITS, family, is_reserved
from .drift import drift_limits, stated_drift
from .limit import Limit, LimitTable, build_limit
from .procedure import Procedure
from .reference import NamedReference
from .standards import DEFAULT_STANDARD, Standard, find_standard

_NAME = re.compile(r"[\w+-]+( [\w+-]+)*")
_LIMIT_KEYS = [field.alias or name for name, field in LimitTable.model_fields.items()]


class _Header(Settings):
    format_version: FormatVersion = 1
    standard: str | None = None
    decision_rule: Literal["simple", "guarded"] = "simple"
    procedure: Procedure = Procedure()
    conditions: dict[str, dict[str, Any]] = {}  # noqa: RUF012


class Condition(Settings):
    """An operating point. A class holds only near the one it was measured at."""

    device: str | None = None
    reference: NamedReference | None = None
    level: str | None = None
    height: Length | None = None
    tilt: Annotated[Quantity, of_kind("deg", lowest="any")] | None = None


@dataclass(frozen=True)
class Limits:
    standard: Standard
    by_name: dict[str, Limit] = field(default_factory=dict)
    procedure: Procedure = field(default_factory=Procedure)
    decision_rule: str = "simple"
    path: Path | None = None
    text: str = ""
    # The files that it names, by those names.
    named: dict[str, Path] = field(default_factory=dict)
    # The area to report on when no table names one.
    default_area: str | None = None
    # The whole plan is carried out under each condition, with that condition's own limits.
    conditions: dict[str, tuple[Condition, "Limits"]] = field(default_factory=dict)

    # By measurement, in its unit: how far it may move from the baseline.
    drift: dict[str, float] = field(default_factory=dict)

    def ask_for(self, *families: str, or_own: bool = False) -> bool:
        """Whether they name any of these built-in measurements, or with `or_own`, any at all."""
        names = (name for name, limit in self.by_name.items() if or_own or not limit.is_own)
        return any(family(name) in families for name in names)

    def areas(self, measurement: str) -> dict[str, str | None]:
        """Each name under which `measurement` is limited, with its area; None is the plane."""
        built_in = {name: it for name, it in self.by_name.items() if not it.is_own}
        return {name: it.area for name, it in built_in.items() if family(name) == measurement}


def load_limits(path: Path, standard: str | None = None) -> Limits:
    """Read and check a limits file. `standard` applies if the file names none."""
    return parse_limits(read_text(path), path, standard, PathResolver(path.parent))


def parse_limits(
    text: str, path: Path, standard: str | Standard | None, beside: PathResolver
) -> Limits:
    """A standard that is given whole, as evidence keeps it, takes the place of the one named."""
    document = parse_toml(text, path)
    drift_table = document.pop("drift", {})
    tables, rest = _split_tables(document, _Header)
    header = validate(_Header, rest, path, folder=beside)
    chosen = (
        standard
        if isinstance(standard, Standard)
        else _choose(header.standard, standard, path, beside)
    )
    limits = Limits(
        chosen,
        _build(tables, chosen, path),
        header.procedure,
        header.decision_rule,
        path,
        text,
        beside.named,
    )
    conditions, own_drift = {}, {}
    for name, written in header.conditions.items():
        own_drift[name] = written.pop("drift", {})
        own, settings = _split_tables(written, Condition)
        condition = validate(Condition, settings, path, "conditions", name, folder=beside)
        if not (_NAME.fullmatch(name) and condition.model_fields_set):
            raise InputError(f"{path}: conditions.{name}: needs a plain name, and something to set")
        by_name = limits.by_name | _build(own, chosen, f"{path}: conditions.{name}")
        changes = {"reference": condition.reference} if condition.reference else {}
        procedure = limits.procedure.model_copy(update=changes)
        conditions[name] = (condition, replace(limits, by_name=by_name, procedure=procedure))
    if not all(it.by_name for it in [it for _, it in conditions.values()] or [limits]):
        raise InputError(f"{path}: names no measurement; add a table such as [nonuniformity]")
    return _with_drift(replace(limits, conditions=conditions), drift_table, own_drift)


def _with_drift(limits: Limits, table: object, by_condition: dict[str, object]) -> Limits:
    """[drift] applies wherever its measurement is limited, unless a condition has its own."""
    limited = set(limits.by_name).union(*(it.by_name for _, it in limits.conditions.values()))
    where = f"{limits.path}: drift"
    shared = stated_drift(table, limited, where)
    conditions = {}
    for name, (condition, under) in limits.conditions.items():
        here = f"{limits.path}: conditions.{name}.drift"
        own = stated_drift(by_condition[name], under.by_name, here)
        inherited = {key: written for key, written in shared.items() if key not in own}
        drift = drift_limits(inherited, under.by_name, where)
        drift |= drift_limits(own, under.by_name, here)
        conditions[name] = (condition, replace(under, drift=drift))
    return replace(limits, conditions=conditions, drift=drift_limits(shared, limits.by_name, where))


def _split_tables(
    document: dict[str, Any], settings: type[Settings]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The measurements' tables, and the rest."""
    tables = {
        key: value
        for key, value in document.items()
        if _is_own_table(value)
        or (key not in settings.model_fields and (isinstance(value, dict) or key in UNITS))
    }
    return tables, {key: value for key, value in document.items() if key not in tables}


def _is_own_table(value: object) -> bool:
    """A laboratory's own measurement is told by its form, as a later setting may take its name."""
    return isinstance(value, dict) and "unit" in value and value.keys() <= set(_LIMIT_KEYS)


def _choose(stated: str | None, asked: str | None, path: Path, beside: PathResolver) -> Standard:
    try:
        named = None if stated is None else find_standard(stated, beside)
    except InputError as error:
        raise InputError(f"{path}: standard: {error}") from error
    chosen = find_standard(asked) if asked else named or find_standard(DEFAULT_STANDARD)
    if named and named.name != chosen.name:
        raise InputError(f"{path}: is for {named.name}, but {chosen.name} was asked for")
    return chosen


def _build(tables: dict[str, Any], standard: Standard, path: Path | str) -> dict[str, Limit]:
    by_name = {}
    for measurement, table in tables.items():
        for name, written in _split_areas(measurement, table, path):
            stated = validate(LimitTable, written, path, name)
            is_built_in = measurement in UNITS and (stated.unit is None or is_reserved(name))
            try:
                unit = _unit(name, stated, standard) if is_built_in else _own_unit(stated)
                kind = measurement if is_built_in else None
                by_name[name] = build_limit(stated, kind, unit, standard)
            except InputError as error:
                raise InputError(f"{path}: {name}: {error}") from error
    return by_name


def _split_areas(measurement: str, table: Any, path: Path | str) -> Iterator[tuple[str, Any]]:
    """[nonuniformity] itself, and each [nonuniformity.centre] inside it."""
    if not isinstance(table, dict):
        raise InputError(f"{path}: {measurement}: must be a table; write [{measurement}]")
    if measurement not in UNITS and "unit" not in table:
        advice = suggest(measurement, [*UNITS, "procedure", "conditions", "drift"])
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


def _own_unit(table: LimitTable) -> str:
    return unit_symbol(quantity(1.0, table.unit or ""))


def _unit(name: str, table: LimitTable, standard: Standard) -> str:
    if table.unit is not None:
        raise InputError("'unit' is for measurements of your own; write the unit with each bound")
    if name.startswith(LARGEST_AREA):
        standard.bounds("nonuniformity", name.removeprefix(LARGEST_AREA))
    return UNITS[family(name)]
