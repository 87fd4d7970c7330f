"""What a reader asks when a file could mean several things, and the answers that it offers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sunproof.errors import ReadError


@dataclass(frozen=True)
class Answer:
    """Options that would settle a question."""

    options: Mapping[str, str]
    # What it means, if the options alone do not show it: a column's heading, for example.
    label: str = ""
    # For an option that only the user can know, what to print in its place, such as "RATE Hz".
    # Its value in `options` is then only an example, with which to look for further questions.
    blanks: Mapping[str, str] = field(default_factory=dict)


class QuestionError(ReadError):
    """A file cannot be read until its user gives one of `answers`."""

    def __init__(self, message: str, answers: Sequence[Answer] = ()) -> None:
        super().__init__(message)
        self.answers = answers


def each_of(option: str, *values: str) -> list[Answer]:
    return [Answer({option: value}) for value in values]
