"""The unit in a column's heading, however it is written."""

import re
from collections.abc import Iterator
from contextlib import suppress

from sunproof._numerics.constants import AVOGADRO
from sunproof._numerics.floats import Floats
from sunproof.errors import UnitError
from sunproof.units import Quantity, parse_unit, quantity

_RELATIVE = re.compile(r"rel(ative)?\.?|a\.? ?u\.?|arb(itrary|\.)?( ?u(nits?|\.)?)?|fraction", re.I)
_PHOTONS = re.compile(r"\b(photons?|quanta|ph)\b", re.I)
_RESPELLINGS = (
    (r"\b([µum]?mol) (photons?|quanta)\b", r"\1"),
    (r"\b([µμu])E\b", r"\1mol"),
    (r"[ _](per|PER)[ _]", "/"),
    # Headings come in either case, and no cell gives megaamps.
    (r"(?<![A-Za-z])(C?M|NM|UM|(?<=/)S)(?![A-Za-z])", lambda word: word[0].lower()),
    (
        r"(?<![A-Za-z])([mMuµ]?)([wW](?=[/ _])|(?<=[mM])[aAvVW])(?![A-Za-z])",
        lambda u: u[1].lower() + u[2].upper(),
    ),
    (r"\b([µμumk]?[WA])_?(c?m)[2²](?=$|[_ /n])", r"\1/\g<2>2 "),  # Wm2, mA_cm2
    (r"_", " "),
    (r"\bVDC\b", "V"),
    (r"\b(Counts?|COUNTS|cts|DN)\b", "count"),
    (r"\b(Seconds?|Minutes?|Hours?|Nanometers?|Lux|Amps)\b", lambda word: word[0].lower()),
    (r"\bnanomet(er|re)s?\b", "nm"),
)
_ALSO_WORDS = ("J", "M", "N", "S", "d", "min", "sun", "Sun", "cells")
_LONGEST_HEADING = 200


def read_unit(text: str) -> Quantity:
    """Read a heading's unit as a quantity, whose size is 1 except for photons, which are in mol.

    Raises UnitError unless it is made of the common units.
    """
    text = text.strip()
    if _RELATIVE.fullmatch(text):
        return quantity(1.0, "")
    for pattern, replacement in _RESPELLINGS:
        text = re.sub(pattern, replacement, text)
    text, photons = _PHOTONS.subn("mol", text)
    parse_unit(text, common_only=True)  # to pint, a heading's "in" or "t" would be a unit too
    return quantity(1 / AVOGADRO if photons else 1.0, text)


def in_unit(numbers: Floats, unit: Quantity | None) -> Quantity:
    if unit is None:
        return quantity(numbers, "")
    return type(unit)(numbers * unit.magnitude, unit.units)


def is_unit(text: str) -> bool:
    with suppress(UnitError):
        read_unit(text)
        return bool(text.strip())
    return False


def split_heading(heading: str) -> tuple[str, str | None]:
    """Split a heading into name and unit. What is plainly a unit counts even if it is unknown."""
    heading = heading.strip()[:_LONGEST_HEADING]
    bracketed = list(_bracketed(heading))
    for name, unit in (*bracketed, *_trailing(heading)):
        if is_unit(unit):
            return name.strip(" _,/"), unit.strip()
    for name, unit in bracketed:
        if re.search(r"/|-[12]|⁻|^eV$", unit):
            return name.strip(), unit
    return heading, None


def _bracketed(heading: str) -> Iterator[tuple[str, str]]:
    for opening in re.finditer(r"[(\[{]", heading):
        if heading.endswith({"(": ")", "[": "]", "{": "}"}[opening[0]]):
            yield heading[: opening.start()], heading[opening.end() : -1]


def _trailing(heading: str) -> Iterator[tuple[str, str]]:
    """Yield each split into name and unit, longest unit first: E_W_per_m2_nm is not in nm."""
    # One letter alone is a name: A is a column of a map, V a voltage in any unit.
    symbol_over_unit = re.match(r"[sV] ?/|\w / ", heading)
    if (
        (len(heading) > 1 or heading == "%")
        and not re.fullmatch("[A-Z]{2}", heading)
        and not symbol_over_unit
    ):
        yield "", heading
    for mark in re.finditer(r" ?/ ?| in |, ?|_+| ", heading):
        name, unit = heading[: mark.start()], heading[mark.end() :]
        is_label = mark[0] == " " and len(unit) == 1 and unit != "%"  # as in "Sensor A"
        if name and not is_label and unit not in _ALSO_WORDS:
            yield name, unit
