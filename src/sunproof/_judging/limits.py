"""A limits file. It is also the plan: everything it names must be measured."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from sunproof._config.paths import PathResolver
from sunproof._config.settings import (
    FormatVersion,
    Length,
    ScenarioNames,
    Settings,
    of_kind,
    parse_toml,
    read_settings,
    validate,
)
from sunproof._evidence.record import family
from sunproof._suggest import suggest
from sunproof.errors import InputError
from sunproof.units import Quantity, quantity, same_kind, unit_symbol

from .catalogue import PLAIN_NAME, Catalogue, Measurand, is_reserved
from .drift import drift_limits, stated_drift
from .limit import Limit, LimitTable, build_limit
from .reference import NamedReference
from .standards import DEFAULT_STANDARD, Standard, find_standard

_MOST_RESULTS = 100_000
_LIMIT_KEYS = [field.alias or name for name, field in LimitTable.model_fields.items()]


class _Header(Settings):
    format_version: FormatVersion = 1
    standard: str | None = None
    decision_rule: Literal["simple", "guarded"] = "simple"
    scenarios: ScenarioNames = ()
    procedure: Any = {}  # noqa: RUF012
    conditions: dict[str, dict[str, Any]] = Field(default_factory=dict, max_length=1000)


class Condition(Settings):
    """An operating point. A class holds only near the one it was measured at."""

    device: str | None = None
    reference: NamedReference | None = None
    level: str | None = None
    height: Length | None = None
    tilt: Annotated[Quantity, of_kind("deg", lowest="any")] | None = None


@dataclass(frozen=True)
class Limits:
    """A limits file, as a scenario sees it under one condition. Only sunproof makes these.

    Attributes
    ----------
    standard : Standard
        The standard whose classes apply.
    procedure : Settings
        The [procedure] tables, by their keys: `procedure.lti.duration`.
    by_name : dict
        The limit of each measurement that the file names.
    decision_rule : str
        "simple" or "guarded".
    default_area : str or None
        The area to report on when no limit names one.
    """

    standard: Standard
    catalogue: Catalogue
    procedure: Any
    by_name: dict[str, Limit] = field(default_factory=dict)
    decision_rule: str = "simple"
    path: Path | None = None
    text: str = ""
    # The files that it names, by those names.
    named: dict[str, Path] = field(default_factory=dict)
    default_area: str | None = None
    # The whole plan is carried out under each condition, with that condition's own limits.
    conditions: dict[str, tuple[Condition, "Limits"]] = field(default_factory=dict)
    # By measurement, in its unit: how far it may move from the baseline.
    drift: dict[str, float] = field(default_factory=dict)

    def ask_for(self, *families: str, or_own: bool = False) -> bool:
        """Return whether they limit any of `families`, over the plane or over an area.

        Only sunproof's measurements count, and with `or_own` a laboratory's own too.
        """
        names = (name for name, limit in self.by_name.items() if or_own or not limit.is_own)
        return any(family(name) in families for name in names)

    def areas(self, measurement: str) -> dict[str, str | None]:
        """Return each name under which `measurement` is limited, with its area, such as "E17:H10".

        None stands for the whole plane.
        """
        is_own = measurement in self.catalogue.own
        return {
            name: limit.area
            for name, limit in self.by_name.items()
            if family(name) == measurement and limit.is_own == is_own
        }


def load_limits(path: Path, catalogue: Catalogue, standard: str | None = None) -> Limits:
    """Read and check a limits file. `standard` applies if the file names none."""
    return parse_limits(read_settings(path), path, catalogue, standard, PathResolver(path.parent))


def scenarios_named_in(path: Path) -> tuple[str, ...]:
    """Read only a limits file's `scenarios`, which say how the rest of it is to be understood."""
    written = parse_toml(read_settings(path), path).get("scenarios", ())
    if _is_own_table(written):
        return ()
    return validate(_Header, {"scenarios": written}, path).scenarios


