"""A topic: all that one subject of measurement declares."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sunproof.errors import InputError
from sunproof.procedures import Demand, Measurand, Settings, UncertaintyInputs

from ._bench import Bench
from ._raw_table import RawTable
from ._setup import Setup

_KEY = re.compile(r"[A-Za-z][\w-]*")


@dataclass(frozen=True, eq=False, kw_only=True)
class Topic:
    """Declares one subject of measurement, so that rig and limits files can speak of it.

    Give it a name at the top level of a scenario file, or of a module beside it that the scenario
    imports. A package registers one in the entry-point group "sunproof.topics".

    Attributes
    ----------
    measurands : sequence of Measurand
        What it measures.
    settings : mapping
        Its keys of the limits file's [procedure]. A Settings class stands for a table. Any other
        key is given as (type, default). A scenario reads them from `bench.procedure`.
    uncertainty : mapping
        Its keys of the rig file's [uncertainty], such as "chuck.calibration". Each has a tuple of
        the units that the term may be stated in, or a type if it is a plain setting. Several
        topics may declare the same term. A scenario reads them from `judge.uncertainty`.
    tables : sequence of RawTable
        Its raw tables. A rig file may give any as a file, in `recorded.NAME`.
    recorded : mapping, optional
        Its keys of the rig file's [recorded], each with its type, in place of one for each table.
        A scenario reads them from `bench.recorded`, and finds None where the file has none.
    check : callable, optional
        Is given the Setup of each rig before anything is touched, and raises InputError if the rig
        and the limits do not fit together.
    scenarios : sequence of Path
        For a package's topic: its scenario files, which run whenever its measurands are limited.
    demands : mapping
        The Demand of a table of its settings, or of one key, such as "soak.duration". Give one
        where data that were taken with another value may be judged by it.
    after_break : callable, optional
        Is given the Bench after the last test of a run that was resumed, and returns how the rig
        changed across the break, as a list of flaws. With any, a run that kept tables from before
        the break cannot pass.

    Raises
    ------
    InputError
        If a declaration is of the wrong type, or a name cannot be a key or is given twice.
    """

    measurands: Sequence[Measurand] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    uncertainty: Mapping[str, Any] = field(default_factory=dict)
    tables: Sequence[RawTable] = ()
    recorded: Mapping[str, Any] | None = None
    check: Callable[[Setup], None] | None = None
    scenarios: Sequence[Path] = ()
    demands: Mapping[str, Demand] = field(default_factory=dict)
    after_break: Callable[[Bench], list[str]] | None = None

    def __post_init__(self) -> None:
        for given, kind in ((self.measurands, Measurand), (self.tables, RawTable)):
            if not isinstance(given, Sequence) or not all(isinstance(it, kind) for it in given):
                raise InputError(f"a topic takes a list of {kind.__name__}, not {given!r}")
            if len({it.name for it in given}) < len(given):
                raise InputError(f"a topic has two of {kind.__name__} with one name")
        for key, setting in self.settings.items():
            is_table = isinstance(setting, type) and issubclass(setting, Settings)
            if not (is_table or (isinstance(setting, tuple) and len(setting) == 2)):
                raise InputError(f"the setting '{key}' needs a Settings class, or (type, default)")
        for key, demand in self.demands.items():
            if not (isinstance(demand, Demand) and self._has_setting(key)):
                raise InputError(f"demands: '{key}' must be a setting of the topic, with a Demand")
        for key, units in self.uncertainty.items():
            if key.count(".") != 1 or isinstance(units, str | list) or units == ():
                raise InputError(f'write the term \'{key}\' as in "chuck.calibration": ("K",)')
        recorded = [it.name for it in self.tables] if self.recorded is None else self.recorded
        terms = [part for key in self.uncertainty for part in key.split(".")]
        for key in (*self.settings, *recorded, *terms):
            if not _KEY.fullmatch(key) or hasattr(UncertaintyInputs, key) or key == "under":
                raise InputError(f"'{key}' cannot be a key of a rig or limits file; choose another")

    def _has_setting(self, key: str) -> bool:
        table, _, inner = key.partition(".")
        if not inner:
            return table in self.settings or table == "reference"
        model = self.settings.get(table)
        return inner in getattr(model[0] if isinstance(model, tuple) else model, "model_fields", ())
