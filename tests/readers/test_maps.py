import numpy as np
import pytest

from sunproof.errors import ReadError

# Row 1, then row 2, then row 3.
VALUES = [[991, 992, 993], [994, 995, 996], [997, 998, 999]]
BARE = "991,992,993\n994,995,996\n997,998,999\n"
LABELLED = ",A,B,C\n3,997,998,999\n2,994,995,996\n1,991,992,993\n"


def rows(form):
    cells = [(x, y, value) for y, row in enumerate(VALUES) for x, value in enumerate(row)]
    return "".join(form(*cell) + "\n" for cell in reversed(cells))


XYZ = rows(lambda x, y, value: f"{10 * x - 10},{5 * y},{value}")
FORMS = {
    "bare": BARE,
    "title": "Scan of today\n\n" + BARE,
    "letters only": "A,B,C\n" + BARE,
    "labelled": LABELLED,
    "no corner": LABELLED[1:].replace(",", " "),
    "any order": "C,B,A,row,note\n999,998,997,3,ok\n996,995,994,2,ok\n993,992,991,1,ok\n",
    "named corner": "row" + LABELLED,
    "rows named": ",A,B,C\nRow 3,997,998,999\nRow 2,994,995,996\nRow 1,991,992,993\n",
    "letters down the side": ",1,2,3\nA,991,994,997\nB,992,995,998\nC,993,996,999\n",
    "coordinates": ",-5,0,5\n20,997,998,999\n10,994,995,996\n0,991,992,993\n",
    "coordinates with a corner": "y\\x,0,10,20\n0,991,992,993\n10,994,995,996\n20,997,998,999\n",
    "pandas": ",0,1,2\n0,991,992,993\n1,994,995,996\n2,997,998,999\n",
    "results beside": BARE.replace("993", "993,,mean,995"),
    "x, y, value": "x (mm),y (mm),E (W/m2)\n" + XYZ,
    "no headings": XYZ,
    "jitter": "Y,X,I (A)\n" + rows(lambda x, y, v: f"{y + v / 1e4},{x - v / 1e4},{-v}"),
    "cells": "cell,E\n" + rows(lambda x, y, value: f"{'ABC'[x]}{y + 1},{value}"),
    "column and row": "col,row,E\n" + rows(lambda x, y, value: f"{'ABC'[x]},{y + 1},{value}"),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_map(read, name):
    reading = read("map", FORMS[name])
    field = reading.data
    assert (field.columns, field.rows, field.values.magnitude.tolist()) == (
        ("A", "B", "C"),
        (1, 2, 3),
        VALUES,
    )
    assert not reading.warnings


@pytest.mark.parametrize(
    ("content", "holes"),
    [
        (BARE.replace("995", ""), 1),
        (BARE.replace("991", ""), 1),
        (BARE.replace("991", "NaN"), 1),
        (BARE.replace("995", "-9999"), 1),
        (BARE.removesuffix(",999\n"), 1),
        (LABELLED.replace("994,995,996", ",,"), 3),
        (LABELLED.replace("\n3,", "\n4,"), 3),
        (LABELLED.replace("C", "C,D"), 3),
        ("x,y,E\n" + XYZ.rpartition("-10,0")[0], 1),
    ],
)
def test_a_hole_is_kept_and_named(read, content, holes):
    reading = read("map", content)
    assert np.isnan(reading.data.values.magnitude).sum() == holes
    assert f"no reading in {holes} of the cells" in reading.warnings[-1]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (LABELLED.rpartition("1,991")[0], "starts at A2"),
        (BARE + "ERR,900,901\n", "row after the grid"),
        (BARE[:-2], "cut off"),
    ],
)
def test_signs_of_a_lost_row_are_reported(read, content, warning):
    assert warning in read("map", content).warnings[0]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (BARE, {"shape": "3x4"}, "is 3x3, but `shape` is 3x4"),
        (BARE.replace("994,995,996", "ERR,900,901") + BARE, {}, "line 2: is neither"),
        (BARE.replace("991", "ERR"), {}, "line 1: "),
        (BARE + ",,\n" + BARE, {}, "line 4: is empty"),
        (BARE.replace("995", "9.9E37"), {}, "overflow"),
        ("x,y,E\n" + XYZ + XYZ, {}, "more than once"),
        ("x,y,a,b\n" + XYZ.replace("\n", ",1\n").replace(",1\n", ",1.1\n", 4), {}, "which column"),
        ("t (s),E (W/m2)\n0,1000\n5,1001\n", {}, "not a grid"),
    ],
)
def test_a_doubtful_map_is_refused(read, content, options, message):
    with pytest.raises(ReadError, match=message):
        read("map", content, **options)
