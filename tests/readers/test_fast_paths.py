"""Every shortcut must give what the general way gives: values, remarks, warnings and refusals."""

import random
from datetime import datetime, timedelta

import numpy as np
import pytest

from sunproof import readers
from sunproof.errors import ReadError
from sunproof.readers import _bytes, _cells, _dates, _plain_cells
from sunproof.readers._series import read_each_series

STAMPS = (
    *("%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S.%f", "%Y-%m-%dT%H:%M:%SZ"),
    *("%Y-%m-%dT%H:%M:%S+01:00", "%Y-%m-%d %H:%M:%S-0700", "%Y-%m-%dT%H:%M:%S.%f5"),
    *("%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d %b %Y %H:%M:%S CET", "%Y/%m/%d %H:%M"),
    *("%d.%m.%Y|%H:%M:%S", "%Y%m%d|%H:%M", "%Y-%m-%d 00:00:00|%H:%M:%S", "%H:%M:%S"),
    "%Y%m%dT%H%M%S+01:00",
)
NUMBERS = ("{:.2f}", "{:.0f}", "{:+.1f}", "{:.3E}", "{!r}", "{:9.3f}", "{:.12f}", "{:,.1f}")
ODD_CELLS = ("", "NAN", '"NAN"', "-9999", "--", "-0", ".5", "5.", "err", "-1", "9.9E37", '""')
DAMAGE = (
    *('\n",;\t -+.:eE09TZ\0\xa0µ'),
    *("", "\n\n", "\n# restart\n", "24", "60", "9" * 20, "e999", "e-999", "inf", "True", "x" * 70),
)
OPTIONS = ({}, {}, {}, {"timezone": "Europe/Zurich"}, {"timezone": "-07:00"}, {"missing": "-1"})


def some_log(seed, damaged):
    """Its bytes, and options to read it with."""
    pick = random.Random(seed)
    delimiter, decimal = pick.choice([",.", ",.", ";,", ";.", "\t.", "\t,", " ."])
    stamp, number, quote = pick.choice(STAMPS), pick.choice(NUMBERS), pick.choice(["", '"'])
    now = datetime.fromisoformat(pick.choice(["2025-10-25T23:58:30", "2024-02-28T11:59:00"]))
    step = timedelta(seconds=pick.choice([0.25, 1, 7, 60, 61, 1500]))
    flag, unpadded = pick.choice([[], ["OK"], [""]]), pick.random() < 0.15
    rows = [["date", "time"][-1 - stamp.count("|") :] + ["a_Wm2", "b_Wm2"] + ["flag"] * len(flag)]
    for _ in range(pick.randint(3, 60)):
        now += step
        when = now.strftime(stamp).replace(" 0", " ") if unpadded else now.strftime(stamp)
        values = [number.format(pick.uniform(-5, 1100)).replace(".", decimal) for _ in "ab"]
        rows.append([quote + part + quote for part in when.split("|")] + values + flag)
        if pick.random() < 0.03:
            rows[-1][pick.randrange(len(rows[-1]))] = pick.choice(ODD_CELLS)
    text = pick.choice(["\n", "\r\n"]).join(map(delimiter.join, rows)) + pick.choice(["", "\n"])
    for _ in range(pick.choice([1, 1, 2]) * damaged):
        at = pick.randrange(len(text))
        text = text[:at] + pick.choice(DAMAGE) + text[at + pick.choice([0, 1, 1, 2, 9]) :]
    return text.encode(), pick.choice(OPTIONS)


def outcomes(readings):
    found = []
    try:
        for it in readings:
            values = [None if np.isnan(v) else v for v in it.data.values.magnitude.tolist()]
            found.append((it.data.time.tolist(), values, it.data.utc, it.understood, it.warnings))
    except ReadError as error:
        found.append(str(error))
    return found


@pytest.mark.parametrize("damaged", [False, True])
def test_shortcuts_agree_with_the_general_way(tmp_path, monkeypatch, damaged):
    # So that short logs cross the seams too.
    monkeypatch.setattr(_plain_cells, "_CHUNK_CHARACTERS", 500)
    monkeypatch.setattr(_bytes, "_BATCH_ROWS", 17)
    read = 0
    for seed in range(300):
        content, options = some_log(seed, damaged)
        (path := tmp_path / "log").write_bytes(content)
        sources = [readers.FileSource(file=path, column=name, **options) for name in "ab"]
        fast = outcomes(read_each_series(sources))
        with monkeypatch.context() as general:
            general.setattr(_cells, "plain_columns", lambda *_: None)
            general.setattr(_dates, "_plain_iso", lambda _: None)
            assert fast == outcomes(map(readers.read_series, sources)), f"seed {seed}"
        read += not isinstance(fast[0], str)
    assert 30 < read < 300


@pytest.mark.parametrize(
    "row",
    [
        "2025-06-01T12:{:02}:00+02:00,901.5,\r\n",
        '"2025-06-01 12:{:02}:00",901.5,"NAN"\n',
        "13.06.2025;12:{:02}:00;901,5;-9999\n",
        "6/13/2025 1:{:02}:00 PM\t9.015E+02\tOK\n",
    ],
)
def test_ordinary_logs_take_the_shortcuts(read, monkeypatch, row):
    parsed, plain_iso = [], _dates._plain_iso
    monkeypatch.delattr(_cells, "_by_pandas")
    monkeypatch.setattr(_dates, "_plain_iso", lambda it: parsed.extend(it) or plain_iso(it))
    column = "3" if ";" in row else "2"
    log = read("series", "".join(map(row.format, range(60))), column=column, unit="W/m2").data
    assert log.values.magnitude.tolist() == [901.5] * 60
    assert len(parsed) == 1
