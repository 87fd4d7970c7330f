"""Conversion that keeps apart what pint lets mix: angles, counts and plain ratios."""

from functools import lru_cache
from typing import Any, cast

import pint
from numpy.typing import ArrayLike

from sunproof.errors import UnitError

from ._parse import Factors, Quantity, factors_of, is_compound, parse_unit, unit_from
from ._words import is_logarithmic, registry

_KIND_NAMES = {
    "": "a ratio or percentage",
    "A": "a current",
    "A/m2": "a current density",
    "A/W": "a responsivity",
    "Hz": "a frequency",
    "J": "an energy",
    "J/m2": "an energy per area",
    "K": "a temperature",
    "S": "a conductance",
    "V": "a voltage",
    "W": "a power",
    "W/m2": "an irradiance",
    "count": "a count",
    "deg": "an angle",
    "g": "a mass",
    "lx": "an illuminance",
    "m": "a length",
    "m2": "an area",
    "m3": "a volume",
    "ohm": "a resistance",
    "s": "a time",
}
_SUPERSCRIPTS = str.maketrans("0123456789.", "⁰¹²³⁴⁵⁶⁷⁸⁹⋅")


def quantity(value: ArrayLike, unit: str) -> Quantity:
    """Give a number or an array its unit: quantity(25, "°C").

    Parameters
    ----------
    value : float or array_like
        The number or numbers. A numpy array is not copied.
    unit : str
        As `parse_unit` reads it; "" for a plain ratio.

    Returns
    -------
    Quantity
        A quantity of pint's application registry.

    Raises
    ------
    UnitError
        If `parse_unit` refuses the unit.
    """
    return cast(Quantity, registry.Quantity(value, parse_unit(unit)))


def same_kind(value: Quantity, unit: str) -> bool:
    """Return whether a quantity is of the kind that a unit measures.

    This is stricter than pint: angles, counts and plain ratios are three kinds, so that degrees
    are not a percentage and rpm is not Hz. Temperatures and their differences are one kind.

    Parameters
    ----------
    value : Quantity
        Only its unit matters.
    unit : str
        As `parse_unit` reads it.

    Returns
    -------
    bool

    Raises
    ------
    UnitError
        If `parse_unit` refuses the unit.
    """
    return _is_of_kind(tuple(value.unit_items()), unit)


def magnitude(value: Quantity, unit: str) -> Any:
    """Convert a quantity to a unit of its kind, and return the bare number or array.

    Parameters
    ----------
    value : Quantity
        The quantity to convert.
    unit : str
        As `parse_unit` reads it; "" for a plain ratio, in which 2 % is 0.02.

    Returns
    -------
    float or numpy.ndarray
        If `value` is in that unit already, its own number or array and not a copy.

    Raises
    ------
    UnitError
        If `value` is a bare number or of another kind (see `same_kind`), if one of the two is a
        temperature in °C or °F and the other a difference such as Δ°C, or if the unit is refused.
    """
    if not isinstance(value, pint.Quantity):
        raise UnitError(
            f"expected a quantity in {unit or 'plain ratio'}, got a bare {type(value).__name__}"
        )
    conversion = _conversion(tuple(value.unit_items()), unit)
    if conversion is None:
        return value.magnitude
    try:
        return registry.convert(value.magnitude, *conversion)
    except pint.PintError as error:
        advice = "; one is a temperature and the other a difference of temperatures"
        raise UnitError(
            f"cannot convert {value.units} to {unit}{advice if same_kind(value, 'K') else ''}"
        ) from error


def unit_symbol(value: Quantity) -> str:
    """Write a quantity's unit as records and reports show it, such as "kWh/m²".

    Parameters
    ----------
    value : Quantity
        Only its unit matters.

    Returns
    -------
    str
        Pint's short form, and "" for a plain ratio. A unit whose symbol `parse_unit` would refuse
        or take for another is written in full, as in "%/year" or "coulomb". So any unit that
        `parse_unit` accepts can be read back from this text.
    """
    return _symbol(tuple(value.unit_items()))


@lru_cache(maxsize=512)
def _conversion(factors: Factors, unit: str) -> tuple[pint.Unit, pint.Unit] | None:
    """Return the units to convert from and to, or None if they are the same."""
    target = parse_unit(unit)
    if not _is_of_kind(factors, unit):
        raise UnitError(f"{_describe(factors)} cannot stand for {_describe(factors_of(target))}")
    source = unit_from(factors)
    return None if source == target else (source, target)


@lru_cache(maxsize=512)
def _is_of_kind(factors: Factors, unit: str) -> bool:
    return _root(factors) == _root(factors_of(parse_unit(unit)))


@lru_cache(maxsize=512)
def _root(factors: Factors) -> dict[str, Any]:
    """Return the exponent of each root unit. Unlike dimensions, these keep radians and counts."""
    try:
        root = registry.get_root_units(unit_from(factors), check_nonmult=False)[1]
    except (OverflowError, pint.UndefinedUnitError) as error:
        raise UnitError(f"cannot convert {_symbol(factors)}: {error}") from error
    return dict(factors_of(root))


@lru_cache(maxsize=512)
def _symbol(factors: Factors) -> str:
    above: list[str] = []
    below: list[str] = []
    for name, exponent in sorted(factors):
        symbol = _readable_symbol(name)
        if is_compound(factors):
            symbol = symbol.replace("Δ°", "°")  # where °C can only be a difference
        if abs(exponent) != 1:
            symbol += f"{abs(exponent):g}".translate(_SUPERSCRIPTS)
        (above if exponent > 0 else below).append(symbol)
    return "/".join(["·".join(above) or "1", *below]) if factors else ""


def _readable_symbol(name: str) -> str:
    """Return pint's symbol for one unit, or its name if the symbol would not be read back."""
    try:
        # pint writes micro with a Greek mu from 0.26 on, and a record must not depend on that.
        symbol = f"{registry.Unit(name):~P}".replace("\N{GREEK SMALL LETTER MU}", "\N{MICRO SIGN}")
        if is_logarithmic(name):
            return symbol
    except pint.UndefinedUnitError:  # of another registry than the application's
        return name
    try:
        return symbol if parse_unit(symbol) == registry.Unit(name) else name
    except UnitError:
        return name


def _describe(factors: Factors) -> str:
    kind = next(
        (name for symbol, name in _KIND_NAMES.items() if _is_of_kind(factors, symbol)),
        "a quantity",
    )
    return f"{kind} ({_symbol(factors)})".removesuffix(" ()")
