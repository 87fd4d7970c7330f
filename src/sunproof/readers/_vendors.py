"""Recognises vendors' file formats, and takes units and row counts from their headers."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from ._dialect import split

_HEADER_CHARACTERS = 50_000


@dataclass(frozen=True)
class Vendor:
    name: str = ""
    # The unit of the values, where the file gives it outside the headings.
    unit: str | None = None
    # The format holds raw counts or calibrated values, and does not say which.
    needs_unit: bool = False
    rows: int | None = None
    end_marker: str | None = None
    sample_seconds: float | None = None
    # Wavelengths outside the calibration are written as zero.
    pads_with_zeros: bool = False
    # What the header says of "date", "instrument" and "item".
    header: Mapping[str, str] = field(default_factory=dict)


# Each may rewrite headings in the lines it is given, but keeps their number.
_Recogniser = Callable[[list[str], str], Vendor | None]


def recognise(text: str) -> tuple[Vendor, str]:
    """Return the vendor, and the text with that vendor's headings in an ordinary form."""
    header = text[:_HEADER_CHARACTERS]
    lines = header.split("\n")
    for recogniser in _RECOGNISERS:
        if vendor := recogniser(lines, header):
            rewritten = "\n".join(lines)
            return vendor, text if rewritten == header else rewritten + text[len(header) :]
    return Vendor(), text


def _count(pattern: str, header: str) -> int | None:
    found = re.search(pattern + r"\W{1,5}([0-9]{1,9})", header)
    return int(found[1]) if found else None


def _sciencetech(lines: list[str], header: str) -> Vendor | None:
    if not lines[0].startswith("START HEADER:"):
        return None
    x, y = _count("XPoints:", header), _count("YPoints:", header)
    rectangular = re.search(r"GeometryType:\W+Rectangular", header)
    rows = x * y if x and y and rectangular else _count("NumberOfIVPoints:", header)
    return Vendor("Sciencetech", rows=rows, end_marker="END DATA")


def _ocean(_lines: list[str], header: str) -> Vendor | None:
    begin = re.search(r">>>>>Begin (Processed )?Spectral Data<<<<<", header)
    if not begin:
        return None
    return Vendor(
        "SpectraSuite" if begin[1] else "OceanView",
        needs_unit=True,
        rows=_count(r"Number of Pixels in (?:Processed )?Spectrum", header),
        end_marker=">>>>>End Processed Spectral Data<<<<<" if begin[1] else None,
    )


def _avantes(_lines: list[str], header: str) -> Vendor | None:
    if "Data measured with spectrometer" not in header:
        return None
    return Vendor("Avantes", pads_with_zeros=True)


def _stellarnet(lines: list[str], _header: str) -> Vendor | None:
    mode = re.search(r"Time ?(\(ms\))?[=:].*Avg[=:].*Sm[=:]", " ".join(lines[:2])[:500])
    if not mode:
        return None
    watts = "WATTS" in mode.string.upper()
    return Vendor("StellarNet", unit="W/m2/nm" if watts else None, needs_unit=True)


def _li_cor(lines: list[str], header: str) -> Vendor | None:
    span = re.search(r'"LIMS: *([0-9]{1,4})- *([0-9]{1,4})NM"\s+"INT: *([1-9][0-9]?)NM', header)
    if not (span and lines[0].startswith('"FILE:')):
        return None
    low, high, step = map(int, span.groups())
    unit = "µmol/m2/s/nm" if "(QNTM)" in header else None
    return Vendor("LI-COR LI-1800", unit=unit, rows=(high - low) // step + 1)


def _labview(lines: list[str], _header: str) -> Vendor | None:
    if not lines[0].startswith("LabVIEW Measurement"):
        return None
    delimiter = "," if "," in lines[0] else "\t"
    keys: dict[str, list[str]] = {}
    for index, line in enumerate(lines):
        key, *values = split(line, delimiter) or [""]
        if key == "X_Value":
            units = keys.get("Y_Unit_Label", []) + [""] * len(values)
            timed = "Time" in keys.get("X_Dimension", [])
            cells = [
                "time [s]" if name == key and timed else f"{name} [{unit}]" if unit else name
                for name, unit in zip([key, *values], ["", *units], strict=False)
            ]
            lines[index] = delimiter.join(cells)
            break
        keys[key] = values
    else:
        return Vendor("LabVIEW")
    steps = {step.replace(",", ".") for step in keys.get("Delta_X", []) if step}
    step = steps.pop() if len(steps) == 1 and timed else ""
    samples = {count for count in keys.get("Samples", []) if re.fullmatch("[0-9]{1,9}", count)}
    return Vendor(
        "LabVIEW",
        rows=min(map(int, samples), default=None),
        sample_seconds=float(step) if re.fullmatch(r"\d+\.?\d*(E[-+]?\d\d?)?", step) else None,
    )


def _headings(lines: list[str], at: int, cells: list[str], delimiter: str) -> None:
    """Put one row of headings in the place of three."""
    quoted = delimiter.join('"{}"'.format(cell.replace('"', "")) for cell in cells)
    lines[at : at + 3] = ["", "", quoted]


def _campbell(lines: list[str], _header: str) -> Vendor | None:
    first = re.match(r'"?TOA5"?([,;\t])', lines[0])
    if not first or len(lines) < 5:
        return None
    names, units = (split(line, first[1]) for line in lines[1:3])
    pairs = zip(names, units + [""] * len(names), strict=False)
    cells = [name if unit in ("", "TS", "RN") else f"{name} [{unit}]" for name, unit in pairs]
    _headings(lines, 1, cells, first[1])
    return Vendor("Campbell TOA5")


def _smart_explorer(lines: list[str], _header: str) -> Vendor | None:
    at = next((i for i, line in enumerate(lines) if re.match(r"\.data\.hdr[,;\t]", line)), None)
    if at is None or len(lines) < at + 4:
        return None
    delimiter = lines[at][len(".data.hdr")]
    # The table of instruments above is not a log.
    lines[:at] = [line if line.startswith("sep=") else "" for line in lines[:at]]
    cells = []
    for channel, name, unit in zip(
        *(split(x, delimiter) for x in lines[at : at + 3]), strict=False
    ):
        named = f"{channel} {name}" if channel.startswith("Ch.") else name
        cells.append(f"{named} {unit[unit.find('(') :]}" if "(" in unit else named)
    _headings(lines, at, cells, delimiter)
    return Vendor("Kipp & Zonen SmartExplorer")


_RECOGNISERS: tuple[_Recogniser, ...] = (
    *(_sciencetech, _ocean, _avantes, _stellarnet),
    *(_li_cor, _labview, _campbell, _smart_explorer),
)
