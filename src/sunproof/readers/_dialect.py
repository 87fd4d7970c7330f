"""How a file writes its cells: what looks like a value, the delimiter and the decimal mark."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

from ._notes import Notes
from ._source import DELIMITERS

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MISSING_WORDS = (
    *("NaN", "nan", "NAN", "-nan", "NA", "N/A", "n/a", "n.a.", "#N/A", "#NV"),
    *("null", "NULL", "None", "-", "--"),
)

_MONTH = f"(?i:{'|'.join(MONTHS)})[a-zA-Z]*"
_WEEKDAY = r"(?:(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
# Only the start of a date or a time. The time reader says what is wrong with the rest.
WHEN = (
    r"(?:\d{1,4}[-/]\d\d?[-/]\d|\d{1,4}\. ?\d\d?\. ?\d|\d{1,3}:\d\d|\d{8}[T ]\d"
    rf"|{_WEEKDAY}(?:\d\d?(?:st|nd|rd|th|\.)?[- ]?{_MONTH}[-,. ]*\d|{_MONTH}\.?[- ]\d))"
)
_GROUPED = r"[1-9]\d{0,2}(?:[,.' \xa0\u202f]\d{3})+"
NUMBER = rf"[-+]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?|{_GROUPED}(?:[.,]\d+)?)"
# What may head a row of a map: A, H10, Row 3.
LABEL = r"(?:[A-Z]{1,2}|[A-Za-z]{1,8}[ _]?\d{1,5})"

# The units that are looked for in cells. Few, so that a name such as 3b stays a name.
_CELL_UNIT = r"(?:[pnµμumkc]?(?:m|s|V|A|W|lx|lux|Hz)(?:/[A-Za-z0-9²^/]{1,12})?|eV|%|°C|min|sec)"


def with_unit(number: str) -> str:
    """Return the pattern of a number with its unit: 1.2 mV, 380nm or Spectral Data 380[nm]."""
    named_wavelength = r"(?:[A-Za-z][A-Za-z _]{0,30})?\d{3,4}(?:\.\d+)? ?[(\[]?nm[)\]]?"
    return f"(?:{number} ?{_CELL_UNIT}|{named_wavelength})"


_HAS_UNIT = re.compile(with_unit(NUMBER), re.ASCII)
_NUMBER_AND_UNIT = re.compile(rf"[A-Za-z _]*({NUMBER}) ?[(\[]?(.*?)[)\]]?", re.ASCII)
_IS_NUMBER = re.compile(NUMBER, re.ASCII)
_IS_WHEN = re.compile(WHEN, re.ASCII)
_IS_LABEL = re.compile(LABEL, re.ASCII)
_LONGEST_LINE = 1_000_000


def is_number(cell: str) -> bool:
    return bool(_IS_NUMBER.fullmatch(cell))


def number_and_unit(cell: str) -> tuple[str, str] | None:
    found = _HAS_UNIT.fullmatch(cell) and _NUMBER_AND_UNIT.fullmatch(cell)
    return (found[1], found[2]) if found else None


def is_when(cell: str) -> bool:
    return bool(_IS_WHEN.match(cell))


def split(line: str, delimiter: str) -> list[str]:
    line = line[:_LONGEST_LINE]
    if delimiter == " ":
        line = line.replace("\t", " ")
    elif line and '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def find_delimiter(lines: Sequence[str], notes: Notes) -> str:
    """Find the delimiter. Spaces and commas also occur inside values, so they are tried last."""
    if stated := notes.source.delimiter:
        return DELIMITERS.get(stated, stated)
    if declared := re.fullmatch(r'"?sep=([,;|\t])"?[,;\t ]*', lines[0], re.I):
        return declared[1]
    counts = {delimiter: _count_rows(lines, delimiter) for delimiter in DELIMITERS.values()}
    if notes.source.decimal == "," and not any('"' in line for line in lines):
        counts[","] = (0, 0)
    alone = [line.strip(' "') for line in lines if "," not in line]
    single = sum(bool(is_number(line) or _HAS_UNIT.fullmatch(line)) for line in alone)
    most = max(single, *(rows for _, rows in counts.values()))
    for delimiter in "\t;|":
        if counts[delimiter][1] > most / 2:
            return " " if delimiter == "\t" and _is_aligned_by_tabs(lines) else delimiter
    best = max(", ", key=counts.__getitem__)
    if counts[best][1] > most / 2 and not (best == "," and _is_one_column(lines)):
        return best
    # One column, perhaps with a delimiter after it.
    ended = (d for d in ";," if sum(line.endswith(d) for line in lines) > len(lines) / 2)
    return next(ended, "\t")


def _count_rows(lines: Sequence[str], delimiter: str) -> tuple[int, int]:
    """Count the lines that split into values alone, and those with at least two values."""
    clean = rows = 0
    # A word that starts many lines labels their rows.
    firsts = Counter(line.partition(delimiter)[0].strip(' "') for line in lines)
    repeated = {word for word, count in firsts.items() if count > max(2, len(lines) / 10)}
    for line in lines:
        if delimiter == " ":
            line = line.replace("\t", " ").strip()
        if delimiter not in line:
            continue
        cells = [cell for cell in split(line[:2000], delimiter) if cell]
        values = list(map(_is_value, cells))
        if cells and _IS_LABEL.fullmatch(cells[0]):
            values[0] = True
        # The space within a timestamp is no delimiter if a comma comes after the time.
        if delimiter == " " and re.search(r":\d\d(?:[.:]\d+,|,.*[,.])", line):
            continue
        if sum(values) >= 2 or (any(values) and len(cells) == 2 and cells[0] in repeated):
            rows += 1
            clean += all(values) and not (delimiter == " " and re.search(r",\s", line))
    return clean, rows


def _is_aligned_by_tabs(lines: Sequence[str]) -> bool:
    """Return whether some rows have extra tabs, which only line the values up under headings."""
    rows = [line.strip().split("\t") for line in lines if line.strip()]
    first = next((i for i, row in enumerate(rows) if row[1:] and is_number(row[0].strip())), 0)
    values = [[it.strip() for it in row] for row in rows[first:] if is_number(row[0].strip())]
    width = len(rows[first - 1])
    if not (first and all(rows[first - 1])) or all(len(row) == width for row in values):
        return False
    return all(sum(map(is_number, row)) == len(row) - row.count("") == width for row in values)


def _is_value(cell: str) -> bool:
    is_plain = is_number(cell) or cell in MISSING_WORDS or _is_only_when(cell)
    return is_plain or bool(_HAS_UNIT.fullmatch(cell))


def _is_only_when(cell: str) -> bool:
    """Return whether the cell is a date or a time, with no further value after it."""
    return is_when(cell) and not re.search(
        r"[\t;|]|:\d\d\S*(\s+[APap][Mm])?[ ,]+-?\d+$", re.sub(r"(:\d\d:\d\d),\d+", r"\1", cell)
    )


def _is_one_column(lines: Sequence[str]) -> bool:
    """Return whether lines such as 998,5 under one heading are numbers with a decimal comma.

    They are two columns if the parts before the comma only rise or only fall, as an axis does.
    """
    filled = [line.strip() for line in lines if line.strip()]
    first = next((i for i, line in enumerate(filled) if is_number(line)), 0)
    rows = [re.fullmatch(r"(-?[0-9]{1,15})(,[0-9]+)?", line) for line in filled[first:]]
    if not (first and all(rows)) or "," in filled[first - 1]:
        return False
    whole = [int(row[1]) for row in rows if row]
    return len(set(whole)) < len(whole) or whole not in (sorted(whole), sorted(whole)[::-1])


def find_decimal(rows: Sequence[Sequence[str]], delimiter: str, notes: Notes) -> str:
    if notes.source.decimal:
        return notes.source.decimal
    numbers = [(i, cell) for row in rows for i, cell in enumerate(row) if is_number(cell)]
    marked = [(i, cell) for i, cell in numbers if "," in cell or "." in cell]
    grouped = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
    plain = [cell for _, cell in marked if not grouped.fullmatch(cell)]
    if plain:
        commas = sum(cell.rfind(",") > cell.rfind(".") and cell.count(",") == 1 for cell in plain)
        return "," if commas > len(plain) / 2 else "."
    if not marked:
        return "," if delimiter == ";" else "."
    # Every mark has three digits after it, so it may separate thousands.
    example = marked[0][1]
    mark = "," if "," in example else "."
    small = {i for i, cell in marked if re.match(r"[-+]?\d[.,]", cell)}
    mixed = any(i in small and re.fullmatch(r"[-+]?\d{3}", cell) for i, cell in numbers)
    if mixed or (mark == "," and delimiter != ";" and small):
        raise notes.error(
            f"is '{example}' {example.replace(mark, '.')} or {example.replace(mark, '')}? "
            f'Give {notes.option("decimal")}: "." or ","'
        )
    return mark
