import io
import re
from datetime import datetime

import numpy as np
import pytest
from openpyxl import Workbook

from sunproof.errors import ReadError
from sunproof.readers import _dates
from sunproof.units import magnitude


def log(*times, heading="time"):
    return f"{heading};DNI (W/m2)\n" + "".join(
        f"{time};{900 + i}\n" for i, time in enumerate(times)
    )


def instants(*texts):
    return [np.datetime64(text, "us") for text in texts]


@pytest.mark.parametrize(
    ("heading", "form", "utc"),
    [
        ("time", "2025-10-18T13:0{}:00", False),
        ("time", "2025-10-18 13:0{}", False),
        ("time", "2025/10/18 13:0{}:00,0", False),
        ("time", "20251018T130{}00Z", True),
        ("time", "18.10.2025 13:0{}", False),
        ("time", "18/10/2025 13:0{}:00", False),
        ("time", "10/18/2025 1:0{}:00 PM", False),
        ("time", "18-Oct-2025 13:0{}", False),
        ("time", "Saturday, October 18, 2025 1:0{} pm", False),
        ("time", "2025-10-18 15:0{}:00+02:00", True),
        ("time", "18.10.2025 15:0{} CEST", True),
        ("time (UTC+1)", "2025-10-18 14:0{}", True),
        ("Date;Time", "18.10.2025;13:0{}:00", False),
        ("DATE (MM/DD/YYYY);MST", "10/18/2025;06:0{}", True),
        ("Year;DOY;PST", "2025;291;50{}", True),
        ("Year;Month;Day;Hour;Minute", "2025;10;18;13;{}", False),
        ("TIMESTAMP", "20251018130{}", False),
        ("time", "10/18/2025 13:0{}:00:000", False),
        ("Year;Month;Day;Time", "2025;10;18;13:0{}:00", False),
        ("YYYY;MM;DD;hh;mm;ss", "2025;10;18;13;{};0", False),
        ("Day;Month;Year;Hour (UTC);Min", "18;Oct;25;13;{}", True),
        ("Year_RTM;Day_RTM;Hour_Minute_RTM", "2025;291;130{}", False),
        ("year;jday;hour;min", "2025;291;13;{}", False),
        ("Date;Hour;Minute", "18.10.2025;13;{}", False),
        ("Date;Minute", "20251018;78{}", False),
        ("Date;Time", "20251018;130{}00", False),
        ("Date;Time;", "10/18/2025;1:0{}:00;PM", False),
        ("Local;Time (UTC)", "2025-10-18 15:0{0};2025-10-18 13:0{0}", True),
    ],
)
def test_spellings_of_a_time(read, heading, form, utc):
    series = read("series", log(form.format(0), form.format(1), heading=heading)).data
    assert (list(series.time), series.utc) == (
        instants("2025-10-18T13:00", "2025-10-18T13:01"),
        utc,
    )


@pytest.mark.parametrize(
    "times", [(1760788800, 1760810400), (1760788800000, 1760810400000), (45948.5, 45948.75)]
)
def test_times_as_numbers(read, times):
    assert list(read("series", log(*times)).data.time) == instants(
        "2025-10-18T12:00", "2025-10-18T18:00"
    )


@pytest.mark.parametrize("form", ["%Y%m%dT%H%M%SZ", "%Y-%m-%d %H:%M:%S.%f999+00:00"])
def test_many_stamps_are_read_as_few_are(read, monkeypatch, form):
    content = log(*(f"{datetime.fromisoformat(f'2025-10-18T13:0{i}'):{form}}" for i in range(3)))
    few = read("series", content)
    monkeypatch.setattr(_dates, "_FEWEST_FOR_PANDAS", 2)
    many = read("series", content)
    assert (list(many.data.time), many.understood) == (list(few.data.time), few.understood)


def test_a_workbooks_dates_through_midnight(read):
    book, stream = Workbook(), io.BytesIO()
    times = ["2025-10-18T23:59", "2025-10-19T00:00"]
    for row in [("time", "DNI (W/m2)"), *((datetime.fromisoformat(time), 900) for time in times)]:
        book.active.append(row)
    book.save(stream)
    assert list(read("series", stream.getvalue()).data.time) == instants(*times)


def test_day_and_month_are_never_guessed(read):
    content = log("01/02/2025 10:00", "01/02/2025 11:00")
    with pytest.raises(
        ReadError, match="line 2: .*01 February 2025 or 02 January 2025.*`date_order`"
    ):
        read("series", content)
    assert read("series", content, date_order="mdy").data.time[0] == np.datetime64(
        "2025-01-02T10:00"
    )
    settled = read("series", content + "13/02/2025 10:00;900\n")
    assert settled.data.time[0] == np.datetime64("2025-02-01T10:00")


