"""The files of radiation networks and weather databases. pvlib knows their columns."""

import re
from collections.abc import Sequence
from functools import partial

from ._dialect import split
from ._vendor import Recogniser, Vendor, with_unit
from ._zones import fixed_zone

_IRRADIANCES = ("ghi", "dni", "dhi", "uw_solar", "dw_ir", "uw_ir", "netsolar", "netir", "totalnet")
_UNITS = {
    **dict.fromkeys((*_IRRADIANCES, "dpir"), "W/m2"),
    **dict.fromkeys(("temp_air", "temp_dew", "temp_cell"), "°C"),
    "relative_humidity": "%",
}
_SURFRAD_WIDTH = 48
_SOLRAD_WIDTHS = (22, 31)


def _noaa(lines: list[str], header: str) -> Vendor | None:
    """Recognise SURFRAD and SOLRAD: a station, its place and a version, then rows in UTC."""
    place = r"[^\n\d]{1,80}\n *-?\d+\.\d+ +-?\d+\.\d+ +-?\d+ +(m|-?\d+) +version +\d+ *\n *\d{4} "
    if not (found := re.match(place, header)):
        return None
    names = _noaa_names(len(lines[2].split()))
    lines[:2] = ["", "  ".join(with_unit(name, _UNITS.get(name, "")) for name in names)]
    # 1 marks a value as bad, and 2 as doubtful.
    return Vendor("SURFRAD" if found[1] == "m" else "SOLRAD", zone=fixed_zone("UTC"), bad_flag=1)


def _noaa_names(width: int) -> Sequence[str]:
    if width not in (_SURFRAD_WIDTH, *_SOLRAD_WIDTHS):
        return []
    from pvlib.iotools import solrad, surfrad

    names = [surfrad.VARIABLE_MAP.get(name, name) for name in surfrad.SURFRAD_COLUMNS]
    layouts = (names, solrad.HEADERS, solrad.MADISON_HEADERS)
    return next((layout for layout in layouts if len(layout) == width), [])


def _srml(lines: list[str], header: str) -> Vendor | None:
    """Recognise Oregon's archive: a station, the year, and each element's code and a zero."""
    start = r"\d{5}\t((?:19|20)\d\d)(?:\t\d{4}\t0[.\d]*)+\s*\n\d{1,3}\t\d{1,4}\t"
    if not (found := re.match(start, header)):
        return None
    from pvlib.iotools.srml import VARIABLE_MAP

    cells = ["doy", "hhmm"]
    for code in lines[0].split()[2::2]:
        kind = VARIABLE_MAP.get(code[:3])
        name = f"{kind}_{code[3]}" if kind else f"element_{code}"
        unit = "W/m2" if code[0] in "123" else _UNITS.get(kind, "")
        cells += [with_unit(f"{name} ({f'{kind} ' if kind else ''}{code})", unit), f"{name}_flag"]
    lines[0] = "\t".join(cells)
    return Vendor("SRML", zone=fixed_zone("PST"), year=int(found[1]), bad_flag=99)


def _midc(lines: list[str], _header: str) -> Vendor | None:
    if not re.match(r"(?:(?:[^,]*,)?Year,DOY|DATE \(MM/DD/YYYY\)),[ECMPH]ST,", lines[0]):
        return None
    return Vendor("NREL MIDC", heading_for=partial(_midc_heading, split(lines[0], ",")))


def _midc_heading(headings: list[str], wanted: str) -> str:
    if not re.fullmatch(r"(dni|ghi|dhi)(_\w+)?|temp_air|relative_humidity", wanted.lower()):
        return wanted
    from pvlib.iotools.midc import MIDC_VARIABLE_MAP

    stations = MIDC_VARIABLE_MAP.values()
    found = [it for it in headings if any(names.get(it) == wanted.lower() for names in stations)]
    return found[0] if len(found) == 1 else wanted


def _nsrdb(lines: list[str], header: str) -> Vendor | None:
    if not re.match(r"Source,Location ID,[^\n]*\n[^\n]*\nYear,Month,Day,Hour,", header):
        return None
    site = dict(zip(split(lines[0], ","), split(lines[1], ","), strict=False))
    names = [
        with_unit(name, "W/m2" if site.get(f"{name} Units", "").lower() == "w/m2" else "")
        for name in split(lines[2], ",")
    ]
    lines[:3] = ["", "", ",".join(names)]
    return Vendor("NSRDB")


def _pvgis(lines: list[str], header: str) -> Vendor | None:
    found = re.search(r"\ntime(\(UTC\))?,[^\n]*\n\d{8}:\d{4},", header[:5000])
    if not found:
        return None
    at = header.count("\n", 0, found.start() + 1)
    lines[at] = re.sub(r"\b(G[bdr]?\([hin]\))", r"\1 [W/m2]", lines[at])
    lines[:at] = [""] * at
    return Vendor(
        "PVGIS",
        zone=fixed_zone("UTC"),
        heading_for=lambda wanted: "Gb(n)" if wanted.lower() == "dni" else wanted,
        respelling=(r"(?m)^(\d{8}):", r"\1T"),
    )


NETWORKS: tuple[Recogniser, ...] = (_noaa, _srml, _midc, _nsrdb, _pvgis)
