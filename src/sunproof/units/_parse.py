"""A small grammar for numbers and units. The user's text never reaches pint's evaluator."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Any, TypeAlias

import pint

from sunproof.errors import UnitError

from ._symbols import COMMON
from ._words import advice_on, find_name, has_offset, registry

Quantity: TypeAlias = pint.Quantity[Any]
# A unit as pint's name and the exponent of each of its factors. It is quick to get and to hash.
Factors: TypeAlias = tuple[tuple[str, Any], ...]

_LONGEST_TEXT = 100
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_MORE_ARITHMETIC = re.compile(r"\s*[-+*^×.,'_\d]")
_RECIPROCAL = re.compile(r"\s+1\s*/")  # the unit of "5 1/s"
_ONE_OVER = re.compile(r"(^|\()\s*1\s*/")
_SUPERSCRIPT = re.compile(r"(?<=[^-−–+*^⁺⁻])[⁺⁻]?[⁰¹²³⁴-⁹]+(?:⋅⁵)?")


def _token_pattern(word: str, exponent: str) -> re.Pattern[str]:
    power = rf"(?:(?:\^|\*\*)?(?P<exponent>{exponent})(?![0-9]))?"
    return re.compile(rf"\s*(?:(?P<word>{word}|\)){power}|(?P<mark>[(/*·⋅.]))")


_COMMON_TOKEN = _token_pattern("[A-Za-zµΩ°%]+", "[+-]?[1-4]")
# Some of pint's names hold digits. A half or an exponent over 4 needs its ^: "m22" is a slip.
_TOKEN = _token_pattern(
    r"(?:H2O|_[0-9]+|[^\W\d]|[°%‰∞])+", r"(?<=[*^])[+-]?(?:[0-9]\.5|[1-9][0-9]?)|[+-]?[1-4]"
)
# Data sheets print thermopile sensitivity as µV/W/m² and mean µV/(W/m²).
_SENSITIVITY_SHORTHAND = re.compile(r"^([µum]?[VA]) ?/ ?W ?/ ?m\^?2$")
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "º": "°", "˚": "°"})


def parse_quantity(text: str) -> Quantity:
    """Read a number and its unit, such as "25 °C", "1,5 %" or "8.1 µV/(W/m²)".

    Parameters
    ----------
    text : str
        One number, with a decimal point or comma, then a unit as `parse_unit` reads it. A number
        alone is dimensionless.

    Returns
    -------
    Quantity
        A finite float, in the unit as written.

    Raises
    ------
    UnitError
        For arithmetic, a number that is not finite, a comma that could mark decimals or thousands
        ("1,000 W/m2"), or a unit that `parse_unit` refuses.
    """
    typed = text.translate(_LOOKALIKES).strip()
    found = _NUMBER.match(typed) if len(typed) <= _LONGEST_TEXT else None
    if not found:
        raise UnitError(f'"{text[:_LONGEST_TEXT]}" is not a number with a unit, such as "2 %"')
    number, unit = found.group(), typed[found.end() :]
    if _MAYBE_THOUSANDS.fullmatch(number):
        raise UnitError(
            f'the comma in "{text}" could mark decimals or thousands; '
            f"write {number.replace(',', '.')} or {number.replace(',', '')}"
        )
    if _MORE_ARITHMETIC.match(_plain(unit)) and not _RECIPROCAL.match(unit):
        raise UnitError(f'"{text}" must be one plain number followed by its unit')
    value = float(number.replace(",", "."))
    if not math.isfinite(value):
        raise UnitError(f'"{text}" is not a finite number')
    result: Quantity = registry.Quantity(value, parse_unit(unit))
    return result


@lru_cache(maxsize=512)
def parse_unit(text: str, *, common_only: bool = False) -> pint.Unit:
    """Read a unit such as "W/m2", "W m-2", "kWh/m²", "L/min" or "µV/(W/m²)".

    Parameters
    ----------
    text : str
        Units of pint's application registry, by symbol or by name, joined by spaces, "·", "*", "."
        or "/", with brackets and exponents. Everything between one slash and the next is in the
        denominator: "W/m2 nm" is W/(m² nm). "" is dimensionless.
    common_only : bool, default False
        Accept only the short list of units that are usual in solar measurements. Use it to guess
        whether a word is a unit at all, as in a column's heading, where "in" or "t" is not one.

    Returns
    -------
    pint.Unit
        Alone, °C and °F are temperatures. Within a compound such as "%/°C" they are differences.

    Raises
    ------
    UnitError
        If the text is not a unit, or is one of those refused below. The message says what to write.

    Notes
    -----
    Where pint would guess, the word is refused, and the unit's full name works instead:

    - a symbol that usually means something else, such as "C", "F", "Nm", "pH" or "k";
    - an everyday symbol in the wrong case, such as "mw", "ma" or "Mg";
    - a prefix's symbol on a unit that is not metric ("ppt"), and most symbols' plurals ("Pas").

    Logarithmic units such as dB and dBm are always refused, as are four whose very name in pint
    misleads: mil, rads, shot and centigrade. "pct" is percent, "sun" is 1 kW/m², and "cells" and
    "points" are counts.
    """
    if len(text) > _LONGEST_TEXT:
        raise UnitError(f'"{text[:_LONGEST_TEXT]}..." is too long to be a unit')
    if common_only:
        plain, pattern = _plain(text), _COMMON_TOKEN
    else:
        marked = _SUPERSCRIPT.sub(lambda power: "^" + power[0].replace("⋅", "."), text)
        plain, pattern = _ONE_OVER.sub(r"\1dimensionless/", _plain(marked)), _TOKEN
    plain = _SENSITIVITY_SHORTHAND.sub(r"\1/(W/m2)", plain)
    groups: list[tuple[Any, int]] = []
    unit, sign, position = registry.dimensionless, 1, 0
    needs_operand = bool(plain)
    while position < len(plain):
        token = pattern.match(plain, position)
        if not token:
            break
        word, mark, written = token["word"], token["mark"], token["exponent"] or "1"
        exponent = float(written) if "." in written else int(written)
        if mark == "(":
            groups.append((unit, sign))
            unit, sign = registry.dimensionless, 1
        elif mark:
            if needs_operand and not (mark == "/" and position == 0):
                break
            sign = -1 if mark == "/" else sign
        elif word == ")":
            if needs_operand or not groups:
                break
            outer, sign = groups.pop()
            unit = outer * unit ** (sign * exponent)
        else:
            unit = unit * _read_word(word, exponent, text, common_only=common_only) ** sign
        needs_operand, position = bool(mark), token.end()
    if position < len(plain) or needs_operand or groups:
        raise UnitError(f'"{text.strip()}" is not a unit; write units as in W/m2, mA/cm² or W m-2')
    return unit_from(factors_of(unit))


def factors_of(unit: pint.Unit) -> Factors:
    """Return the name and the exponent of each factor of `unit`."""
    return tuple(registry.Quantity(1, unit).unit_items())


def is_compound(factors: Factors) -> bool:
    """Return whether the unit is anything but one factor to the first power."""
    return [exponent for _, exponent in factors] != [1]


def unit_from(factors: Factors) -> pint.Unit:
    """Multiply the factors, taking °C and °F within a compound as temperature differences."""
    if is_compound(factors):
        factors = tuple(
            (f"delta_{name}" if has_offset(name) else name, power) for name, power in factors
        )
    unit: pint.Unit = registry.dimensionless
    for name, power in factors:
        unit = unit * registry.Unit(name) ** power
    return unit


@lru_cache(maxsize=512)
def _plain(text: str) -> str:
    """Fold superscripts, no-break spaces and the several micro, ohm and degree signs."""
    folded = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES))
    folded = folded.translate(_LOOKALIKES).replace("\N{GREEK SMALL LETTER MU}", "µ").strip()
    folded = re.sub(r"(?:°|deg(?:rees?)?) ?([CF])\b", r"°\1", folded, flags=re.IGNORECASE)
    return folded.replace("delta_°", "Δ°")


def _read_word(word: str, exponent: float, text: str, *, common_only: bool) -> Any:
    """Return the unit that one word of `text` stands for, raised to `exponent`."""
    run_together = re.fullmatch(r"([µumk]?[WA])(c?m)", word)
    if run_together and exponent < 0:  # Wm-2, mAcm-2
        first, second = (registry.Unit(COMMON[part]) for part in run_together.groups())
        return first * second**exponent
    if name := COMMON.get(word) if common_only else find_name(word):
        return registry.Unit(name) ** exponent
    advice = advice_on(word, common_only=common_only)
    raise UnitError(f'unknown unit "{word}" in "{text.strip()}": {advice}')