def parse_limits(
    text: str,
    path: Path,
    catalogue: Catalogue,
    standard: str | Standard | None,
    beside: PathResolver,
) -> Limits:
    """Check the text of a limits file. A Standard that is given replaces the one that it names."""
    document = parse_toml(text, path)
    drift_table = document.pop("drift", {})
    tables, rest = _split_tables(document, _Header, catalogue)
    header = validate(_Header, rest, path, folder=beside)
    chosen = (
        standard
        if isinstance(standard, Standard)
        else _choose(header.standard, standard, path, beside)
    )
    limits = Limits(
        chosen,
        catalogue,
        validate(catalogue.procedure, header.procedure, path, "procedure", folder=beside),
        _build(tables, catalogue, chosen, path),
        header.decision_rule,
        path,
        text,
        beside.named,
    )
    if len(header.conditions) * len(limits.by_name) > _MOST_RESULTS:
        raise InputError(
            f"{path}: conditions × measurements is more than {_MOST_RESULTS} results; "
            "divide it into several files"
        )
    conditions, own_drift = {}, {}
    for name, written in header.conditions.items():
        own_drift[name] = written.pop("drift", {})
        own, settings = _split_tables(written, Condition, catalogue)
        condition = validate(Condition, settings, path, "conditions", name, folder=beside)
        if not (PLAIN_NAME.fullmatch(name) and condition.model_fields_set):
            raise InputError(f"{path}: conditions.{name}: needs a plain name, and something to set")
        by_name = limits.by_name | _build(own, catalogue, chosen, f"{path}: conditions.{name}")
        changes = {"reference": condition.reference} if condition.reference else {}
        procedure = limits.procedure.model_copy(update=changes)
        conditions[name] = (condition, replace(limits, by_name=by_name, procedure=procedure))
    if not all(each.by_name for each in [under for _, under in conditions.values()] or [limits]):
        raise InputError(f"{path}: names no measurement; add a table such as [nonuniformity]")
    return _with_drift(replace(limits, conditions=conditions), drift_table, own_drift)


def _with_drift(limits: Limits, table: object, by_condition: dict[str, object]) -> Limits:
    """Add the drift limits to the limits and to each of their conditions.

    [drift] applies wherever its measurement is limited, unless a condition has its own.
    """
    limited = dict(limits.by_name)
    for _, under in limits.conditions.values():
        limited |= under.by_name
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
    document: dict[str, Any], settings: type[Settings], catalogue: Catalogue
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Split a document into the measurements' tables and the rest."""
    measurands = {**catalogue.built_in, **catalogue.own}
    tables = {
        key: value
        for key, value in document.items()
        if _is_own_table(value)
        or (key not in settings.model_fields and (isinstance(value, dict) or key in measurands))
    }
    return tables, {key: value for key, value in document.items() if key not in tables}


def _is_own_table(value: object) -> bool:
    """Whether a table limits a measurement of the laboratory's own.

    That is told by its form and not by its name, since a later setting may take the name.
    """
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


def _build(
    tables: dict[str, Any], catalogue: Catalogue, standard: Standard, path: Path | str
) -> dict[str, Limit]:
    by_name = {}
    for measurement, table in tables.items():
        for name, written in _split_areas(measurement, table, catalogue, path):
            stated = validate(LimitTable, written, path, name)
            try:
                measurand, is_own = _measurand(measurement, stated.unit, catalogue)
                by_name[name] = build_limit(stated, measurand, standard, is_own=is_own)
            except InputError as error:
                raise InputError(f"{path}: {name}: {error}") from error
    return by_name


def _measurand(name: str, unit: str | None, catalogue: Catalogue) -> tuple[Measurand, bool]:
    """Return what a table limits, and whether that is a laboratory's own measurement."""
    if name in catalogue.own:
        declared = catalogue.own[name]
        if unit is not None and not same_kind(quantity(1.0, unit), declared.unit):
            raise InputError(f"its topic reports it in {declared.unit or 'no unit'}, not {unit}")
        return declared, True
    if name in catalogue.built_in and unit is None:
        return catalogue.built_in[name], False
    if name in catalogue.built_in and is_reserved(name):
        raise InputError("'unit' is for measurements of your own; write the unit with each bound")
    return Measurand(name, unit_symbol(quantity(1.0, unit or ""))), True


def _split_areas(
    measurement: str, table: Any, catalogue: Catalogue, path: Path | str
) -> Iterator[tuple[str, Any]]:
    """Yield a table such as [nonuniformity] itself, and each [nonuniformity.centre] inside it."""
    if not isinstance(table, dict):
        raise InputError(f"{path}: {measurement}: must be a table; write [{measurement}]")
    measurands = {**catalogue.built_in, **catalogue.own}
    if measurement not in measurands and "unit" not in table:
        advice = suggest(measurement, [*measurands, "procedure", "conditions", "drift"])
        raise InputError(
            f"{path}: unknown measurement '{measurement}'; {advice} (a measurement of your own "
            "declares its unit, as in unit = \"V\", or is in a topic of the file's 'scenarios')"
        )
    per_area = measurement in measurands and measurands[measurement].per_area
    areas = {
        key: value
        for key, value in table.items()
        if per_area and isinstance(value, dict) and key not in _LIMIT_KEYS
    }
    for name in (measurement, *areas):
        if not PLAIN_NAME.fullmatch(name):
            raise InputError(f"{path}: '{name}': a name takes letters, digits, spaces, _, + and -")
    own = {key: value for key, value in table.items() if key not in areas}
    if own or not areas:
        yield measurement, own
    for name, area in areas.items():
        if "area" not in area:
            raise InputError(f'{path}: {measurement}.{name}: needs its cells, as area = "E17:H10"')
        yield f"{measurement}.{name}", area
