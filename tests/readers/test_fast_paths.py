"""Every shortcut must give what the general way gives: values, remarks, warnings and refusals."""

import random
import subprocess
import sys
from datetime import datetime, timedelta
from functools import partial

import numpy as np
import pytest

from sunproof import readers
from sunproof.errors import ReadError
from sunproof.readers import _abridging, _cells, _dates, _layout, _leads, _long_file, _stamps
from sunproof.readers._series import read_each_series

SEEDS = 120
STAMPS = (
    *("%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S.%f", "%Y-%m-%dT%H:%M:%SZ"),
    *("%Y-%m-%dT%H:%M:%S+01:00", "%Y-%m-%d %H:%M:%S-0700", "%Y-%m-%dT%H:%M:%S.%f5"),
    *("%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d %b %Y %H:%M:%S CET", "%Y/%m/%d %H:%M"),
    *("%d.%m.%Y|%H:%M:%S", "%Y%m%d|%H:%M", "%Y-%m-%d 00:00:00|%H:%M:%S", "%H:%M:%S"),
    "%Y%m%dT%H%M%S+01:00",
)
NUMBERS = ("{:.2f}", "{:.0f}", "{:+.1f}", "{:.3E}", "{!r}", "{:9.3f}", "{:.12f}", "{:,.1f}", "{:g}")
ODD_CELLS = (
    "",
    "NAN",
    '"NAN"',
    "-9999",
    "--",
    "-0",
    ".5",
    "5.",
    "err",
    "err",
    "-1",
    "9.9E37",
    '""',
)
DAMAGE = (
    *('\n",;\t -+.:eE09TZ\0\xa0µ'),
    *("", "\n\n", "\n# restart\n", "24", "60", "9" * 20, "e999", "e-999", "inf", "True", "x" * 70),
    *("\r", "\ufeff", "−", "SIMULATED", "\n# simulated, measured on a twin\n", "nan", "0x1"),
)
OPTIONS = ({}, {}, {}, {"timezone": "Europe/Zurich"}, {"timezone": "-07:00"}, {"missing": "err"})


def some_log(seed, damaged):
    """Its bytes, and options to read it with."""
    pick = random.Random(seed)
    delimiter, decimal = pick.choice([",.", ",.", ";,", ";.", "\t.", "\t,", " ."])
    stamp, number, quote = pick.choice(STAMPS), pick.choice(NUMBERS), pick.choice(["", '"'])
    now = datetime.fromisoformat(pick.choice(["2025-10-25T23:58:30", "2024-02-28T11:59:00"]))
    step = timedelta(seconds=pick.choice([0.25, 1, 7, 60, 61, 1500]))
    flag, unpadded = pick.choice([[], ["OK"], [""], ["7"], ["grün"]]), pick.random() < 0.15
    rows = [["date", "time"][-1 - stamp.count("|") :] + ["a_Wm2", "b_Wm2"] + ["flag"] * len(flag)]
    odd = pick.choice([0, 0, 0, 0.003, 0.03])
    for _ in range(pick.choice([pick.randint(3, 60), 250, 400])):
        now += step
        when = now.strftime(stamp).replace(" 0", " ") if unpadded else now.strftime(stamp)
        values = [number.format(pick.uniform(-5, 1100)).replace(".", decimal) for _ in "ab"]
        rows.append([quote + part + quote for part in when.split("|")] + values + flag)
        if pick.random() < odd:
            rows[-1][pick.randrange(len(rows[-1]))] = pick.choice(ODD_CELLS)
    options, at = pick.choice(OPTIONS), pick.randrange(1, len(rows))
    match pick.randrange(12):
        case 0:  # the logger starts again
            rows.insert(at, rows[0])
            options = options | pick.choice([{}, {"table": "all"}, {"table": "2"}])
        case 1:
            rows[at] = pick.choice([rows[at][:-1], [*rows[at], "5"], rows[at - 1], []])
        case 2:
            rows = [["tag" if row is rows[0] else "$DNI", *row] for row in rows]
            rows[at][0] = pick.choice(["$DNI", "$GHI"])
    text = pick.choice(["\n", "\r\n"] * 4 + ["\r", "\r\r\n"]).join(
        map(delimiter.join, rows)
    ) + pick.choice(["", "\n"])
    for _ in range(pick.choice([1, 1, 2]) * damaged):
        at = pick.randrange(len(text))
        if pick.random() < 0.5:  # at the end of a line, which is often still read
            at = text.rfind("\n", 0, at) - pick.randrange(3)
        text = text[:at] + pick.choice(DAMAGE) + text[at + pick.choice([0, 1, 1, 2, 9]) :]
    return text.encode(
        pick.choice(["utf-8"] * 6 + ["utf-8-sig", "utf-16", "cp1252"]), "replace"
    ), options


