"""The record's names and times, as a customer would read them."""

import re
from datetime import UTC, date, datetime

from sunproof._evidence.record import RigRecord
from sunproof._session.topics import built_in_measurand

NOT_STATED = "not stated"

_SYMBOLS = {it.lower(): it for it in ("APE", "DNI", "EQE", "Jsc", "PAR", "Pmax", "RMSE")}
_SYMBOLS |= {"iv": "I-V", "nonuniformity": "non-uniformity"}


def title(name: str, declared: str = "") -> str:
    """Put a name into words: "Non-uniformity, centre" for nonuniformity.centre.

    `declared` is the title that a laboratory's own topic gave it.
    """
    family, _, part = name.partition(".")
    built_in = built_in_measurand(family)
    words = declared or (built_in and built_in.title) or ""
    if not words:
        words = " ".join(_SYMBOLS.get(word, word) for word in family.split("_"))
        words = words[:1].upper() + words[1:]
    return listed(words, part.replace("_", " "))


def standard_title(name: str) -> str:
    """Return a standard's title, such as IEC 60904-9:2020 for iec60904-9:2020.

    The name of a laboratory's own standard is left as it is.
    """
    known = re.fullmatch(r"(iec|astm|jis)-?(\w?\d.*)", name)
    return f"{known[1]} {known[2]}".upper() if known else name


def standard_of(rig: RigRecord) -> str:
    """Return the title of a rig's standard, or "" if it played no part as nothing was classed."""
    return standard_title(rig.standard) if any(it.standard for it in rig.measurements) else ""


def condition(rig: RigRecord) -> str:
    return listed(*(f"{name} {value}" for name, value in rig.condition.items()))


def listed(*parts: str, by: str = ", ") -> str:
    return by.join(dict.fromkeys(filter(None, parts)))


def day(time: datetime) -> date:
    return time.astimezone(UTC).date()


def moment(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M} UTC"


def period(started: datetime, finished: datetime | None) -> str:
    if finished is None:
        return f"from {moment(started)}; not finished"
    end = moment(finished).removeprefix(f"{day(started)} ")
    return f"{moment(started).removesuffix(' UTC')} to {end}"
