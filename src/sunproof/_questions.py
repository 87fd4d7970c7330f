"""All that some files leave open, as one error, with the ways in which a user can settle it."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from sunproof.errors import ReadError

_File = TypeVar("_File")
_Data = TypeVar("_Data")

# A message offers no more ways to read a file than this.
MOST_WAYS = 12


@dataclass(frozen=True)
class Way:
    """One complete way to read a file: each option as its user writes it, with its value."""

    options: tuple[tuple[str, str], ...] = ()
    labels: tuple[str, ...] = ()
    has_blanks: bool = False

    @property
    def is_consistent(self) -> bool:
        names = [
            (name, value.partition("=")[0] if name.endswith("where") else "")
            for name, value in self.options
        ]
        return len(set(names)) == len(names)

    def __add__(self, other: "Way") -> "Way":
        return Way(
            tuple(dict.fromkeys(self.options + other.options)),
            tuple(dict.fromkeys(self.labels + other.labels)),
            self.has_blanks or other.has_blanks,
        )


class OpenQuestionsError(ReadError):
    """All that a file leaves open, and the ways to settle it."""

    def __init__(self, causes: Sequence[str], rows: str = "", ways: Sequence[Way] = ()) -> None:
        super().__init__(causes, rows, ways)
        self.causes, self.rows, self.ways = causes, rows, ways

    @property
    def questions(self) -> str:
        return "\n".join(filter(None, ["\nAlso: ".join(self.causes), self.rows]))

    def __str__(self) -> str:
        return "\n".join([self.questions, *offer(self.ways, _as_keys, "Add")])


def each_or_ask(read: Callable[[_File], _Data], files: Iterable[_File]) -> Iterator[_Data]:
    """Yield what is read of each file, or ask at once about all that any of them leaves open."""
    questions = []
    for file in files:
        try:
            data = read(file)
        except OpenQuestionsError as error:
            questions.append(error)
        else:
            if not questions:
                yield data
    if questions:
        raise _together(questions)


def _together(errors: Sequence[OpenQuestionsError]) -> OpenQuestionsError:
    """Return one error for several files, with the ways that settle them all."""
    ways = [Way()]
    for error in errors:
        joined = dict.fromkeys(way + other for way in ways for other in error.ways)
        # Files may share a flag, and it can have only one value.
        ways = [way for way in joined if way.is_consistent][: 2 * MOST_WAYS]
    causes = dict.fromkeys(cause for error in errors for cause in error.causes)
    rows = dict.fromkeys(error.rows for error in errors)
    return OpenQuestionsError(list(causes), "\n".join(filter(None, rows)), ways)


def offer(ways: Sequence[Way], write: Callable[[Way], str], verb: str) -> list[str]:
    """Return the lines that end a message: each way, under what it means."""
    if not ways:
        return []
    which = "the one that fits" if ways[1:] else "this"
    if len(ways) > MOST_WAYS:
        which += ", or one like it"
    if any(way.has_blanks for way in ways):
        which += ", with your own value for each word in capitals"
    lines = [f"{verb} {which}:"]
    for way in ways[:MOST_WAYS]:
        lines += [f"  # {printable('; '.join(way.labels))}"] if way.labels else []
        lines.append(f"  {write(way)}")
    return lines


def _as_keys(way: Way) -> str:
    """Write a way as the keys of a rig file, which are also the arguments of a FileSource."""
    values: dict[str, list[str]] = {}
    for option, value in way.options:
        values.setdefault(option, []).append(value)
    return ", ".join(
        f"{option} = {printable(json.dumps(it if it[1:] else it[0], ensure_ascii=False))}"
        for option, it in values.items()
    )


def printable(text: str) -> str:
    """Replace control characters with spaces, so that a file's text cannot steer the terminal."""
    return "".join(c if c.isprintable() else " " for c in text)
