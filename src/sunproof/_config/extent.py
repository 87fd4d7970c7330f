"""How large and how deeply nested a settings file may be. docs/limits.md states these figures."""

import re
from collections.abc import Iterable
from typing import Any

from sunproof.errors import InputError

MOST_MEGABYTES = 5
_MOST_DIGITS = 40
_MOST_LEVELS = 32
_MOST_TABLES = 20_000
_MOST_VALUES = 500_000
_LONGEST_KEY, _LONGEST_TEXT = 500, 100_000
_TOO_LARGE = 10**_MOST_DIGITS

# Each may lack its end, so that no text is searched twice.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\[^\n])*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_LONG_DOTTED_KEY = re.compile(rf"\.(?:[\w \t-]++\.){{{_MOST_LEVELS}}}")
_HEADING = re.compile(r"^[ \t]*+\[[^\n,]*+$", re.MULTILINE)
TOO_DEEP = f"is nested more than {_MOST_LEVELS} levels deep; check its brackets and dotted keys"
TOO_MANY_DIGITS = f"a whole number has at most {_MOST_DIGITS} digits"
_TOO_MANY_TABLES = f"has more than {_MOST_TABLES} tables; divide it into several files"
_TOO_MANY_VALUES = f"has more than {_MOST_VALUES} values; put long curves in files of their own"


def check_toml_text(text: str) -> None:
    """Refuse, before it is parsed, TOML that would take the parser too long or too deep."""
    if len(text) > MOST_MEGABYTES * 1_000_000:
        raise InputError(f"is larger than {MOST_MEGABYTES} MB; check that it is the right file")
    bare = _STRING_OR_COMMENT.sub(lambda it: "_" + "\n" * it[0].count("\n"), text)
    if bare.count(",") + bare.count("=") > 2 * _MOST_VALUES:
        raise InputError(_TOO_MANY_VALUES)
    if len(_HEADING.findall(bare)) + bare.count("{") > _MOST_TABLES:
        raise InputError(_TOO_MANY_TABLES)
    if place := _LONG_DOTTED_KEY.search(bare) or _too_deep_a_bracket(bare):
        line = bare.count("\n", 0, place.start()) + 1
        raise InputError(f"line {line}: {TOO_DEEP}")
    # Each dot of a key opens a table too, though many keys may share it.
    keys = re.findall(r"(?<![\w \t.-])[\w \t.-]++(?==)|^[ \t]*+\[[^\n,]*+$", bare, re.MULTILINE)
    if sum(key.count(".") for key in keys) > 5 * _MOST_TABLES:
        raise InputError(_TOO_MANY_TABLES)


def _too_deep_a_bracket(bare: str) -> re.Match[str] | None:
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", bare):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > _MOST_LEVELS:
            return bracket
    return None


def check_nesting(document: object) -> None:
    """Refuse a parsed document that is nested too deeply."""
    level: list[Any] = [document] if isinstance(document, dict | list) else []
    for _ in range(_MOST_LEVELS + 1):
        level = [it for held in level for it in _values(held) if type(it) in (dict, list)]
    if level:
        raise InputError(TOO_DEEP)


def _values(container: Any) -> Iterable[Any]:
    values: Iterable[Any] = container.values() if isinstance(container, dict) else container
    return values


def check_settings(document: dict[str, Any]) -> None:
    """Refuse parsed settings with too much in them, or with a key, text or number too long."""
    check_nesting(document)
    tables = values = 0
    pending: list[tuple[tuple[str, ...], Any]] = [((), document)]
    while pending:
        keys, held = pending.pop()
        if isinstance(held, dict):
            tables += bool(keys)
            pending += [((*keys, key), value) for key, value in held.items()]
        elif isinstance(held, list):
            pending += [(keys, value) for value in held]
        else:
            values += 1
        if fault := _fault(keys[-1] if keys else "", held):
            raise InputError(f"{'.'.join(key[:40] for key in keys)}: {fault}")
    if tables > _MOST_TABLES:
        raise InputError(_TOO_MANY_TABLES)
    if values > _MOST_VALUES:
        raise InputError(_TOO_MANY_VALUES)


def _fault(key: str, value: object) -> str | None:
    if len(key) > _LONGEST_KEY:
        return f"a key has at most {_LONGEST_KEY} characters"
    if isinstance(value, int) and abs(value) >= _TOO_LARGE:
        return TOO_MANY_DIGITS
    if isinstance(value, str) and len(value) > _LONGEST_TEXT:
        return f"a text has at most {_LONGEST_TEXT} characters"
    if isinstance(value, str) and "\0" in value:
        return "has the character \\u0000; take it out"
    return None
