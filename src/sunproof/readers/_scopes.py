"""Oscilloscopes' exports."""

import re
from dataclasses import replace

from ._dialect import is_number, split
from ._facts import find_facts, iso_date, with_serial
from ._headings import is_unit
from ._settings import ROW, Setting, read_settings
from ._time_base import as_step, stated_step
from ._vendor import Recogniser, Vendor, cells_of, count_after, replace_by_headings, with_unit

_HEADER_LINES = 60
_UNIT_WORDS = {"volt": "V", "volts": "V", "ampere": "A", "amp": "A", "amps": "A", "watt": "W"}


def _unit(word: str) -> str:
    """Return a channel's unit as it is written if sunproof reads it so, or as its symbol."""
    return word if is_unit(word) else _UNIT_WORDS.get(word.lower(), "")


def _units_under_names(lines: list[str]) -> bool:
    """Join a row such as "second,Volt" to the names above it. Return whether there was one."""
    for index, line in enumerate(lines[1:_HEADER_LINES], 1):
        found = re.match(r"(?i)[,;\t]*second([,;\t])(volt|amp|watt)", line)
        if found and re.match(r"(?i)[,;\t]*(x-axis|x|source|)[,;\t]\w", lines[index - 1]):
            units, names = cells_of(line, found[1]), split(lines[index - 1], found[1])
            # Keysight names its channels 1, 2, ..., which would pass for the columns' numbers.
            names = [f"CH{name}" if name.isdigit() else name for name in names]
            cells = [
                with_unit(name or "time", unit if is_unit(unit) else _unit(unit)) if unit else ""
                for name, unit in zip(names + [""] * len(units), units, strict=False)
            ]
            replace_by_headings(lines, range(index - 1, index + 1), cells, found[1])
            return True
    return False


def _keysight(lines: list[str], _header: str) -> Vendor | None:
    if lines[0].startswith("x-axis") and _units_under_names(lines):
        return Vendor("Keysight")
    return None


def _rigol(lines: list[str], _header: str) -> Vendor | None:
    if len(lines) < 3:
        return None
    if found := re.search(r"([,;\t])Start\1Increment\1*$", lines[0][:500]):
        names, units = cells_of(lines[0], found[1])[:-2], cells_of(lines[1], found[1])
        if len(units) != len(names) + 2 or not (step := as_step(units[-1])):
            return None
        cells = [
            "Sequence" if name in ("X", "") else with_unit(name, _unit(unit))
            for name, unit in zip(names, units, strict=False)
        ]
        replace_by_headings(lines, range(2), cells, found[1])
        return Vendor("Rigol", sample_seconds=step)
    if found := re.search(r", ?t0 ?=[^,]*, ?tInc ?=([^,]*)", lines[0][:500]):
        lines[0] = re.sub(r"(CH\d)([VAW])\b", r"\1 [\2]", lines[0][: found.start()])
        return Vendor("Rigol", sample_seconds=as_step(found[1]))
    return Vendor("Rigol") if re.match(r"X?,CH\d", lines[0]) and _units_under_names(lines) else None


def _take_settings_beside(lines: list[str]) -> list[str]:
    """Empty the cells of settings that share their rows with samples, and return them as lines.

    Each channel has three such cells, and then its times and values.
    """
    found = re.match(r'"?Record Length"?([,;\t])', lines[0])
    first = split(lines[0], found[1]) if found else []
    if not found or len(first) < 5 or is_number(first[2]):
        return []
    if not (is_number(first[3]) or first[3] == "Source"):
        return []
    starts = [at for at, cell in enumerate(first) if cell == "Record Length"]
    settings = []
    for index, line in enumerate(lines[:_HEADER_LINES]):
        cells = split(line, found[1])
        if keyed := [at for at in starts if any(cells[at : at + 3])]:
            for at in keyed:
                settings.append("\t".join(cells[at : at + 3]))
                cells[at : at + 3] = [""] * len(cells[at : at + 3])
            lines[index] = found[1].join(f'"{c}"' if found[1] in c else c for c in cells)
    return settings