@pytest.mark.parametrize(
    ("heading", "day"), [("Date (MM/dd/yyyy)", "2025-01-02"), ("TT.MM.JJJJ", "2025-02-01")]
)
def test_a_heading_gives_the_order(read, heading, day):
    content = log("01/02/2025 10:00", "01/02/2025 11:00", heading=heading)
    assert read("series", content).data.time[0] == np.datetime64(f"{day}T10:00")


def test_a_log_that_runs_through_midnight_shows_its_order(read):
    time = read("series", log("01/02/2025 23:59", "02/02/2025 00:00")).data.time
    assert list(time) == instants("2025-02-01T23:59", "2025-02-02T00:00")
    with pytest.raises(ReadError, match="`date_order`"):
        read("series", log("01/02/2025 12:00", "02/02/2025 12:00"))


def unheaded(form, start="2025-10-18T13:58", minutes=1):
    times = np.datetime64(start, "us") + np.arange(5) * np.timedelta64(minutes, "m")
    rows = (f"{time:{form}} {900.5 + i}\n" for i, time in enumerate(times.tolist()))
    return "".join(rows), list(times)


@pytest.mark.parametrize(
    "form",
    [
        *("%Y %m %d %H:%M:%S", "%Y %m %d %H %M", "%Y %m %d %H %M %S", "%Y %m %d %H%M"),
        *("%Y %j %H%M", "101 %Y %j %H%M", "%Y %j %H:%M", "%Y %j %H %M", "%Y %j %m %d %H %M"),
        *("%d %m %Y %H %M", "%m %d %Y %H:%M", "53131 %Y%m%d %H%M", "%Y-%m-%d %H %M"),
        *("%d %b %Y %H:%M:%S", "%b %d %H:%M:%S %Y", "%m/%d/%Y %I:%M:%S %p"),
    ],
)
def test_dates_in_columns_without_headings(read, form):
    content, times = unheaded(form)
    series = read("series", content, column=form.count(" ") + 2, unit="W/m2").data
    assert (list(series.time), series.values.magnitude[0]) == (times, 900.5)


def test_a_clock_of_24_beside_the_parts_of_a_date(read):
    series = read("series", "2025 10 18 23:59 900\n2025 10 18 24:00 901\n", unit="W/m2").data
    assert list(series.time) == instants("2025-10-18T23:59", "2025-10-19T00:00")


def test_hourly_means_at_half_past(read):
    content, times = unheaded("%Y %m %d %H %M", "2025-10-18T10:30", 60)
    assert list(read("series", content, unit="W/m2").data.time) == times


def test_unix_time_without_a_heading(read):
    series = read("series", "1760788800 900\n1760788860 901\n", unit="W/m2").data
    assert list(series.time) == instants("2025-10-18T12:00", "2025-10-18T12:01")


def test_each_way_to_read_unheaded_dates_is_offered_and_works(read):
    content, times = unheaded("%d %m %Y %H %M", "2025-03-04T10:00", 60)
    with pytest.raises(ReadError, match="in 2 ways.*`time_column`") as raised:
        read("series", content, unit="W/m2")
    offered = set(re.findall(r'"(\w+=1\+.*?)"', str(raised.value)))
    found = [read("series", content, unit="W/m2", time_column=columns) for columns in offered]
    assert [list(it.data.time) == times for it in found].count(True) == 1


@pytest.mark.parametrize(
    ("form", "columns"),
    [("%H:%M %y %m %d", "year=2+month=3+day=4+clock=1"), ("%H%M %j %Y", "3+2+1")],
)
def test_the_time_column_option_names_several(read, form, columns):
    content, times = unheaded(form)
    with pytest.raises(ReadError, match=r'`time_column`.*"1\+2\+3\+4"'):
        read("series", content, unit="W/m2")
    assert list(read("series", content, unit="W/m2", time_column=columns).data.time) == times


@pytest.mark.parametrize("columns", ["1+9", "1+", "+", "4+4", "year=4+doy=1", "a=1+b=2", "clock=1"])
def test_columns_that_make_no_date(read, columns):
    with pytest.raises(ReadError):
        read("series", unheaded("%Y %j %H%M")[0], unit="W/m2", time_column=columns)


def test_campbell_arrays_of_two_kinds_are_not_mixed(read):
    content = unheaded("101 %Y %j %H%M")[0] + unheaded("160 %Y %j %H%M", "2025-10-18T15:00")[0]
    with pytest.raises(ReadError, match="`where`: 1=101, 1=160"):
        read("series", content, column="5", unit="W/m2")


def test_the_hour_that_comes_twice(read):
    content = log(
        *(f"2025-10-26 {time}" for time in ("01:30", "02:00", "02:30", "02:00", "02:30", "03:00"))
    )
    with pytest.raises(ReadError, match="line 5: .*`timezone`"):
        read("series", content)
    time = read("series", content, timezone="Europe/Zurich").data.time
    assert time[0] == np.datetime64("2025-10-25T23:30")
    assert set(np.diff(time)) == {np.timedelta64(30, "m")}