def outcomes(readings):
    found = []
    try:
        for it in readings:
            values = [None if np.isnan(v) else v for v in it.data.values.magnitude.tolist()]
            said = it.understood, it.warnings, it.simulated
            found.append((it.data.time.tolist(), values, it.data.utc, said))
    except ReadError as error:
        found.append(str(error))
    return found


@pytest.fixture
def cuts(monkeypatch):
    """Makes a few hundred rows a long log, and lists how many lines were cut out of each."""
    for module, name, value in (
        (_abridging, "_LONG_BYTES", 3000),
        (_abridging, "_LEAST_HEAD_BYTES", 1000),
        (_abridging, "_DIALECT_LINES", 20),
        (_leads, "_HEAD_LINES", 20),
        (_layout, "_SAMPLE_CHARACTERS", 300),
        (_long_file, "_MARGIN_BYTES", 480),
        (_long_file, "_CHUNK_BYTES", 4000),
        (_long_file, "_PIECE_BYTES", 700),
        (_stamps, "_FEWEST_BY_HOUR", 10),
    ):
        monkeypatch.setattr(module, name, value)
    counts, restore = [], _long_file.LongFile.restore

    def counting(self, blocks, lines, kept):
        every, columns = restore(self, blocks, lines, kept)
        counts.append(every.size - lines.size)
        return every, columns

    monkeypatch.setattr(_long_file.LongFile, "restore", counting)
    return counts


def in_general(monkeypatch, read):
    """Read with pandas, from the whole text, and parse every timestamp."""
    with monkeypatch.context() as general:
        general.setattr(_abridging, "_LONG_BYTES", 10**9)
        general.setattr(_cells, "_SHORT_CHARACTERS", 0)
        general.setattr(_stamps, "_FEWEST_BY_HOUR", 10**9)
        general.setattr(_dates, "_plain_iso", lambda _: None)
        return read()


@pytest.mark.parametrize("damaged", [False, True])
def test_shortcuts_agree_with_the_general_way(tmp_path, monkeypatch, cuts, damaged):
    read = 0
    for seed in range(SEEDS):
        content, options = some_log(seed, damaged)
        (path := tmp_path / "log").write_bytes(content)
        sources = [readers.FileSource(file=path, column=name, **options) for name in "ab"]
        fast = outcomes(read_each_series(sources))
        general = in_general(monkeypatch, partial(outcomes, read_each_series(sources)))
        assert fast == general, f"seed {seed}"
        read += not isinstance(fast[0], str)
    assert SEEDS / 10 < read < SEEDS
    assert np.count_nonzero(cuts) > SEEDS / 4


