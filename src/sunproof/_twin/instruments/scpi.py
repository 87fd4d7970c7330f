"""The instrument's side of SCPI: long and short headers, compound lines and the error queue."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cache

OVERFLOW = 9.9e37
MAINS_HZ = 50
_QUEUE_LENGTH = 10
_ERRORS = {
    -104: "Data type error",
    -113: "Undefined header",
    -221: "Settings conflict",
    -222: "Data out of range",
    -224: "Illegal parameter value",
    -350: "Queue overflow",
    803: "Not permitted with OUTPUT off",
}

# Takes the text after the header; returns the reply, if there is one.
Handler = Callable[[str], str | None]


class RefusedError(Exception):
    def __init__(self, code: int) -> None:
        self.code = code


@dataclass(frozen=True)
class _Setting:
    instrument: object
    name: str
    read: Callable[[str], object]

    def __call__(self, text: str) -> None:
        setattr(self.instrument, self.name, self.read(text))

    def query(self, _: str) -> str:
        value = getattr(self.instrument, self.name)
        return (
            f"{value:+.6E}"
            if isinstance(value, float)
            else str(int(value) if isinstance(value, bool) else value)
        )


class ScpiInstrument(ABC):
    """`commands` is keyed as manuals print headers: "[SENSe:]VOLTage[:DC]:NPLCycles"."""

    reply_ending = "\n"
    no_error = '+0,"No error"'
    fault: str | None = None

    def __init__(self, identity: str, commands: Mapping[str, Handler]) -> None:
        self._pending = ""
        self._errors: list[int] = []
        common: dict[str, Handler] = {
            "*IDN?": lambda _: identity,
            "*OPC?": lambda _: "1",
            "*CLS": lambda _: self._errors.clear(),
            "*RST": lambda _: self.reset(),
            "STATus:PRESet": lambda _: None,
            "SYSTem:ERRor[:NEXT]?": self._next_error,
        }
        queries = {f"{key}?": it.query for key, it in commands.items() if isinstance(it, _Setting)}
        self._commands = {**common, **queries, **commands}
        self._spellings: dict[str, Handler] = {}
        self.reset()

    @abstractmethod
    def reset(self) -> None: ...

    def feed(self, received: bytes) -> bytes:
        *lines, self._pending = re.split("[\r\n]", self._pending + received.decode("latin-1"))
        replies = [reply for line in lines if (reply := self._run_line(line))]
        return "".join(reply + self.reply_ending for reply in replies).encode()

    def setting(self, name: str, read: Callable[[str], object]) -> Handler:
        """Its header can be queried too."""
        return _Setting(self, name, read)

    def _run_line(self, line: str) -> str:
        replies, path = [], ""
        for command in filter(None, map(str.strip, line.split(";"))):
            header, _, parameters = command.partition(" ")
            if not header.startswith("*"):
                header = header[1:] if header.startswith(":") else path + header
                path = header[: header.rfind(":") + 1]
            try:
                replies.append(self._handler(header)(parameters.strip()))
            except RefusedError as refusal:
                self._errors.append(refusal.code)
                if len(self._errors) > _QUEUE_LENGTH:
                    self._errors[_QUEUE_LENGTH - 1 :] = [-350]
                break
        return ";".join(reply for reply in replies if reply is not None)

    def _handler(self, header: str) -> Handler:
        if header not in self._spellings:
            key = next((it for it in self._commands if _pattern(it).fullmatch(header)), None)
            if key is None:
                raise RefusedError(-113)
            self._spellings[header] = self._commands[key]
        return self._spellings[header]

    def shown(self, reading: float) -> float:
        return OVERFLOW if self.fault == "overflow" else reading

    def _next_error(self, _: str) -> str:
        if not self._errors:
            return self.no_error
        code = self._errors.pop(0)
        return f'{code:+d},"{_ERRORS[code]}"'


def number(text: str, low: float = -math.inf, high: float = math.inf) -> float:
    try:
        value = float(text)
    except ValueError:
        raise RefusedError(-104) from None
    if not low <= value <= high:
        raise RefusedError(-222)
    return value


def at_least(text: str, steps: Collection[float]) -> float:
    """The first of the rising `steps` that holds the value, as meters pick a range."""
    value = number(text, 0, max(steps))
    return next(step for step in steps if step >= value)


def choice(text: str, *allowed: str) -> str:
    """The short form of whichever of `allowed`, such as "VOLTage", the text spells."""
    for spelling in allowed:
        if _pattern(spelling).fullmatch(text.strip("'\"")):
            return re.sub(r"[a-z]|\[.*\]", "", spelling)
    raise RefusedError(-224)


def switch(text: str) -> bool:
    return choice(text, "ON", "OFF", "1", "0") in ("ON", "1")


def clipped(value: float, full_scale: float) -> float:
    return math.copysign(OVERFLOW, value) if abs(value) > 1.2 * full_scale else value


@cache
def _pattern(header: str) -> re.Pattern[str]:
    escaped = re.sub(r"([*?])", r"\\\1", header)
    optional_tails = re.sub("[a-z]+", lambda tail: f"(?:{tail[0]})?", escaped)
    return re.compile(optional_tails.replace("[", "(?:").replace("]", ")?"), re.IGNORECASE)