def test_offsets_that_change_within_a_log(read):
    time = read("series", log("2025-03-30T01:59+01:00", "2025-03-30T03:00+02:00")).data.time
    assert list(time) == instants("2025-03-30T00:59", "2025-03-30T01:00")


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (("2025-03-30 01:30", "2025-03-30 02:30"), "line 3: .*did not exist"),
        (("2025-10-26 01:30", "2025-10-26 02:30"), "line 3: .*came twice"),
        (("2025-02-28 10:00", "2025-02-30 10:00"), "line 3: .*not a date"),
        (("2025-02-28 10:00Z", "2025-02-28 11:00"), "line 3: .*lacks the offset"),
        (("10:00", "11:00"), "no column of dates"),
    ],
)
def test_times_that_cannot_be_placed(read, times, message):
    with pytest.raises(ReadError, match=message):
        read("series", log(*times), timezone="Europe/Zurich")


def test_campbell_volts_with_a_sensitivity(read):
    content = """\
        "TOA5","roof","CR300"
        "TIMESTAMP","RECORD","CHP1","Batt"
        "TS","RN","mV","Volts"
        "","","Avg","Smp"
        "2025-10-08 23:58:00",0,8.08,12.1
        "2025-10-08 23:59:00",1,"NAN",12.2
        "2025-10-08 24:00:00",2,4.04,12.3
        "2025-10-09 00:01:00",3,-7999,12.3
    """
    with pytest.raises(ReadError, match="`sensitivity`"):
        read("series", content, column="CHP1")
    series = read("series", content, column="CHP1", sensitivity="8.08 µV/(W/m2)").data
    assert magnitude(series.values, "W/m2") == pytest.approx(
        [1000, np.nan, 500, np.nan], nan_ok=True
    )
    assert series.time[2] == np.datetime64("2025-10-09T00:00")


def test_smart_explorer_channels(read):
    content = """\
        sep=;
        .text;Smart Explorer
        .sts;2025-10-08;07:05:59;01;Ready;8.5
        .sts;2025-10-08;07:05:59;02;Ready;9.1
        .data.hdr;Channels;#;Ch.1;Ch.1;Ch.10;Ch.10;
        .data.hdr;Date;Time;Radiation;Temperature;Radiation;Temperature;
        .data.hdr;;;I (W/m2);T (K);I (W/m2);T (K);
        .data;2025-10-08;07:06:00;786.9;285.05;779.1;284.45;
        .data;2025-10-08;07:06:01;;;;;
        .data;2025-10-08;07:06:02;787.0;285.05;779.2;284.45;
    """
    values = read("series", content, column="Ch.1").data.values.magnitude
    assert values == pytest.approx([786.9, np.nan, 787.0], nan_ok=True)


LABVIEW = (
    "LabVIEW Measurement\t\nDecimal_Separator\t,\n***End_of_Header***\n\nSamples\t3\t\n"
    "Y_Unit_Label\tVolts\t\nX_Dimension\tTime\t\nX0\t0,0E+0\t\nDelta_X\t5,0E-1\t\n"
    "***End_of_Header***\nX_Value\tCell\tComment\n\t998,5\n\t1001,25\n\t999\n"
)


@pytest.mark.parametrize(
    ("content", "options", "seconds"),
    [
        ("t (ms),E\n100,998.5\n600,1001.25\n1100,999\n", {}, [0, 0.5, 1]),
        ("0,998.5\n1,1001.25\n2,999\n", {"time_unit": "min"}, [0, 60, 120]),
        ("0,998.5\n1,1001.25\n2,999\n", {}, None),
        ("time,E\n23:59:59,998.5\n00:00:00,1001.25\n00:00:01,999\n", {}, [0, 1, 2]),
        ("E\n998,5\n1001,25\n999\n", {"sample_rate": "2 Hz"}, [0, 0.5, 1]),
        ("Voltage(V)\tCurrent(A)\n0\t-998.5\n0\t-1001.25\n0\t-999\n", {}, None),
        (LABVIEW, {}, [0, 0.5, 1]),
    ],
)
def test_traces(read, content, options, seconds):
    trace = read("trace", content, **options).data
    assert list(trace.values.magnitude) == [998.5, 1001.25, 999]
    assert (None if trace.time is None else list(magnitude(trace.time, "s"))) == seconds


def test_readings_that_share_a_time_are_not_thinned(read):
    with pytest.raises(ReadError, match="line 3: .*`sample_rate`"):
        read("trace", "time,E\n10:00:00,1000\n10:00:00,900\n10:00:01,1000\n")
