"""The [uncertainty] tables of a rig file. What they leave out is "not stated", never zero."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import PlainValidator, create_model

from sunproof._config.settings import Settings
from sunproof._numerics.floats import OVERFLOW
from sunproof.units import Quantity, magnitude, parse_quantity, same_kind, unit_symbol

from .budget import Term

_FORM = re.compile(
    r"\s*(?:±|\+/?-)?(?P<size>.*?)[\s,(]*"
    r"(?:k\s*=\s*(?P<k>[1-9](?:\.\d+)?)|(?P<rectangular>rectangular))?\)?\s*"
)


@dataclass(frozen=True)
class Statement:
    text: str
    standard: Quantity
    rectangular: bool


def _statement(*units: str) -> PlainValidator:
    example = f'"0.5 {units[0]} k=2" or "0.5 {units[0]} rectangular"'

    def validate(written: object) -> Statement:
        found = (
            _FORM.fullmatch(written) if isinstance(written, str) and len(written) < 100 else None
        )
        if not found:
            raise ValueError(f"write it as {example}")
        size = parse_quantity(re.sub("°C|degC", "K", found["size"]))
        if not unit_symbol(size) or not any(same_kind(size, unit) for unit in units):
            raise ValueError(f"must be in {' or '.join(units)}, as in {example}")
        if size.magnitude < 0:
            raise ValueError("must not be negative")
        if any(same_kind(size, unit) and magnitude(size, unit) >= OVERFLOW for unit in units):
            raise ValueError("is too large; check its exponent and unit")
        if size.magnitude and not (found["k"] or found["rectangular"]):
            raise ValueError(f"say what it covers: {example} (a half-width)")
        divisor = math.sqrt(3) if found["rectangular"] else float(found["k"] or 1)
        return Statement(found[0].strip(), size / divisor, bool(found["rectangular"]))

    return PlainValidator(validate)


class UncertaintyInputs(Settings):
    """The [uncertainty] tables of a rig file, as terms for a budget. It is `judge.uncertainty`.

    Each topic declares the keys that it uses. A key that the file leaves out gives a term that is
    "not stated", which is never taken as zero.
    """

    def absolute(self, key: str, unit: str) -> Term:
        """Return the term that a `key`, such as "chuck.calibration", states, in `unit`.

        Raises UnitError if it is stated as another kind of quantity.
        """
        statement = self.setting(key)
        if statement is None:
            return Term(key)
        size = float(magnitude(statement.standard, unit))
        return Term(key, size, statement.text, statement.rectangular)

    def share(self, key: str, of: Quantity | None = None) -> Term:
        """Return the term that a `key`, such as "detector.offset", states, as a fraction.

        A statement in % needs nothing more. One in a unit such as W/m² is divided by `of`, the
        level that it applies to, and is "not stated" without a level of its kind.
        """
        statement = self.setting(key)
        if statement is None or same_kind(statement.standard, ""):
            return self.absolute(key, "")
        if of is None or not same_kind(statement.standard / of, ""):
            return Term(key, basis=f"{statement.text} does not fit these data; state it in %")
        size = abs(float(magnitude(statement.standard / of, "")))
        return Term(key, size, statement.text, statement.rectangular)

    def setting(self, key: str) -> Any:
        """Return what the file gives for a `key`, or None: for those that are not terms."""
        table, _, name = key.partition(".")
        stated = dict(self).get(table)
        return None if stated is None else dict(stated).get(name)


def model_of_inputs(declared: Mapping[str, Any]) -> type[UncertaintyInputs]:
    """Make the model of the [uncertainty] tables from each key's units, or its type."""
    tables: dict[str, dict[str, Any]] = {}
    for key, kind in declared.items():
        table, _, name = key.partition(".")
        checked = Annotated[Statement, _statement(*kind)] if isinstance(kind, tuple) else kind
        tables.setdefault(table, {})[name] = (checked | None, None)
    fields: dict[str, Any] = {
        table: (create_model(table, __base__=Settings, **keys) | None, None)
        for table, keys in tables.items()
    }
    return create_model("uncertainty", __base__=UncertaintyInputs, **fields)
