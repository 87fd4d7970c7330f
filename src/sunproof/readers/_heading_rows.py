"""Reads a table's headings from the lines above it: names, and perhaps a row of units."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from ._dialect import is_number, is_when, split
from ._headings import Heading, is_unit, split_heading

COMMENT = re.compile(r"^\s*(#+(?!N/A)|//|%(?= ))\s*")
_DECORATION = re.compile(r'[\s,;|"*=_#-]*')
_BRACKETED_UNIT = re.compile(r"[(\[](.*)[)\]]")
_LISTED = re.compile(r"(?:label|col(?:umn)?) ?([0-9]{1,3}) ?[:=](.*)", re.I)
_AXIS = re.compile(r"(x|y|t|v|u|time|date|year|wave\w*|lambda|volt\w*)(?![a-z])", re.I)
_COUNT = re.compile(
    r"(t|time|elapsed|sec\w*|index|no|nr|n|#|point|samples?|scan|record)(?![a-z])", re.I
)


@dataclass(frozen=True)
class HeadingRows:
    """Knows enough of a table to tell its headings from other text."""

    delimiter: str
    width: int
    sample: list[list[str]]

    def read(self, above: list[str]) -> list[Heading]:
        lines = [line for line in above if not _DECORATION.fullmatch(line)]
        last = self._ending(lines)
        if any(heading.unit or _AXIS.match(heading.text) for heading in last):
            return last
        # A row of remarks, such as the samples' names, may stand under the headings.
        headings = self._ending(lines[:-1])
        if not (headings and _AXIS.match(headings[0].text) and any(it.unit for it in headings[1:])):
            return last
        remarks = [it.text for it in last] + [""] * len(headings)
        return [
            Heading(f"{it.text} {remark}".strip(), f"{it.name} {remark}".strip(), it.unit)
            for it, remark in zip(headings, remarks, strict=False)
        ]

    def _ending(self, lines: list[str]) -> list[Heading]:
        """Return the headings that end with the last of these lines."""
        *earlier, last = [self._cells(line) for line in lines[-3:]] or [[""]]
        if earlier and _holds_units(last) and self._names_the_columns(earlier[-1], last):
            names, units = earlier.pop(), last + [""] * self.width
            headings = [_with_unit(name, unit) for name, unit in zip(names, units, strict=False)]
        elif self._spans_the_table(last):
            headings = [Heading(cell, *split_heading(cell)) for cell in last]
        elif self._stops_short(last):
            over_row_names = [Heading()] * self._has_row_names(last)
            headings = over_row_names + [Heading(cell, *split_heading(cell)) for cell in last]
        else:
            return self._listed(lines)
        return _letters_as_names(_in_groups(headings, earlier[-1] if earlier else []))

    def _listed(self, lines: list[str]) -> list[Heading]:
        """Return headings that stand on a line each, as in "Column 2: Current [A]"."""
        found = filter(None, (_LISTED.fullmatch(COMMENT.sub("", it)) for it in lines[-100:]))
        texts = {int(it[1]): " ".join(it[2].strip(self.delimiter).split()) for it in found}
        if list(texts) != list(range(1, self.width + 1)):
            return []
        return [Heading(text, *split_heading(text)) for text in texts.values()]

    def _spans_the_table(self, cells: list[str]) -> bool:
        if self.width == 2 and len(cells) > 1 and (is_number(cells[1]) or cells[1] == "---"):
            return False  # a key and its value
        if cells[0].endswith((":", "=")) and not all(c.endswith(":") for c in cells if c):
            return False
        # A heading may be missing over the row labels, and units may stop short.
        width = filled_width(cells)
        return width >= self.width or (width > 1 and (len(cells) >= self.width or _is_abc(cells)))

    def _stops_short(self, cells: list[str]) -> bool:
        """Return whether the cells head the first columns, though the rows have more."""
        names = [cell for cell in cells if cell]
        if len(names) < 2 or cells[0].endswith((":", "=")) or any(map(is_number, names)):
            return False
        with_units = [name for name, unit in map(split_heading, names) if name and unit]
        return bool(with_units) or any(map(_AXIS.match, names))

    def _has_row_names(self, cells: list[str]) -> bool:
        """Return whether the one column without a heading is the first, as R writes a table."""
        if filled_width(cells) != self.width - 1:
            return False
        first, second = ([row[i] for row in self.sample[:20] if row[1:]] for i in (0, 1))
        if first not in ([str(i + start) for i in range(len(first))] for start in (0, 1)):
            return False
        if not _COUNT.match(cells[0]):
            return True
        # The first column could be that time or count, unless the second is more like it.
        with suppress(ValueError):
            times = [float(cell.replace(",", ".")) for cell in second]
            return all(a < b for a, b in pairwise(times)) and times[-1] > 2 * times[0]
        return any(map(is_when, second))

    def _names_the_columns(self, cells: list[str], units: list[str]) -> bool:
        if any(map(is_number, cells[: self.width])):
            return False
        if filled_width(cells) >= self.width:
            return self._spans_the_table(units)
        return self._stops_short(cells) and filled_width(units) == filled_width(cells)

    def _cells(self, line: str) -> list[str]:
        # A tab after the mark may stand for a heading that is empty.
        keeps_tabs = self.delimiter == "\t" and line.rstrip().count("\t") == self.width - 1
        line = COMMENT.sub(lambda it: "\t" * it[0].count("\t") if keeps_tabs else "", line)
        if self.delimiter != " ":
            cells = split(line, self.delimiter) or [""]
            aligned = re.split(r"\s*\t\s*|\s{2,}", line.strip())
            if self.delimiter == "\t" and 1 < len(cells) < self.width == len(aligned):
                return aligned
            if len(cells) > 1 or self.width < 2:
                return cells
            # Some programs part the headings in another way than the rows.
            others = (split(line, mark) for mark in ",;\t")
            return next((it for it in others if self._are_names(it)), None) or (
                spaced if self._are_names(spaced := self._spaced(line)) else cells
            )
        return self._spaced(line)

    def _are_names(self, cells: list[str]) -> bool:
        units = [split_heading(cell)[1] for cell in cells]
        return len(cells) == self.width and (
            all(units[1:]) or bool(_AXIS.match(cells[0]) and units[0])
        )

    def _spaced(self, line: str) -> list[str]:
        line = line.strip()
        attempts = (
            split(line, "\t"),
            [cell.strip('"') for cell in re.split(r"\s{2,}", line)],
            split(line, " "),
            re.split(r"(?<=[)\]])\s+(?![(\[/])", line),
            re.split(r"(?<!/)\s+(?![(\[/])", line),
        )
        for cells in attempts:
            unit_cut_off = any(cell.startswith(("(", "[", "/")) for cell in cells)
            if len(cells) == self.width and (_holds_units(cells) or not unit_cut_off):
                return [cell.removesuffix(",") for cell in cells]
            if len(cells) == self.width - 1 and _is_abc(cells):
                return cells
        return next((it for mark in ",;" if self._are_names(it := split(line, mark))), [""])


def filled_width(cells: list[str]) -> int:
    return max((i + 1 for i, cell in enumerate(cells) if cell), default=0)


def _is_abc(cells: list[str]) -> bool:
    return all(re.fullmatch("[A-Z]{0,2}", cell) for cell in cells)


def _holds_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    units = sum(
        bool(_BRACKETED_UNIT.fullmatch(cell)) or is_unit(cell) or cell == "-" for cell in filled
    )
    return units >= len(filled) / 2 and not (len(filled) > 2 and _is_abc(cells))


def _with_unit(name: str, unit: str) -> Heading:
    unit = unit[1:-1] if unit.startswith("[") and unit.endswith("]") else unit
    if not unit.strip("-"):
        return Heading(name, *split_heading(name))
    return Heading(f"{name} [{unit}]", name, split_heading(f"[{unit}]")[1])


def _in_groups(headings: list[Heading], above: list[str]) -> list[Heading]:
    """Tell repeated headings apart by the line above, which names each group of columns."""
    texts = [heading.text for heading in headings if heading.text]
    named = [cell for cell in above if cell]
    if len(set(texts)) == len(texts) or len(set(named)) < 2 or any(map(is_number, named)):
        return headings
    groups = [""]
    for cell in above + [""] * len(headings):
        groups.append(cell or groups[-1])
    grouped = [
        Heading(f"{group} {it.text}", f"{group} {it.name}".strip(), it.unit)
        if group and texts.count(it.text) > 1
        else it
        for it, group in zip(headings, groups[1:], strict=False)
    ]
    return grouped if len({it.text for it in grouped if it.text}) == len(texts) else headings


def _letters_as_names(headings: list[Heading]) -> list[Heading]:
    """Take the A of "Pixel_A" as part of the name, and not as amperes, beside a "Pixel_B"."""
    texts = {heading.text for heading in headings}
    return [
        Heading(it.text, it.text)
        if it.unit == "A" and it.name and "B".join(it.text.rsplit("A", 1)) in texts
        else it
        for it in headings
    ]