@pytest.mark.parametrize("damaged", [False, True])
def test_traces_of_numbers_alone_agree_too(tmp_path, monkeypatch, cuts, damaged):
    def outcome():
        try:
            it = readers.read_trace(path)
        except ReadError as error:
            return str(error)
        return repr(
            [it.data.time.magnitude.tolist(), it.data.values.magnitude.tolist()]
        ), it.warnings

    for seed in range(SEEDS // 3):
        pick = random.Random(seed)
        delimiter, number = pick.choice([",", "\t", "   ", ", "]), pick.choice(NUMBERS[:-2])
        rows = [f"{i / 100}{delimiter}{number.format(pick.gauss(1000, 5))}" for i in range(600)]
        for _ in range(damaged):
            at, cut = pick.randrange(600), pick.randrange(9)
            rows[at] = rows[at][:cut] + pick.choice(DAMAGE + ODD_CELLS) + rows[at][cut + 1 :]
        text = "\n".join([f"time [s]{delimiter}E [W/m2]", *rows])
        (path := tmp_path / "trace").write_bytes(text.encode())
        assert outcome() == in_general(monkeypatch, outcome), f"seed {seed}"
    assert all(cuts)


@pytest.mark.parametrize("odd_line", ["", "# restarted\n", "\n"])
@pytest.mark.parametrize(
    "row",
    [
        "2025-06-01T12:{:02}:{:02}+02:00,901.5,\r\n",
        '"2025-06-01 12:{:02}:{:02}",901.5,"NAN"\n',
        "13.06.2025;12:{:02}:{:02};901,5;-9999\n",
        "6/13/2025 1:{:02}:{:02} PM\t9.015E+02\tOK\n",
        "2025-06-01  12:{:02}:{:02}   901.5  3 \n",
        "2025-06-01T12:{:02}:{:02},901.5,°C\r\r\n",
    ],
)
def test_ordinary_logs_take_the_shortcuts(read, monkeypatch, cuts, row, odd_line):
    parsed, parse = [], _stamps.parse_stamps
    monkeypatch.delattr(_cells, "_by_pandas")
    monkeypatch.setattr(
        _stamps, "parse_stamps", lambda it, *more: parsed.extend(it) or parse(it, *more)
    )
    rows = [row.format(*divmod(second, 60)) for second in range(3600)]
    rows.insert(2000, odd_line)
    column = "3" if ";" in row or "  " in row else "2"
    log = read("series", "".join(rows), column=column, unit="W/m2").data
    assert log.values.magnitude.tolist() == [901.5] * 3600
    assert (np.diff(log.time) == np.timedelta64(1, "s")).all()
    assert len(parsed) == 1
    assert cuts[0] > 3300


@pytest.mark.parametrize(("rows", "loaded"), [(1000, "[]"), (50_000, "['pyarrow']")])
def test_no_more_libraries_are_loaded_than_the_length_needs(tmp_path, rows, loaded):
    times = np.datetime64("2025-06-01T00:00:00") + np.arange(rows)
    (path := tmp_path / "log.csv").write_text(
        "time,E_Wm2\n" + "".join(f"{t},901.5\n" for t in times)
    )
    code = (
        "import sys; from sunproof.readers import read_series; read_series(sys.argv[1]); "
        "print(sorted({'pandas', 'pyarrow'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True)
    assert done.stdout.strip() == loaded, done.stderr


def test_a_nul_in_a_row_with_words_is_not_taken_for_a_headers_padding(read):
    rows = [f"2025-06-01T12:0{minute}:00,901.5,OK\n" for minute in range(9)]
    rows[4] = rows[4].replace("901", "9\x001")
    with pytest.raises(ReadError, match="line 6: .* is not a number"):
        read("series", "".join(["time,E_Wm2,state\n", *rows]))


@pytest.mark.parametrize("empty", ["NAN,NAN\n", ",\n", "\n"])
def test_rows_are_not_lost_before_a_long_run_of_empty_ones(read, cuts, empty):
    rows = [f"{second},901.5\n" for second in range(2000)]
    trace = read("trace", "".join(["time [s],E [W/m2]\n", *rows, empty * 1500])).data
    assert trace.time.magnitude.tolist() == list(range(2000))


def test_words_among_the_numbers_agree_too(tmp_path, monkeypatch, cuts):
    words = ["ERR", "", "NAN", "5.", "---", " ERR", "E1", "12 ", '"ERR"', "-9999"]
    for seed in range(20):
        pick = random.Random(seed)
        cells = [f"{pick.uniform(0, 999):.2f}" for _ in range(100)] + pick.sample(words, 3)
        times = np.datetime64("2025-06-01T00:00:00") + np.arange(600)
        rows = [f"{time},{pick.choice(cells)},{pick.choice(cells)}\n" for time in times]
        (path := tmp_path / "log").write_text("".join(["time,a_Wm2,b_Wm2\n", *rows]))
        missing = ["ERR", "---", "E1"][: pick.choice([1, 3, 3])]
        sources = [readers.FileSource(file=path, column=it, missing=missing) for it in "ab"]
        general = in_general(monkeypatch, partial(outcomes, read_each_series(sources)))
        assert outcomes(read_each_series(sources)) == general, f"seed {seed}"
    assert all(cuts)
