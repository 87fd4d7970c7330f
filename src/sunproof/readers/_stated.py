"""Results that a file states beside its table. They can show which unit the table is in."""

import re
from collections.abc import Iterator

from sunproof.units import magnitude, same_kind

from ._dialect import NUMBER
from ._headings import is_unit, read_unit, split_heading
from ._table import Table

_NUMBER_THEN_UNIT = re.compile(rf"({NUMBER}) ?(.*)", re.ASCII)
_LONGEST_LINE = 500


def stated_values(table: Table, names: str, unit: str) -> Iterator[float]:
    """Yield the size in `unit` of each result whose name matches, as in "Jsc [mA/cm2]: 21.9"."""
    marks = "\t;:=" + table.block.delimiter.strip()
    for line in table.block.ends_of_file.split("\n"):
        if not re.search(names, line, re.I):
            continue
        cells = [it.strip(' "#') for it in re.split(f"[{re.escape(marks)}]", line[:_LONGEST_LINE])]
        cells = list(filter(None, cells))
        for index, cell in enumerate(cells):
            name, written = split_heading(cell)
            if re.fullmatch(names, name or cell, re.I):
                # In a column beside the data, the value may come before its name.
                yield from _value(cells[index + 1 :] or cells[:index][-1:], written, unit)


def _value(cells: list[str], written: str | None, unit: str) -> Iterator[float]:
    found = _NUMBER_THEN_UNIT.fullmatch(" ".join(cells[: 1 if written else 2]))
    if not (found and re.fullmatch(r"[^.,]*[.,]?[^.,]*", found[1]) and found[1].isascii()):
        return
    written = written or found[2].strip("[]() ")
    written = written or ("%" if unit == "%" else "")
    if is_unit(written) and same_kind(one := read_unit(written), unit):
        number = re.sub("[' ]", "", found[1]).replace(",", ".")
        yield abs(float(number)) * float(magnitude(one, unit))
