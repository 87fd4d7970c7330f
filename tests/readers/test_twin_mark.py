"""A twin's file stays SIMULATED through edits, and a real file may speak of simulated light."""

import pytest
from openpyxl import Workbook

from sunproof import readers

MARK = "# SIMULATED: measured on a twin"
TITLES = "".join(f"The report of the laboratory on its new lamp, title {it}\n" for it in "abcdefgh")
TABLES = {
    readers.read_trace: "time [s],irradiance [W/m2]\n"
    + "".join(f"{at},{1000 + at % 7}\n" for at in range(50)),
    readers.read_map: "990,991,992\n993,994,995\n996,997,998\n",
    readers.read_spectrum: "wavelength [nm],irradiance [W/m2/nm]\n"
    + "".join(f"{400 + at},1.{at}\n" for at in range(50)),
    readers.read_series: "time,dni [W/m2]\n"
    + "".join(f"2026-06-01T10:{at:02}:00Z,{800 + at}\n" for at in range(50)),
}


@pytest.mark.parametrize("read", TABLES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    ("above", "below", "simulated"),
    [
        (f"{TITLES}{MARK}\n", "", True),
        ("", f"{MARK}\n", True),
        (MARK.replace(" ", ",") + "\n", "", True),
        (f"{MARK.lower()}\n", "", True),
        (f"{TITLES}SIMULATED\n", "", True),
        ("# Under simulated sunlight\n", "", False),
        ("# SIMULATED SUNLIGHT, SIMULATED AM1.5G\n", "", False),
        ("# SIMULATED SUNLIGHT\n", f"{MARK}\n", True),
    ],
)
def test_the_mark_counts_anywhere(write, read, encoding, above, below, simulated):
    path = write("data.csv", (above + TABLES[read] + below).encode(encoding))
    assert read(path).simulated is simulated


@pytest.mark.parametrize("place", ["cells", "notes", "other data"])
def test_the_mark_in_a_workbook(tmp_path, place):
    book = Workbook()
    data, other = book.active, book.create_sheet("other")
    for sheet in [data, other] if place == "other data" else [data]:
        for row in range(3):
            sheet.append([990 + row, 995, 999])
    (data if place == "cells" else other).append(MARK.split())
    book.save(tmp_path / "map.xlsx")
    source = readers.FileSource(file=tmp_path / "map.xlsx", sheet=data.title)
    assert readers.read_map(source).simulated is (place != "other data")
