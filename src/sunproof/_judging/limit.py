"""One table of a limits file, checked and converted to its measurement's unit."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from sunproof._config.settings import Settings, read_quantity
from sunproof._grid import normal_area
from sunproof.errors import InputError
from sunproof.units import Quantity, magnitude, quantity, same_kind, unit_symbol

from .bounds import Bounds
from .catalogue import Measurand
from .standards import CLASSED, Standard


class LimitTable(Settings):
    grade: str | None = Field(None, alias="class")
    min: Any = None
    max: Any = None
    nominal: Any = None
    tolerance: Any = None
    area: Annotated[str, AfterValidator(normal_area)] | None = None
    unit: str | None = None
    signed: bool | None = Field(None, strict=True)


@dataclass(frozen=True)
class Limit:
    unit: str
    bounds: Bounds
    grade: str | None
    area: str | None
    # Whether it is of a laboratory's own measurement, even if sunproof has one of that name.
    is_own: bool
    # Whether it has only a max, and nobody has said if a large negative value should pass.
    may_lack_a_sign: bool = False
    # Whether it holds every value that the measurand can have.
    cannot_fail: bool = False


def build_limit(table: LimitTable, of: Measurand, standard: Standard, *, is_own: bool) -> Limit:
    """Make the limit of a measurand from its table.

    Raises InputError for a table that is wrong, or that sets no limit.
    """
    if table.area and not of.per_area:
        raise InputError("'area' applies only to what is measured over the plane, as nonuniformity")
    if table.signed is not None and not is_own:
        raise InputError("'signed' is for measurements of your own; give min and max")
    if of.for_class:
        standard.bounds("nonuniformity", of.for_class)
    unit, signed = of.unit, of.signed if table.signed is None else table.signed
    bounds = _stated_bounds(table, unit, signed=signed)
    grade = table.grade.replace(" ", "").upper() if table.grade is not None else None
    if of.letters:
        letters = split_classes(grade or "")
        if bounds.lower is not None or bounds.upper is not None or len(letters) != of.letters:
            raise InputError(
                f'takes a class for each letter and no bounds, as in class = "{"A" * of.letters}"'
            )
        for letter in letters:
            standard.bounds("nonuniformity", letter)
    elif grade is not None:
        if is_own or of.name not in CLASSED:
            raise InputError("has no classes; give min and max, or nominal and tolerance")
        bounds = bounds.within(standard.bounds(of.name, grade))
    elif bounds.lower is None and bounds.upper is None:
        raise InputError("sets no limit; give class, min, max, or nominal and tolerance")
    if bounds.lower is not None and not Bounds(None, None).hold(bounds.lower):
        raise InputError(f"no measurement is as large as {bounds.lower:g} {unit}".rstrip())
    if bounds.lower is not None and not Bounds(None, bounds.upper, bounds.zero).hold(bounds.lower):
        raise InputError(
            f"the bounds are reversed: nothing is at least {bounds.lower:g} "
            f"and at most {bounds.upper:g} {unit}".rstrip()
        )
    may_lack_a_sign = is_own and table.signed is None and bounds.lower is None
    cannot_fail = not of.letters and _holds_everything(bounds, of)
    return Limit(unit, bounds, grade, table.area, is_own, may_lack_a_sign, cannot_fail)


def _holds_everything(bounds: Bounds, of: Measurand) -> bool:
    least, most = of.possible
    allows_the_least = bounds.lower is None or (least is not None and bounds.lower <= least)
    allows_the_most = bounds.upper is None or (most is not None and bounds.upper >= most)
    return allows_the_least and allows_the_most


def split_classes(combined: str) -> list[str]:
    """Split a combined class, such as "A+AB", into its letters."""
    return re.findall(r"[^+]\+*|\++", combined)


def _stated_bounds(table: LimitTable, unit: str, *, signed: bool) -> Bounds:
    zero = magnitude(quantity(0.0, "K"), unit) if _is_temperature(unit) else 0.0
    lower, upper, nominal = (_number(table, key, unit) for key in ("min", "max", "nominal"))
    if nominal is None and table.tolerance is None:
        if signed and lower is None and upper is not None:
            lower = -upper
        return Bounds(lower, upper, zero)
    if nominal is None or table.tolerance is None:
        raise InputError("nominal and tolerance go together; give both")
    if lower is not None or upper is not None:
        raise InputError("give min and max, or nominal and tolerance, not both")
    try:
        spread = half_width(table.tolerance, nominal, unit)
    except InputError as error:
        raise InputError(f"tolerance: {error}") from error
    # An end near zero inherits the float error of the larger numbers it was made from.
    return Bounds(nominal - spread, nominal + spread, abs(zero) + abs(nominal))


def _number(table: LimitTable, key: str, unit: str) -> float | None:
    written = getattr(table, key)
    if written is None:
        return None
    try:
        if unit == "count" and re.fullmatch(r"[0-9]+", str(written)):
            return float(written)
        value = read_quantity(written, unit)
        # It may be a difference, and then "2 °C" must not become 275.15 K.
        if _starts_at_absolute_zero(unit) and _zero_of(value, "K") != 0:
            raise InputError(
                f'a measurement in {unit} is limited in {unit}; or declare unit = "°C"'
            )
        return float(magnitude(value, unit))
    except InputError as error:
        raise InputError(f"{key}: {error}") from error


def half_width(written: object, nominal: float, unit: str) -> float:
    """Return a tolerance in `unit`. A percentage is of `nominal`, unless the unit is itself %."""
    text = re.sub(r"^\s*(±|\+/?-)", "", str(written))
    if text.rstrip().endswith("%") and unit != "%":
        if _is_temperature(unit):
            raise InputError('a percentage of a temperature means nothing; write it as "2 K"')
        spread = abs(nominal) * magnitude(read_quantity(text, "%"), "")
    else:
        # Even a ratio's tolerance needs its %: "2" could mean 2 % or 200 %.
        value = read_quantity(text, unit or "%")
        if _is_temperature(unit) and unit_symbol(value).startswith("Δ"):
            value = quantity(magnitude(value, "K"), "K")
        # The difference of two conversions is right for temperatures too.
        spread = magnitude(value, unit) - _zero_of(value, unit)
    if spread < 0:
        raise InputError(f'"{written}" must not be negative')
    return float(spread)


@cache
def _is_temperature(unit: str) -> bool:
    return same_kind(quantity(1, "K"), unit)


def _starts_at_absolute_zero(unit: str) -> bool:
    return _is_temperature(unit) and magnitude(quantity(0.0, "K"), unit) == 0


def _zero_of(value: Quantity, unit: str) -> float:
    """Return the zero of the scale that `value` is written in, converted to `unit`."""
    return float(magnitude(type(value)(0.0, value.units), unit))
