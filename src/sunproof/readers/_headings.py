"""The unit in a column's heading, however it is written."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from sunproof._numerics.constants import AVOGADRO
from sunproof._numerics.floats import Floats
from sunproof.errors import UnitError
from sunproof.units import Quantity, parse_unit, quantity

_RELATIVE = re.compile(r"rel(ative)?\.?|a\.? ?u\.?|arb(itrary|\.)?( ?u(nits?|\.)?)?|fraction", re.I)
_PHOTONS = re.compile(r"\b(photons?|quanta|ph)\b", re.I)
_PREFIXES = {"pico": "p", "nano": "n", "micro": "µ", "milli": "m", "centi": "c", "kilo": "k"}
_WORDS = {
    r"amp(?:ere|ère)?s?": "A",
    "volts?": "V",
    "watts?": "W",
    "met(?:er|re)s?": "m",
    "sec(?:ond)?s?": "s",
}
_RESPELLINGS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (r"^[Ii]n |[${}\\Â]|(?<=\\)(?:mathrm|text|rm)", ""),  # "in volts", LaTeX, UTF-8 read as cp1252
    (
        rf"(?i)(?<![a-z])(?!microns?\b)({'|'.join(_PREFIXES)})[- ]?(?=[a-z])",
        lambda it: _PREFIXES[it[1].lower()],
    ),
    *((rf"(?<![A-Za-z])([pnµμumck]?)(?i:{it})(?![A-Za-z])", rf"\1{_WORDS[it]}") for it in _WORDS),
    (r"(?i)\bsq(?:uare)?[. ]*(c?m)\b|\b(c?m)[ _]?sq(?:uared?)?\b", r"\1\g<2>2"),
    (r"(?i:\b[aå]ngstr(?:o|ö|oe)ms?\b)|[\N{ANGSTROM SIGN}Å](?!\w)", "angstrom"),
    (r"\b(?:EV|ev|Ev)\b", "eV"),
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
    (r"\b([µμum]?[VA]) ?(?:DC|dc)\b", r"\1"),
    (r"\b(Counts?|COUNTS|cts|DN)\b", "count"),
    (r"(?i)\b(minutes?|hours?|lux|percent|microns?)\b", lambda word: word[0].lower()),
)
_ALSO_WORDS = ("J", "M", "N", "S", "d", "min", "sun", "Sun", "cells")
_ENDS_IN_A_NUMBER = re.compile(r"(?<![A-Za-z\d.])\d+(\.\d+)?$")
_OF_A_CONDITION = re.compile(r"[ncm]?m|m?s|h|%")
_LONGEST_HEADING = 200


@dataclass(frozen=True)
class Heading:
    text: str = ""
    name: str = ""
    unit: str | None = None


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
    # Multiplying by one would copy a long log.
    return type(unit)(numbers if unit.magnitude == 1 else numbers * unit.magnitude, unit.units)


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    with suppress(UnitError):
        read_unit(text)
        return bool(text.strip())
    return False


def split_heading(heading: str) -> tuple[str, str | None]:
    """Split a heading into name and unit. What is plainly a unit counts even if it is unknown."""
    heading = heading.strip()[:_LONGEST_HEADING]
    bracketed = list(_bracketed(heading))
    inner, trailing = list(_inner(heading)), list(_trailing(heading))
    likeliest_first = (
        *bracketed,
        *(it for it in trailing if "(" in it[1]),  # E /(W/m2)/nm
        *(it for it in inner if len(it[1]) > 1),  # Current (mA) pixel_A
        *(it for it in trailing if len(it[1]) > 1 and not _ENDS_IN_A_NUMBER.search(it[0])),
        *inner,  # I (A) at 1000 W/m2, but not Sensor (A) mV
        *trailing,
        *_between_words(heading),
    )
    for name, unit in likeliest_first:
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


def _inner(heading: str) -> Iterator[tuple[str, str]]:
    """Yield what stands in brackets in mid-heading, as in "Voltage (V)_a_Forward"."""
    for found in re.finditer(r"\(([^()]+(?:\([^()]*\))?)\)(?=.)|\[([^\[\]]+)\](?=.)", heading):
        before, after = heading[: found.start()].strip(" _"), heading[found.end() :].strip(" _")
        yield f"{before} {after}".strip(), found[1] or found[2]


def _between_words(heading: str) -> Iterator[tuple[str, str]]:
    """Yield each run of words within a heading such as "J_mA_cm2_fwd", the longest first."""
    words = heading.split("_")[:8]
    for length in range(len(words) - 2, 0, -1):
        for start in range(1, len(words) - length):
            unit = "_".join(words[start : start + length])
            if re.match(r"[µumk][AVW]|W_?m|W_per|nm$", unit):
                yield "_".join(words[:start] + words[start + length :]), unit


def _trailing(heading: str) -> Iterator[tuple[str, str]]:
    """Yield each split into name and unit, longest unit first: E_W_per_m2_nm is not in nm."""
    # One letter alone is a name: A is a column of a map, V a voltage in any unit.
    symbol_over_unit = re.match(r"[sVJ] ?[/_]|[VJ] |\w / ", heading)
    if (
        (len(heading) > 1 or heading == "%")
        and not re.fullmatch("[A-Z]{2}", heading)
        and not symbol_over_unit
    ):
        yield "", heading
    for mark in re.finditer(r" ?/ ?| in |, ?|_+| ", heading):
        name, unit = heading[: mark.start()], heading[mark.end() :]
        is_label = mark[0] == " " and len(unit) == 1 and unit != "%"  # as in "Sensor A"
        # In "Z - 20 cm", the unit belongs to the condition under which the column was measured.
        is_label |= bool(_ENDS_IN_A_NUMBER.search(name) and _OF_A_CONDITION.fullmatch(unit))
        if name and not is_label and unit not in _ALSO_WORDS:
            yield name, unit
