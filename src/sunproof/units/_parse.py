"""A small grammar for numbers and units. The user's text never reaches pint's evaluator."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Any, TypeAlias

import pint

from sunproof._suggest import suggest
from sunproof.errors import UnitError

from ._symbols import HINTS, SYMBOLS

Quantity: TypeAlias = pint.Quantity[Any]

# The application's registry, so that a user's own pint quantities mix with ours.
registry: Any = pint.get_application_registry()  # type: ignore[no-untyped-call]

_LONGEST_TEXT = 100
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_MORE_ARITHMETIC = re.compile(r"\s*[-+*^×.,'_\d]")
_EXPONENT = r"(?:(?:\^|\*\*)?(?P<exponent>[+-]?[1-4])(?![0-9]))?"
_TOKEN = re.compile(rf"\s*(?:(?P<word>[A-Za-zµΩ°%]+|\)){_EXPONENT}|(?P<mark>[(/*·⋅.]))")
# Data sheets print thermopile sensitivity as µV/W/m² and mean µV/(W/m²).
_SENSITIVITY_SHORTHAND = re.compile(r"^([µum]?[VA]) ?/ ?W ?/ ?m\^?2$")
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "º": "°", "˚": "°"})


def parse_quantity(text: str) -> Quantity:
    """Read a number and its unit, such as "25 °C", "1,5 %" or "8.1 µV/(W/m²)".

    A number alone is dimensionless. Raises UnitError for anything that is ambiguous, such as
    "1,000 W/m2", and for arithmetic.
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
    if _MORE_ARITHMETIC.match(_plain(unit)):
        raise UnitError(f'"{text}" must be one plain number followed by its unit')
    value = float(number.replace(",", "."))
    if not math.isfinite(value):
        raise UnitError(f'"{text}" is not a finite number')
    result: Quantity = registry.Quantity(value, parse_unit(unit))
    return result


@lru_cache(maxsize=512)
def parse_unit(text: str) -> pint.Unit:
    """Read a unit such as "W/m2", "W m-2", "mA/cm²" or "µV/(W/m²)". "" is dimensionless.

    Everything between one slash and the next is in the denominator: "W/m2 nm" is W/(m² nm).
    """
    if len(text) > _LONGEST_TEXT:
        raise UnitError(f'"{text[:_LONGEST_TEXT]}..." is too long to be a unit')
    plain = _SENSITIVITY_SHORTHAND.sub(r"\1/(W/m2)", _plain(text))
    groups: list[tuple[Any, int]] = []
    unit, sign, position = registry.dimensionless, 1, 0
    needs_operand = bool(plain)
    while position < len(plain):
        token = _TOKEN.match(plain, position)
        if not token:
            break
        word, mark, exponent = token["word"], token["mark"], int(token["exponent"] or 1)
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
            unit = unit * _symbol(word, exponent, text) ** sign
        needs_operand, position = bool(mark), token.end()
    if position < len(plain) or needs_operand or groups:
        raise UnitError(f'"{text.strip()}" is not a unit; write units as in W/m2, mA/cm² or W m-2')
    result: pint.Unit = unit
    return result


@lru_cache(maxsize=512)
def _plain(text: str) -> str:
    """Fold superscripts, no-break spaces and the several micro, ohm and degree signs."""
    folded = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES))
    folded = folded.translate(_LOOKALIKES).replace("\N{GREEK SMALL LETTER MU}", "µ").strip()
    return re.sub(r"(?:°|deg(?:rees?)?) ?([CF])\b", r"°\1", folded, flags=re.IGNORECASE)


def _symbol(word: str, exponent: int, text: str) -> Any:
    if word in SYMBOLS:
        return registry.Unit(SYMBOLS[word]) ** exponent
    run_together = re.fullmatch(r"([µumk]?[WA])(c?m)", word)
    if run_together and exponent < 0:  # Wm-2, mAcm-2
        first, second = (registry.Unit(SYMBOLS[part]) for part in run_together.groups())
        return first * second**exponent
    hint = HINTS.get(word) or _nearest(word)
    raise UnitError(f'unknown unit "{word}" in "{text.strip()}": {hint}')


def _nearest(word: str) -> str:
    advice = suggest(word, SYMBOLS)
    return advice if advice.endswith("?") else "write units as in %, °C, W/m2 or mA/cm2"
