"""Conversion that keeps apart what pint lets mix: angles, counts and plain ratios."""

from functools import lru_cache
from typing import Any, cast

import pint
from numpy.typing import ArrayLike

from sunproof.errors import UnitError

from ._parse import Quantity, parse_unit, registry

_KIND_NAMES = {
    "": "a ratio or percentage",
    "A": "a current",
    "A/m2": "a current density",
    "A/W": "a responsivity",
    "Hz": "a frequency",
    "K": "a temperature",
    "V": "a voltage",
    "W": "a power",
    "W/m2": "an irradiance",
    "count": "a count",
    "deg": "an angle",
    "lx": "an illuminance",
    "m": "a length",
    "m2": "an area",
    "ohm": "a resistance",
    "s": "a time",
}


def quantity(value: ArrayLike, unit: str) -> Quantity:
    """Give a number or an array its unit: quantity(25, "°C")."""
    if (
        type(value) is float
    ):  # every reading comes this way, and pint's checks take ten times as long
        one = _one(unit)
        result: Quantity = object.__new__(type(one))
        vars(result).update(vars(one), _magnitude=value)
        return result
    return cast(Quantity, registry.Quantity(value, parse_unit(unit)))


def same_kind(value: Quantity, unit: str) -> bool:
    """Whether `value` can honestly be expressed in `unit`. An angle is not a percentage."""
    return _is_of_kind(value._units, unit)


def magnitude(value: Quantity, unit: str) -> Any:
    """The number or array that `value` is in `unit`. Raises UnitError if it is of another kind."""
    if not isinstance(value, pint.Quantity):
        raise UnitError(
            f"expected a quantity in {unit or 'plain ratio'}, got a bare {type(value).__name__}"
        )
    target = parse_unit(unit)
    if value._units == target._units:
        return value.magnitude
    if not same_kind(value, unit):
        raise UnitError(f"{_describe(value.units)} cannot stand for {_describe(target)}")
    try:
        return value.m_as(target)
    except pint.PintError as error:  # a temperature difference where a temperature is needed
        raise UnitError(f"cannot convert {value.units} to {unit}") from error


def unit_symbol(value: Quantity) -> str:
    return _symbol(value.units)


@lru_cache(maxsize=512)
def _one(unit: str) -> Any:
    return registry.Quantity(1.0, parse_unit(unit))


@lru_cache(maxsize=512)
def _symbol(unit: Any) -> str:
    return f"{unit:~P}"


@lru_cache(maxsize=512)
def _is_of_kind(units: Any, unit: str) -> bool:
    return bool(_root(units) == _root(parse_unit(unit)._units))


@lru_cache(maxsize=512)
def _root(unit: Any) -> Any:
    # Root units keep the radian and the count, which dimensionality drops.
    return registry.get_root_units(unit, check_nonmult=False)[1]


def _describe(unit: Any) -> str:
    kind = next(
        (name for symbol, name in _KIND_NAMES.items() if _is_of_kind(unit._units, symbol)),
        "a quantity",
    )
    return f"{kind} ({unit:~P})".removesuffix(" ()")
