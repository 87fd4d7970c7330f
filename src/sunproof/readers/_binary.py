"""Files that are not text: workbooks, TDMS, .gz, and the formats that are refused by name."""

import csv
import gzip
import io
import re
import zipfile
import zlib
from datetime import date, datetime, time
from itertools import islice

from ._notes import Notes
from ._sheets import choose_sheet
from ._tdms import TDMS, tdms_text
from ._twin_mark import has_twin_mark

MOST_UNPACKED_WORKBOOK_BYTES = 500_000_000
_MOST_UNPACKED_GZ_BYTES = 500_000_000
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_GZIP = b"\x1f\x8b"
_OTHER_FORMATS = {
    b"MATLAB ": "a MATLAB file",
    b"\x89HDF": "an HDF5 file",
    b"%PDF": "a PDF",
    _GZIP: "a compressed file",
}
EXPORT = "export it as CSV or xlsx, with the axis (such as wavelength) in a column"


def unpacked(content: bytes, notes: Notes) -> bytes:
    """Return what a .gz file holds, or any other content as it is."""
    if not content.startswith(_GZIP):
        return content
    try:
        with gzip.open(io.BytesIO(content)) as stream:
            content = stream.read(_MOST_UNPACKED_GZ_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise notes.error("is a .gz file that is damaged or cut off; copy it again") from None
    if len(content) > _MOST_UNPACKED_GZ_BYTES:
        raise notes.error("unpacks to over 500 MB, which is the limit; unpack it first")
    return content


def as_text(content: bytes, notes: Notes) -> str | None:
    """Return a sheet or group as tab-separated text, or None if the content may be text."""
    if content.startswith(TDMS):
        return tdms_text(content, notes)
    if content.startswith((_ZIP, _OLD_EXCEL)):
        return _sheet_text(content, notes)
    if notes.source.sheet is not None:
        raise notes.error(f"is not a workbook; leave out {notes.option('sheet')}")
    for mark, name in _OTHER_FORMATS.items():
        if content.startswith(mark):
            advice = EXPORT
            if "MATLAB" in name:
                advice += "; `sunproof design` reads a matrix of spectra from it"
            raise notes.error(f"is {name}; {advice}")
    return None


def _sheet_text(content: bytes, notes: Notes) -> str:
    try:
        sheets = _sheets(content)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise notes.error(f"is not a workbook that can be read: {error}") from None
    with_data = [name for name, text in sheets.items() if _has_numbers(text)]
    chosen = choose_sheet(list(sheets), with_data, notes, "sheet")
    # A sheet of notes speaks for the whole workbook.
    remarks = [text for name, text in sheets.items() if name not in with_data]
    notes.simulated = any(map(has_twin_mark, [chosen, *remarks]))
    return sheets[chosen]


def _has_numbers(text: str) -> bool:
    return len(list(islice(re.finditer(r"\d\n|\d\t", text), 4))) > 3


def _sheets(content: bytes) -> dict[str, str]:
    from python_calamine import CalamineWorkbook

    if content.startswith(_ZIP):
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).filelist)
        if size > MOST_UNPACKED_WORKBOOK_BYTES:
            raise ValueError("it unpacks to over 500 MB, which is the limit; save it as CSV")
    workbook, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), {}
    for name in workbook.sheet_names:
        sheet = workbook.get_sheet_by_name(name)
        # Keeps the sheet's row numbers, which messages give as lines.
        text = io.StringIO()
        text.write("\n" * (sheet.start or (0, 0))[0])
        rows = ([_cell_text(cell) for cell in row] for row in sheet.to_python())
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
        sheets[name] = text.getvalue()
    return sheets


def _cell_text(cell: object) -> str:
    if isinstance(cell, date) and not isinstance(cell, datetime):  # how calamine gives midnight
        cell = datetime.combine(cell, time())
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return " ".join(str(cell).split())
