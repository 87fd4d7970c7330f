"""Whether data that exist already were taken as a limits file's [procedure] says."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

import pint

from sunproof._config.settings import Settings
from sunproof._judging.catalogue import Catalogue
from sunproof._judging.demand import Demand
from sunproof._judging.limits import Limits
from sunproof._judging.reference import Reference
from sunproof.errors import InputError


@dataclass(frozen=True)
class DataSources:
    """Where a rig's data come from."""

    # The keys of [recorded] that give a file.
    files: Collection[str]
    has_instruments: bool = False

    def is_only_files(self, table: str) -> bool:
        """Whether no instrument followed a table of [procedure], as a file has its name."""
        return not self.has_instruments or any(_is_named_for(it, table) for it in self.files)


def require_followed(
    asked: Limits, followed: Limits, sources: DataSources, raw_tables: Collection[str]
) -> None:
    """Raise InputError if new limits say to measure otherwise than a run did.

    `raw_tables` are the names of that run's files of raw data.
    """
    was = dict(_values(followed.procedure))
    for key, value in _values(asked.procedure):
        demand = demand_of(key, asked.catalogue)
        if (
            _bears_on(asked, demand)
            and (not demand.only_with or f"{demand.only_with}.csv" in raw_tables)
            and not sources.is_only_files(key.partition(".")[0])
            and not _meets(was.get(key), value, demand)
        ):
            raise InputError(
                f"{asked.path}: procedure.{key}: is {_shown(value)}, but the run was measured with "
                f"{_shown(was.get(key))}; leave it out to judge the data as they were taken, or "
                "measure again"
            )


def unchecked_settings(limits: Limits, sources: DataSources, recordable: Collection[str]) -> str:
    """Return a warning of the stated settings that no file can show, or "" if there are none.

    `recordable` are all the keys that [recorded] may have.
    """
    keys = []
    for key, _ in _values(limits.procedure, stated_only=True) if sources.files else ():
        demand, table = demand_of(key, limits.catalogue), key.partition(".")[0]
        # A table that no file stands for, such as a warm-up, may bear on any of them.
        is_general = not any(_is_named_for(it, table) for it in recordable)
        of_files = is_general or any(_is_named_for(it, table) for it in sources.files)
        if of_files and _bears_on(limits, demand) and not demand.only_with:
            keys.append(f"procedure.{key}")
    if not keys:
        return ""
    return f"not checked, since a file cannot show how it was measured: {', '.join(keys)}"


def demand_of(key: str, catalogue: Catalogue) -> Demand:
    """Return what a setting such as "sti.point" demands. By default, that is its very value."""
    of_table = catalogue.demands.get(key.partition(".")[0], Demand())
    own = catalogue.demands.get(key, of_table)
    return replace(own, only_for=own.only_for or of_table.only_for)


def _is_named_for(recorded: str, table: str) -> bool:
    return recorded in (table, f"{table}_at")


def _values(procedure: Settings, *, stated_only: bool = False) -> Iterator[tuple[str, Any]]:
    """Yield each setting with its value, by its key or by its table and key."""
    for name, value in _items(procedure, stated_only):
        if isinstance(value, Settings | dict):
            yield from ((f"{name}.{key}", it) for key, it in _items(value, stated_only))
        else:
            yield name, value


def _items(table: Settings | dict[str, Any], stated_only: bool) -> list[tuple[str, Any]]:
    if isinstance(table, dict):
        return list(table.items())
    return [(key, it) for key, it in table if key in table.model_fields_set or not stated_only]


def _bears_on(limits: Limits, demand: Demand) -> bool:
    """Whether a setting says how to measure something that the limits judge."""
    if demand.met_by == "any":
        return False
    catalogue = limits.catalogue
    judged = {f"procedure.{key}" for key, value in limits.procedure if value is not None}
    for name, limit in limits.by_name.items():
        if limit.is_own and catalogue.own.keys().isdisjoint(demand.only_for):
            return True  # a laboratory's scenario may use any of sunproof's steps
        if measurand := catalogue.find(name, is_own=limit.is_own):
            judged |= {measurand.name, *measurand.needs}
    return not demand.only_for or not judged.isdisjoint(demand.only_for)


def _meets(followed: Any, asked: Any, demand: Demand) -> bool:
    if _is_same(followed, asked):
        return True
    if demand.met_by == "same" or followed is None or asked is None:
        return False
    return bool(followed > asked if demand.met_by == "more" else followed < asked)


def _is_same(one: Any, other: Any) -> bool:
    """Whether two settings are equal, in whatever units they are written."""
    if isinstance(one, pint.Quantity) and isinstance(other, pint.Quantity):
        return one.is_compatible_with(other) and math.isclose(one.m_as(other.units), other.m)
    if isinstance(one, Settings | dict) and isinstance(other, Settings | dict):
        return _is_same(sorted(dict(one).items()), sorted(dict(other).items()))
    if isinstance(one, tuple | list) and isinstance(other, tuple | list):
        return len(one) == len(other) and all(map(_is_same, one, other))
    if isinstance(one, Reference):
        return str(one) == str(other)
    return bool(one == other)


def _shown(value: object) -> str:
    if isinstance(value, pint.Quantity):
        return f"{value:g~P}"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_shown, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return "none stated" if value is None else str(value)
