"""Which unit one word stands for.

Pint finds a unit in almost any word: to it "C" is a charge, "pct" a mass and "ma" a time. So its
registry is only asked for exact spellings, and prefixes and plurals are worked out here.
"""

from collections.abc import Collection
from functools import lru_cache
from typing import Any

import pint

from sunproof._suggest import suggest

from ._symbols import COMMON, EVERYDAY, METRIC, PREFIX_NAMES, PREFIX_SYMBOLS, TRAPS

# The application's registry, so that a user's own pint quantities mix with ours.
registry: Any = pint.get_application_registry()  # type: ignore[no-untyped-call]

_USUAL = dict.fromkeys((*COMMON, *EVERYDAY))
# A shorter spelling is a symbol, and its "s" may be a second: "Pas", "lxs".
_SHORTEST_WITH_PLURAL = 4


def find_name(word: str) -> str | None:
    """Return pint's name for the unit that `word` stands for, or None if the word is refused."""
    if word in COMMON:
        return COMMON[word]
    if word in EVERYDAY:
        prefix, symbol = EVERYDAY[word]
        return f"{prefix}{registry.get_name(symbol)}"
    if word == "dimensionless":
        return word
    if word in TRAPS or _in_other_case(word, _USUAL):
        return None
    spellings = _spellings()
    if word in spellings:
        return _unprefixed(word, spellings)
    name = _unprefixed(word, spellings) or _prefixed(word, spellings)
    return None if name in TRAPS else name


def advice_on(word: str, *, common_only: bool) -> str:
    """Say why `word` is refused and what to write instead, as the second half of a message."""
    if trap := TRAPS.get(word) or (len(word) > 3 and TRAPS.get(word.removesuffix("s"))):
        return trap
    usual: Collection[str] = COMMON if common_only else _USUAL
    advice = []
    guesses = () if common_only else _parses(word)
    prefix, unit, _ = guesses[0] if guesses else ("", "", "")
    if unit and is_logarithmic(unit):
        return (
            f"the {unit} is logarithmic, so that a tolerance or a mean in it would mislead; "
            "use a linear unit such as mW or %"
        )
    if slips := _in_other_case(word, usual):
        advice.append("did you mean " + " or ".join(f"'{slip}'" for slip in slips) + "?")
    elif word.endswith("s") and word[:-1] in usual and len(word) <= _SHORTEST_WITH_PLURAL:
        return f"a symbol has no plural; write {word[:-1]}, or {word[:-1]}·s for a product"
    if (guess := prefix + unit) and guess != word and find_name(guess):
        advice.append(f"{'If' if advice else 'if'} you mean {guess}, write that in full")
    if advice:
        return " ".join(advice)
    nearest = suggest(word, usual if common_only else [*_spellings_to_suggest(), *usual])
    return nearest if nearest.endswith("?") else "write units as in %, °C, W/m2 or mA/cm2"


def has_offset(name: str) -> bool:
    """Return whether pint's unit `name` is a temperature scale whose zero is not 0 K."""
    return _is_nonlinear(name) and bool(registry.Unit(name).dimensionality == {"[temperature]": 1})


def is_logarithmic(name: str) -> bool:
    """Return whether pint's unit `name` is a level, such as the decibel."""
    return _is_nonlinear(name) and not has_offset(name)


@lru_cache(maxsize=512)
def _is_nonlinear(name: str) -> bool:
    """Return whether zero of the unit is something other than nothing."""
    return bool(registry.Quantity(0.0, name).to_root_units().magnitude != 0)


def _spellings() -> set[str]:
    """Return every name, symbol and alias in the registry, to which a laboratory may add."""
    registry.get_name("meter")  # loads the registry, which cannot be listed before
    return set(registry)


def _spellings_to_suggest() -> list[str]:
    return sorted(word for word in _spellings() if len(word) > 2 and word not in TRAPS)


def _in_other_case(word: str, choices: Collection[str]) -> list[str]:
    lower = word.lower()
    return [choice for choice in choices if choice.lower() == lower and choice != word]


def _unprefixed(word: str, spellings: set[str]) -> str | None:
    """Return the name of the unit that `word` spells exactly, or is the plural of."""
    singular = word if word in spellings else word.removesuffix("s")
    if singular not in spellings or singular in TRAPS or len(singular) == 1:
        return None
    name: str = registry.get_name(singular)
    if singular not in (word, name) and len(singular) < _SHORTEST_WITH_PLURAL:
        return None
    return None if name in TRAPS or is_logarithmic(name) else name


def _prefixed(word: str, spellings: set[str]) -> str | None:
    """Return the name of a metric symbol after a prefix's symbol, or any unit after its name."""
    for symbol, prefix in PREFIX_SYMBOLS.items():
        if word.startswith(symbol) and (rest := word.removeprefix(symbol)) in METRIC:
            return f"{prefix}{registry.get_name(rest)}"
    for spelt, prefix in PREFIX_NAMES.items():
        name = word.startswith(spelt) and _unprefixed(word.removeprefix(spelt), spellings)
        if name and not has_offset(name) and not _has_prefix(name):
            return prefix + name
    return None


def _has_prefix(name: str) -> bool:
    """Pint adds each prefixed unit to its registry on first use, where it could take another."""
    return any(prefix and prefix + unit == name for prefix, unit, _ in _parses(name))


def _parses(word: str) -> tuple[tuple[str, str, str], ...]:
    """Return pint's guesses at the prefix, unit and suffix of `word`. Nothing is evaluated."""
    return tuple(registry.parse_unit_name(word))
