"""Tells a row of data from a line of text by how it starts."""

import re
from collections.abc import Sequence
from itertools import groupby

from ._dialect import (
    LABEL,
    MISSING_WORDS,
    NUMBER,
    WHEN,
    is_number,
    is_when,
    number_and_unit,
    split,
    with_unit,
)

# Most logs' rows start with an ISO date, so it is tried first: that halves the time to match.
_ISO_DATE = '20[0-9][0-9]-[01][0-9]-[0-3]|"20[0-9][0-9]-[01][0-9]-[0-3]'
_TAIL_CHARACTERS = 1000
_HEAD_CHARACTERS, _HEAD_LINES = 100_000, 600
_SUMMARY = r' *"?(?i:mean|average|avg|median|min(?:imum)?|max(?:imum)?|std\w*|sum|total)\b'
_MOST_WORDS_FIRST = 8
_FEWEST_ROWS_WITH_UNITS = 3
# So many lines below a table may be its results, and not more rows of it.
_FOOTER_LINES = 3


class Leads:
    """Recognises a data row by its start: a value, a label, or a tag before its date.

    In some files, every row has `words` cells of any text first, and at least `cells` in all. In
    some, the numbers are written with their `units`.
    """

    def __init__(self, delimiter: str, words: int = 0, cells: int = 0, units: bool = False) -> None:
        mark = r"[ \t]" if delimiter == " " else re.escape(delimiter)
        plain = NUMBER.replace("[.,]", "[.]").replace("[,.'", "[.'") if delimiter == "," else NUMBER
        plain, quoted = (f"(?:{with_unit(it)}|{it})" if units else it for it in (plain, NUMBER))
        missing = "|".join(map(re.escape, MISSING_WORDS))
        ended = rf" *(?:{mark}|$)"
        number = rf'(?:{plain}{ended}|" *{quoted} *"{ended}|"?(?:{missing}|[-+]?(?i:inf))"?{ended})'
        self._gap = rf'(?:{mark}|[ \xa0]|"")*+'
        self._dated = rf'{mark} *"?{WHEN}'
        self._tag = re.compile(rf"((?:(?!{mark}).){{1,40}}){self._dated}", re.ASCII)
        value = rf'{self._gap}(?:"?{WHEN}|{number})'
        label = rf' *"?{LABEL}"? *{mark}{self._gap}'
        self._patterns = {"value": f"{_ISO_DATE}|{value}", "label": rf"{label}(?:{number}|$)"}
        starts = {"value": value, "label": rf"{label}(?=.*\d){number}"}
        if words:
            cell = rf' *(?>"[^"\n]*"|[^{mark}\n]*){mark}'
            if delimiter == " ":
                cell = r'[ \t]*+(?>"[^"\n]*"|\S+)(?=[ \t])'
            row = rf"(?!{_SUMMARY})(?=(?:{cell}){{{cells - 1}}})(?:{cell}){{{words}}}{value}"
            self._patterns = starts = {"value": row}
        self._starts = {lead: re.compile(start, re.M | re.A) for lead, start in starts.items()}
        self._blank = f' \t\n\xa0"{delimiter}'

    def at(self, text: str, position: int) -> str | None:
        for lead, start in self._starts.items():
            if start.match(text, position):
                return lead
        tagged = self._tag.match(text, position)
        return f"tag {tagged[1]}" if tagged else None

    def end_of_run(self, lead: str, text: str, position: int) -> int:
        row = self._patterns.get(lead) or re.escape(lead.removeprefix("tag ")) + self._dated
        other = re.compile(rf"\n(?!{row}|{self._gap}$)", re.M | re.A).search(text, position)
        return other.start() if other else len(text)

    def end_of_values(self, body: str) -> int:
        """Return the position in `body` at which its trailing empty rows start."""
        tail = body[-_TAIL_CHARACTERS:]  # stripping the whole would copy it
        kept = len(tail.rstrip(self._blank))
        last_value = len(body) - len(tail) + kept if kept else len(body.rstrip(self._blank))
        return end_of_line(body, last_value)


def end_of_line(text: str, position: int) -> int:
    end = text.find("\n", position)
    return len(text) if end < 0 else end


def find_leads(text: str, delimiter: str) -> Leads:
    """Return the Leads that suit the first lines of the text."""
    lines = [it for it in text[:_HEAD_CHARACTERS].split("\n")[:_HEAD_LINES] if it.strip()]
    usual = Leads(delimiter)
    leads = [usual.at(line, 0) for line in lines]
    plain = [
        lead == "value" and not line.startswith(delimiter.strip() or "\n")
        for lead, line in zip(leads, lines, strict=True)
    ]
    if sum(plain) > len(lines) / 2:
        return usual
    rows = [split(" ".join(it.split()) if delimiter == " " else it, delimiter) for it in lines]
    if sum(bool(number_and_unit(row[0])) for row in rows if row) >= _FEWEST_ROWS_WITH_UNITS:
        return Leads(delimiter, units=True)
    run = _longest_run([_shape(row) for row in rows])
    if len(run) < 2 or not _needs_words(run, rows, leads, plain):
        return usual
    cells, first = _shape(rows[run[0]]) or (0, 0)
    return Leads(delimiter, first, cells, any(map(number_and_unit, rows[run[0]])))


def _shape(row: list[str]) -> tuple[int, int] | None:
    """Return the number of cells, and the place of the first value after the first cell."""
    values = [
        index
        for index, cell in enumerate(row)
        if is_number(cell) or is_when(cell) or number_and_unit(cell) or cell in MISSING_WORDS
    ]
    later = [index for index in values if index]
    if not later or later[0] > _MOST_WORDS_FIRST or re.match(_SUMMARY, row[0]):
        return None
    # Settings beside the samples have their own values, with an empty column after them.
    gaps = [index for index in range(1, later[-1]) if not row[index] and index + 1 in later]
    first = gaps[0] + 1 if gaps and not is_number(row[0]) and later[-1] > gaps[0] + 1 else later[0]
    return later[-1] + 1, first


def _longest_run(keys: Sequence[object]) -> list[int]:
    """Return the places of the most neighbours with one key, other than None or False."""
    runs = [list(run) for key, run in groupby(range(len(keys)), keys.__getitem__) if key]
    return max(runs, key=len, default=[])


def _needs_words(
    run: list[int], rows: list[list[str]], leads: list[str | None], plain: list[bool]
) -> bool:
    """Return whether a run of rows with words first is the table, and is not found otherwise."""
    if len(_longest_run(plain)) >= max(2, len(run) / 4):
        return False  # it is a header's list of results
    cells, first = _shape(rows[run[0]]) or (0, 0)
    if cells - first < 2 and len({rows[index][0] for index in run}) > len(run) / 2:
        return False  # keys and their values
    found = _longest_run([lead if index in run else None for index, lead in enumerate(leads)])
    if not found:
        return True
    before, after = found[0] - run[0], run[-1] - found[-1]
    # A line of positions may head a grid, but not if it has headings above it.
    above = rows[run[0] - 1] if run[0] else []
    is_headed = len(above) >= cells and not any(map(is_number, above))
    return before > (not is_headed) or after > _FOOTER_LINES or len(found) < 2
