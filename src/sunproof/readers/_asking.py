"""Finds all that a file leaves open, by trying the answers to each question in turn."""

from collections.abc import Callable

import numpy as np
from pydantic import ValidationError

from sunproof._questions import OpenQuestionsError, Way, printable
from sunproof.errors import ReadError

from ._question import Answer, QuestionError
from ._source import FileSource
from ._table import Table
from ._where import labels_of

_MOST_ATTEMPTS = 60
# Each attempt goes through the table again, so a long one gets fewer.
_MOST_ROWS_TRIED = 3_000_000
_SHOWN_ROWS, _SHOWN_WIDTH, _LONGEST_CELL = 3, 96, 28


def ask_all(
    first: QuestionError,
    source: FileSource,
    attempt: Callable[[FileSource], object],
    last_table: Callable[[], Table | None],
) -> OpenQuestionsError:
    """Return one error with `first`, the questions that follow from it, and the first rows."""
    table = last_table()
    attempts = _MOST_ROWS_TRIED // table.lines.size if table else _MOST_ATTEMPTS
    search = _Search(attempt, min(max(attempts, 3), _MOST_ATTEMPTS))
    ways = search.ways(first, source)
    if table is None and len(first.answers) == 1:
        table = last_table()
    causes = [*search.causes.values(), *search.failures[:1]]
    rows = ""
    if table:
        heading = f"The first rows of {printable(source.file.name)}, as they were understood:"
        rows = "\n".join([heading, *_first_rows(table)])
    return OpenQuestionsError(causes, rows, ways)


class _Search:
    def __init__(self, attempt: Callable[[FileSource], object], attempts: int) -> None:
        self._attempt = attempt
        self._attempts = attempts
        # One wording of each question, by the options that answer it.
        self.causes: dict[object, str] = {}
        self.failures: list[str] = []

    def ways(self, question: QuestionError, source: FileSource) -> list[Way]:
        """Return the ways that start with an answer to `question` and do not end in an error."""
        asked = {
            value.partition("=")[0] if option == "where" else option
            for answer in question.answers
            for option, value in answer.options.items()
        }
        self.causes.setdefault(frozenset(asked), str(question))
        return [
            _written(answer, source) + rest
            for answer in question.answers
            for rest in self._after(answer, source)
        ]

    def _after(self, answer: Answer, source: FileSource) -> list[Way]:
        if self._attempts <= 0:
            return [Way()]
        self._attempts -= 1
        try:
            answered = source._with_options(answer.options)
            if answered == source:
                return []
            self._attempt(answered)
        except ValidationError:
            return []
        except QuestionError as question:
            return self.ways(question, answered)
        except ReadError as error:
            if not answer.blanks:  # otherwise the example may be what failed
                given = " and ".join(map(" ".join, _written(answer, source).options))
                self.failures.append(printable(f"with {given}, ") + str(error))
                return []
        return [Way()]


def _written(answer: Answer, source: FileSource) -> Way:
    options = {**answer.options, **answer.blanks}
    return Way(
        tuple((source._spell(option).strip("`"), value) for option, value in options.items()),
        (answer.label,) if answer.label else (),
        bool(answer.blanks),
    )


def _first_rows(table: Table) -> list[str]:
    rows = np.arange(table.lines.size) < _SHOWN_ROWS
    columns = [column for column in table.columns if column.heading.text or column.filled.any()]
    lines = [f"  line {number}" for number in table.lines[rows]]
    lines = [line.ljust(len(lines[-1])) for line in ("  column", *lines)]
    for shown, column in enumerate(columns):
        cells = [f"{column.number} {column.heading.text}", *labels_of(column.of_rows(rows))]
        cells = [printable(cell[:_LONGEST_CELL]).strip() for cell in cells]
        width = max(map(len, cells))
        if len(lines[0]) + width > _SHOWN_WIDTH:
            lines[0] += f" | {len(columns) - shown} more"
            break
        lines = [f"{line} | {cell:{width}}" for line, cell in zip(lines, cells, strict=True)]
    return [line.rstrip() for line in lines]
