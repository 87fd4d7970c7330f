"""The keys and values that stand above and below a file's table."""

import re
from dataclasses import dataclass

_MOST_LINES = 400
_LONGEST_LINE = 500
_REMARK = re.compile(r'^[\s"]*(?:#+|//|%|;|\*|[!&]|\.text;)?[\s"]*')
_KEY = re.compile(r'([^\W\d][^\t,;:="]{0,60}?)"? *([:=][\t,;]?|[\t,;]| {2,})(.*)')
# A line that starts with a number or a date, after any empty cells.
ROW = re.compile(r'[\s,;|"]*[-+]?[.,]?\d')


@dataclass(frozen=True)
class Setting:
    # In lower case and single words: "Sample_Rate" and "SampleRate" are both "sample rate".
    key: str
    value: str
    # The cells after the value, such as its unit or other channels' values.
    others: list[str]
    # What stands in brackets after the key, or after a slash.
    unit: str
    # Whether it could be a row of headings: cells without a colon, just above rows of values.
    may_be_headings: bool


def read_settings(lines: list[str]) -> list[Setting]:
    lines = [line[:_LONGEST_LINE] for line in lines[:_MOST_LINES] if line.strip(' \t,;"-=*')]
    found = []
    for index, line in enumerate(lines):
        if not (pair := _KEY.fullmatch(_REMARK.sub("", line))):
            continue
        key, mark, rest = pair.groups()
        name, unit = _without_unit(key)
        has_colon = mark[0] in ":="
        # After "Key: " a comma belongs to the value.
        cells = _cells(rest, mark[-1] if mark[-1] in "\t,;" else "\t")
        following = lines[index + 1 : index + 3]
        heads = bool(following) and _is_row_or_units(following)
        if cells:
            found.append(Setting(_words(name), cells[0], cells[1:], unit, heads and not has_colon))
    return found


def _cells(text: str, delimiter: str) -> list[str]:
    cells = re.findall(rf'\s*"([^"]*)"|([^{delimiter}]+)', text.rstrip(",; \t"))
    return [cell for quoted, bare in cells if (cell := (quoted or bare).strip(' "'))]


def _is_row_or_units(lines: list[str]) -> bool:
    is_short = all(len(cell) <= 8 for cell in re.split(r"[\t,;]", lines[0]))
    has_values = len(re.findall(r"[\t,;] *[-+]?\d+\.\d", lines[0])) > 0
    return (
        bool(ROW.match(lines[0]))
        or (is_short and bool(ROW.match(lines[-1])) and not re.search("[:=]", lines[0]))
        or (has_values and lines[0].split(",")[0][:3] == lines[-1].split(",")[0][:3])
    )


def _without_unit(key: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.+?) *(?:[(\[](.*)[)\]]| / ?(.*)|_([kMG]?Hz|[mun]?s))", key)
    return (found[1], found[2] or found[3] or found[4] or "") if found else (key, "")


def _words(key: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", key)
    return " ".join(re.findall(r"[^\W_]+|#", spaced.lower()))
