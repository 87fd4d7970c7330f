"""One table of a limits file, checked and converted to its measurement's unit."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from sunproof._config.settings import Settings, read_quantity
from sunproof._grid import normal_area
from sunproof.errors import InputError
from sunproof.units import Quantity, magnitude, quantity, same_kind

from .bounds import Bounds
from .catalogue import PER_AREA, SIGNED, SIMULATOR_CLASS
from .standards import CLASSED, Standard


class LimitTable(Settings):
    grade: str | None = Field(None, alias="class")
    min: Any = None
    max: Any = None
    nominal: Any = None
    tolerance: Any = None
    area: Annotated[str, AfterValidator(normal_area)] | None = None
    unit: str | None = None


@dataclass(frozen=True)
class Limit:
    unit: str
    bounds: Bounds
    grade: str | None
    area: str | None
    # Whether it is of a laboratory's own measurement, even if sunproof has one of that name.
    is_own: bool


def build_limit(table: LimitTable, family: str | None, unit: str, standard: Standard) -> Limit:
    """Make the limit of a built-in measurement, or with `family` None, of a laboratory's own.

    Raises InputError for a table that is wrong, or that nothing could fail.
    """
    if table.area and family not in PER_AREA:
        raise InputError(f"'area' applies only to {', '.join(PER_AREA)}")
    bounds = _stated_bounds(table, family, unit)
    grade = table.grade.replace(" ", "").upper() if table.grade is not None else None
    if family == SIMULATOR_CLASS:
        letters = split_classes(grade or "")
        if bounds.lower is not None or bounds.upper is not None or len(letters) != 3:
            raise InputError('takes three classes and no bounds, as in class = "AAA"')
        for letter in letters:
            standard.bounds("nonuniformity", letter)
    elif grade is not None:
        if family is None or family not in CLASSED:
            raise InputError("has no classes; give min and max, or nominal and tolerance")
        bounds = bounds.within(standard.bounds(family, grade))
    elif bounds.lower is None and bounds.upper is None:
        raise InputError("sets no limit; give class, min, max, or nominal and tolerance")
    if bounds.lower is not None and not Bounds(None, bounds.upper, bounds.zero).hold(bounds.lower):
        raise InputError(
            f"the bounds are reversed: nothing is at least {bounds.lower:g} "
            f"and at most {bounds.upper:g} {unit}".rstrip()
        )
    return Limit(unit, bounds, grade, table.area, is_own=family is None)


def split_classes(combined: str) -> list[str]:
    return re.findall(r"[^+]\+*|\++", combined)


def _stated_bounds(table: LimitTable, family: str | None, unit: str) -> Bounds:
    zero = magnitude(quantity(0.0, "K"), unit) if _is_temperature(unit) else 0.0
    lower, upper, nominal = (_number(table, key, unit) for key in ("min", "max", "nominal"))
    if nominal is None and table.tolerance is None:
        if family in SIGNED and lower is None and upper is not None:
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
        if unit == "K" and _zero_of(value, unit) != 0:
            raise InputError('a measurement in K is limited in K; or declare unit = "°C"')
        return float(magnitude(value, unit))
    except InputError as error:
        raise InputError(f"{key}: {error}") from error


def half_width(written: object, nominal: float, unit: str) -> float:
    text = re.sub(r"^\s*(±|\+/?-)", "", str(written))
    if text.rstrip().endswith("%") and unit != "%":
        if _is_temperature(unit):
            raise InputError('a percentage of a temperature means nothing; write it as "2 K"')
        spread = abs(nominal) * magnitude(read_quantity(text, "%"), "")
    else:
        # Even a ratio's tolerance needs its %: "2" could mean 2 % or 200 %.
        value = read_quantity(text, unit or "%")
        # The difference of two conversions is right for temperatures too.
        spread = magnitude(value, unit) - _zero_of(value, unit)
    if spread < 0:
        raise InputError(f'"{written}" must not be negative')
    return float(spread)


@cache
def _is_temperature(unit: str) -> bool:
    return same_kind(quantity(1, "K"), unit)


def _zero_of(value: Quantity, unit: str) -> float:
    """Where the zero of the scale that `value` is written in lies, in `unit`."""
    return float(magnitude(type(value)(0.0, value.units), unit))