def _tektronix_or_siglent(lines: list[str], header: str) -> Vendor | None:
    if "Record Length" not in header[:3000] or not re.search("Sample (Interval|Rate)", header):
        return None
    beside = _take_settings_beside(lines)
    settings = read_settings(beside or lines[:_HEADER_LINES])
    is_siglent = _units_under_names(lines) or "Analog:" in lines[0]
    # Siglent's "Horizontal Units" are those of its screen, but it heads its times.
    across = {it.value.lower() for it in settings if it.key == "horizontal units"}
    is_in_seconds = across == {"s"} or (bool(beside) and not across)
    length = next((it.value for it in settings if it.key == "record length"), "")
    return Vendor(
        "Siglent" if is_siglent else "Tektronix",
        unit=_vertical_unit(settings),
        sample_seconds=stated_step(settings, is_in_si=True),
        samples=_record_length(length),
        time_unit="s" if is_in_seconds else None,
        header=find_facts([replace(it, may_be_headings=False) for it in settings], []),
    )


def _record_length(text: str) -> int | None:
    found = re.fullmatch(r"(?:Analog:)?(\d{1,12}(?:\.\d+)?(?:[eE]\+?0?\d)?)", text)
    return round(float(found[1])) if found else None


def _vertical_unit(settings: list[Setting]) -> str | None:
    """Return the channels' unit, if they all have the same."""
    stated = [it for it in settings if it.key in ("vertical units", "vertical unit")]
    words = " ".join(word for it in stated for word in (it.value, *it.others))
    units = set(map(_unit, re.sub(r"CH\d: ?|Vertical Units?", "", words).split()))
    return (units.pop() or None) if len(units) == 1 else None


def _lecroy(lines: list[str], header: str) -> Vendor | None:
    first = re.match(r"(LECROY[^,;\t ]*)([,;\t ])(\w+)\2Waveform", lines[0])
    rows = (i for i, line in enumerate(lines) if re.match(r"Time[,;\t ]+Ampl", line))
    if not first or (at := next(rows, None)) is None:
        return None
    facts = {"instrument": with_serial(first[1], first[3])}
    if trigger := re.search(r"\n#1[,;\t ](\d\d?-\w{3}-\d{4} [\d:]{8})", header):
        facts["date"] = iso_date(trigger[1])
    lines[:at] = [""] * at
    return Vendor("LeCroy", samples=count_after("SegmentSize", header), time_unit="s", header=facts)


def _yokogawa(lines: list[str], header: str) -> Vendor | None:
    found = re.search(r'(?m)^"?HResolution *"? *([,;\t])', header[:5000])
    at = next((i for i, line in enumerate(lines[:_HEADER_LINES]) if ROW.match(line)), 0)
    if not (found and at):
        return None
    keys = {row[0]: row[1:] for line in lines[:at] if (row := cells_of(line, found[1]))}
    if not (names := keys.get("TraceName")) or set(keys.get("HUnit", [])) != {"s"}:
        return None
    facts = find_facts(read_settings([*lines[:at], "End: of header"]), [])
    units = [*map(_unit, keys.get("VUnit", [])), *[""] * len(names)]
    cells = [with_unit(name, unit) for name, unit in zip(names, units, strict=False)]
    # The cell under the keys holds the time, or is empty.
    first = ["time [s]"] if len(cells_of(lines[at], found[1])) > len(names) else []
    replace_by_headings(lines, range(at), first + cells, found[1])
    steps = set(map(as_step, keys.get("HResolution", [])))
    return Vendor("Yokogawa", sample_seconds=steps.pop() if len(steps) == 1 else None, header=facts)


SCOPES: tuple[Recogniser, ...] = (_keysight, _rigol, _tektronix_or_siglent, _lecroy, _yokogawa)
