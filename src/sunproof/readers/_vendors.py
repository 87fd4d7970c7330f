"""Recognises a file's format, and takes units, row counts and other facts from its header."""

import re
from dataclasses import replace

from ._dialect import split
from ._facts import find_facts, iso_date, with_serial
from ._networks import NETWORKS
from ._scopes import SCOPES
from ._settings import read_settings
from ._time_base import as_step, stated_step
from ._vendor import Recogniser, Vendor, count_after, replace_by_headings

__all__ = ["Vendor", "recognise"]

_HEADER_CHARACTERS = 50_000
_FOOTER_CHARACTERS = 4_000


def recognise(text: str) -> tuple[Vendor, str]:
    """Return the vendor, and the text with that vendor's headings in an ordinary form."""
    header = text[:_HEADER_CHARACTERS]
    lines = header.split("\n")
    vendor = next(filter(None, (known(lines, header) for known in _RECOGNISERS)), Vendor())
    if (rewritten := "\n".join(lines)) != header:
        text = rewritten + text[len(header) :]
    if vendor.respelling:
        text = re.sub(*vendor.respelling, text)
    above = read_settings(lines)
    below = read_settings(text[-_FOOTER_CHARACTERS:].split("\n")[1:])
    facts = find_facts(above + below, lines) | dict(vendor.header)
    # A known format's "sample rate" may be that of a converter whose readings it averages.
    step = vendor.sample_seconds if vendor.name else stated_step(above)
    return replace(vendor, header=facts, sample_seconds=step), text


def _sciencetech(lines: list[str], header: str) -> Vendor | None:
    if not lines[0].startswith("START HEADER:"):
        return None
    x, y = count_after("XPoints:", header), count_after("YPoints:", header)
    rectangular = re.search(r"GeometryType:\W+Rectangular", header)
    rows = x * y if x and y and rectangular else count_after("NumberOfIVPoints:", header)
    return Vendor("Sciencetech", rows=rows, end_marker="END DATA")


def _ocean(_lines: list[str], header: str) -> Vendor | None:
    begin = re.search(r">>>>>Begin (Processed )?Spectral Data<<<<<", header)
    if not begin:
        return None
    return Vendor(
        "SpectraSuite" if begin[1] else "OceanView",
        needs_unit=True,
        rows=count_after(r"Number of Pixels in (?:Processed )?Spectrum", header),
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


def _tdms(lines: list[str], _header: str) -> Vendor | None:
    """Recognise the text that a TDMS file was turned into, whose first line has the time base."""
    name, _, step = lines[0].partition("\t")
    if name != "NI TDMS":
        return None
    lines[0] = ""
    return Vendor(name, sample_seconds=as_step(step))


def _campbell(lines: list[str], _header: str) -> Vendor | None:
    first = re.match(r'"?TOA5"?([,;\t])', lines[0])
    if not first or len(lines) < 5:
        return None
    names, units = (split(line, first[1]) for line in lines[1:3])
    pairs = zip(names, units + [""] * len(names), strict=False)
    cells = [name if unit in ("", "TS", "RN") else f"{name} [{unit}]" for name, unit in pairs]
    replace_by_headings(lines, range(1, 4), cells, first[1])
    model, serial = [*split(lines[0], first[1]), "", "", ""][2:4]
    logger = with_serial(model, serial)
    return Vendor("Campbell TOA5", header={"instrument": logger} if logger else {})


def _smart_explorer(lines: list[str], _header: str) -> Vendor | None:
    at = next((i for i, line in enumerate(lines) if re.match(r"\.data\.hdr[,;\t]", line)), None)
    if at is None or len(lines) < at + 4:
        return None
    delimiter = lines[at][len(".data.hdr")]
    facts = _smart_explorer_facts([split(line, delimiter) for line in lines[:at]])
    # The table of instruments above is not a log.
    lines[:at] = [line if line.startswith("sep=") else "" for line in lines[:at]]
    cells = []
    for channel, name, unit in zip(
        *(split(x, delimiter) for x in lines[at : at + 3]), strict=False
    ):
        named = f"{channel} {name}" if channel.startswith("Ch.") else name
        cells.append(f"{named} {unit[unit.find('(') :]}" if "(" in unit else named)
    replace_by_headings(lines, range(at, at + 3), cells, delimiter)
    return Vendor("Kipp & Zonen SmartExplorer", header=facts)


def _smart_explorer_facts(rows: list[list[str]]) -> dict[str, str]:
    names = next((row for row in rows if row[:1] == [".sts.hdr"]), [])
    channels = [dict(zip(names, row, strict=False)) for row in rows if row[:1] == [".sts"]]
    found = [it for it in channels if {"Type", "Serial Nr", "Date", "Time"} <= it.keys()]
    if not found:
        return {}
    return {
        "date": iso_date(f"{found[0]['Date']} {found[0]['Time']}"),
        "instrument": "; ".join(with_serial(it["Type"], it["Serial Nr"]) for it in found),
    }


_RECOGNISERS: tuple[Recogniser, ...] = (
    *(_sciencetech, _ocean, _avantes, _stellarnet),
    *(_li_cor, _labview, _tdms, _campbell, _smart_explorer),
    *SCOPES,
    *NETWORKS,
)
