"""Where a trace's times come from. Each sample is made up, in a layout seen in public files."""

import numpy as np
import pytest

from sunproof.errors import ReadError
from sunproof.units import magnitude, unit_symbol

VALUES = [2.0, 2.01, 2.2, 1.99, 2.02, 2.03, 1.98, 2.04, 2.05, 1.97, 2.06, 1.96]


def rows(form, step=1e-4):
    return "".join(
        form.format(i=i, n=i + 1, t=i * step, ms=i * step * 1e3, v=v, w=v + 1) + "\n"
        for i, v in enumerate(VALUES)
    )


def beside(settings, form, above=()):
    cells = [*above, *rows(form).splitlines()]
    padded = settings + [",,"] * len(cells)
    return "".join(f"{left},{right}\n" for left, right in zip(padded, cells, strict=False))


def seconds(trace):
    return None if trace.time is None else magnitude(trace.time, "s")


TEKTRONIX = [
    *("Record Length,1.200000e+01,", "Sample Interval,1.000000e-04,", "Trigger Point,0.0e+00,"),
    *(",,", "Source,CH1,", "Vertical Units,V,", "Horizontal Units,s,", "Model Number,TDS9,"),
    "Serial Number,C01,",
]
SIGLENT = (
    "Record Length,Analog:12\nSample Interval,CH1:0.0001000\nVertical Units,CH1:V,,,\n"
    "Horizontal Units,us,,,\nModel Number,SDS9,,,\nSource,CH1\nSecond,Volt\n"
)
YOKOGAWA = (
    '"Header Size",9\n"Model Name","DLM9"\n"TraceName","CH1"\n"BlockSize",12\n"VUnit","V"\n'
    '"HResolution",1.000000E-04\n"HUnit","s"\n"Date","2026/03/04"\n"Time","10:00:01.25"\n\n'
)
LECROY = (
    "LECROYWR9,123,Waveform\nSegments,1,SegmentSize,12\nSegment,TrigTime,TimeSinceSegment1\n"
    "#1,04-Mar-2026 10:00:01,0   \nTime,Ampl\n"
)
RIGOL = "X,CH1,Start,Increment,\nSequence,Volt,-6.0e-04,1.000000e-04\n" + rows("{i},{v},")
SCOPES = {
    "Tektronix, settings beside": (beside(TEKTRONIX, " {t:.6f},  {v},"), "V"),
    "Tektronix, with units": (
        beside(['"Record Length",12,"Points"', '"Sample Interval",1e-4,s'], "{t:e},{v}"),
        "",
    ),
    "Tektronix, settings above": (
        "Model,MSO9\nHorizontal Units,s\nSample Interval,0.0001\nRecord Length,12\n"
        "Vertical Units,V\nLabel,\nTIME,CH1\n" + rows("{t:e},{v}"),
        "V",
    ),
    "Tektronix, rounded by a spreadsheet": (
        "Sample Interval,1E-04\nRecord Length,1.2e+01\nHorizontal Units,s\n,\nTIME,CH4\n"
        + rows("{t:.3f},{v}"),
        "",
    ),
    "Siglent": (SIGLENT + rows(" {t:.6f},{v}"), "V"),
    "Siglent, settings beside": (
        beside(
            ["Record Length,12,", "Sample Interval,CH1:0.0001,", "Vertical Unit,CH1:V,"],
            "{t:.5f},{v}",
            ["Source,CH1", "Second,Volt"],
        ),
        "V",
    ),
    "Rigol": (RIGOL, "V"),
    "Rigol, one line": ("CH1V,t0 =-2.0e-03, tInc = 1.0e-04,\n" + rows("{v},,"), "V"),
    "Rigol, with times": ("Time(s),CH1(V),t0 = 0s, tInc = 1e-04s,\n" + rows("{t:e},{v},,"), "V"),
    "Keysight": ("x-axis,1\nsecond,Volt\n" + rows("{t:+.4E},{v:+.5E}"), "V"),
    "LeCroy": (LECROY + rows("{t:g},{v}"), ""),
    "LeCroy, spaces": ((LECROY + rows("{t:g},{v}")).replace(",", " "), ""),
    "Yokogawa": (YOKOGAWA + rows(",{v:E},"), "V"),
    "Yokogawa, with times": (YOKOGAWA + rows("{t:E},{v:E},"), "V"),
    "PicoScope": ("Time,Channel A\n(ms),(V)\n\n" + rows("{ms:.3f},{v}"), "V"),
    "Digilent": (
        "#Digilent WaveForms Oscilloscope Acquisition\n#Sample rate: 1e+04Hz\n\n"
        "Time (s),Channel 1 (V)\n" + rows("{t:g},{v}"),
        "V",
    ),
    "Saleae": ("Time [s],Channel 0\n" + rows("{t:.9f},{v}"), ""),
}


@pytest.mark.parametrize("scope", SCOPES)
def test_oscilloscopes(read, scope):
    content, unit = SCOPES[scope]
    reading = read("trace", content)
    assert list(reading.data.values.magnitude) == VALUES
    assert seconds(reading.data) == pytest.approx(np.arange(12) * 1e-4)
    assert (unit_symbol(reading.data.values), reading.warnings) == (unit, ())


def test_a_channels_number_is_not_a_columns(read):
    content = "x-axis,1,2\nsecond,Volt,Volt\n" + rows("{t:E},{v},{w}")
    assert read("trace", content, column="2").data.values.magnitude[0] == 2
    assert read("trace", content, column="CH2").data.values.magnitude[0] == 3


def test_two_channels_with_their_settings_beside_them(read):
    one, two = (beside(TEKTRONIX, form).splitlines() for form in ("{t:e},{v},", "{t:e},{w},"))
    content = "".join(f"{a},{b}\n" for a, b in zip(one, two, strict=True))
    with pytest.raises(ReadError, match="which column"):
        read("trace", content)
    trace = read("trace", content, column="11").data
    assert (trace.values.magnitude[0], seconds(trace)[-1]) == (3, pytest.approx(11e-4))


def test_a_short_record_is_remarked_on(read):
    content = SIGLENT.replace(":12", ":1400") + rows("{t:.6f},{v}")
    assert "announces 1400 samples and has 12" in read("trace", content).warnings[0]


@pytest.mark.parametrize(
    ("header", "step"),
    [
        ("Sample rate: 10 kHz", 1e-4),
        ("# dt = 1 ms", 1e-3),
        ("Sampling frequency (Hz),2500", 4e-4),
        ("SampleInterval\t0.5\ts", 0.5),
        ("sample_rate_Hz=20", 0.05),
        ("Sample rate: 2 MS/s", 5e-7),
        ("Sample rate: 10", None),
        ("Sample rate: 0 Hz", None),
        ("Sample rate: 10,000 Hz", None),
        ("Scan rate: 100 mV/s", None),
        ("Integration time: 10 ms", None),
        ("Sample rate: 10 kHz\nAverages: 100", None),
        ("Sample rate: 10 kHz\nLogging interval: 1 s", None),
    ],
)
@pytest.mark.parametrize("table", ["E\n" + rows("{v}"), "Sample,E\n" + rows("{n},{v}")])
def test_a_time_base_in_the_header(read, header, step, table):
    trace = read("trace", f"{header}\n\n{table}").data
    assert list(trace.values.magnitude) == VALUES
    assert trace.time is None if step is None else np.allclose(np.diff(seconds(trace)), step)


def test_sample_numbers_are_not_seconds(read):
    assert seconds(read("trace", RIGOL, time_unit="s").data)[-1] == pytest.approx(11e-4)
    bare = read("trace", "dt = 2 ms\n" + rows("{i},{v}"), time_unit="s")
    assert seconds(bare.data)[-1] == pytest.approx(0.022)
    for heading in ("Sequence", "Sample", "Index", "Scan", "Sample No.", "Reading #"):
        reading = read("trace", f"{heading},E\n" + rows("{n},{v}"), time_unit="s")
        assert reading.data.time is None
        assert "`sample_rate`" in reading.warnings[0]
    assert "`time_unit`" not in read("trace", rows("{i},{v}")).warnings[0]


def test_samples_that_were_left_out_keep_their_time(read):
    assert seconds(read("trace", RIGOL.replace("3,1.99,\n", "")).data)[3] == pytest.approx(4e-4)


STAMP = "2026-03-04 10:00:{i:02}"


@pytest.mark.parametrize(
    ("headings", "form"),
    [
        ("t (s),t (ms),E", "{t},{ms},{v}"),
        ("Integration time (ms),Time (s),E", "2{i},{t},{v}"),
        ("Delay (s),Elapsed (s),E", "0.1,{t},{v}"),
        ("Start (s),Time (s),E", "5,{t},{v}"),
        ("Scan,Stamp,Elapsed (s),E", "{n}," + STAMP + ",{t},{v}"),
        ("Stamp,Time,E", STAMP + ",{ms},{v}"),
        ("Stamp,Time (s),E", "2026-03-04 10:00,{t},{v}"),
        ("Start,Stamp,E", "2026-03-04 09:00:00," + STAMP + ",{v}"),
        ("Local,Other,E", STAMP + ",2026-03-04 11:00:{i:02},{v}"),
        ("Stamp,E", "03/04/2026 10:00:{i:02}:370,{v}"),
        ("Stamp,E", "59:{i:02}.5,{v}"),
        ("Time (mm:ss),E", "12:{i:02},{v}"),
        ("Hour,Minute,Second,E", "10,5,{i},{v}"),
        ("Date,Time (s),E", "2026-03-04,{i},{v}"),
        ("Exposure time (s),E", "{t},{v}"),
        ("second,E", "{t},{v}"),
        ("", "17726184{i:02}.25,{v}"),
        ("timestamp,E", "17726184{i:02}250,{v}"),
        ("time,E", "202603041000{i:02},{v}"),
        ("", "2026,3,4,10,0,{i},{v}"),
    ],
)
@pytest.mark.parametrize("options", [{}, {"sample_rate": "1 Hz"}])
def test_times_are_found_and_never_offered_as_readings(read, headings, form, options):
    trace = read("trace", f"{headings}\n{rows(form, 1)}", **options).data
    assert list(trace.values.magnitude) == VALUES
    assert seconds(trace) == pytest.approx(range(12))


def test_a_temperature_is_not_a_time(read):
    warming = [20, 21.5, 24, 28, 29, 33, 36, 38.5, 41, 42, 44, 45]
    content = "T,E\n" + "".join(f"{t},{v}\n" for t, v in zip(warming, VALUES, strict=True))
    assert read("trace", content, column="E", time_unit="s").data.time is None


def test_a_column_t_in_degrees(read):
    content = "T (°C),Time (s),E (W/m2)\n" + rows("25,{t},{v}")
    assert seconds(read("trace", content).data)[1] == 1e-4


def test_stamps_to_the_minute_beside_a_short_run(read):
    content = "Stamp,Time (s),E\n" + "".join(f"10:0{i // 5},{i},{900 + i}\n" for i in range(9))
    assert seconds(read("trace", content).data)[-1] == 8


def test_clocks_that_disagree_are_asked_about(read):
    content = "Stamp,Time (s),E\n" + rows(STAMP + ",{t},{v}", 0.1)
    with pytest.raises(ReadError, match="which column holds the times.*`time_column`: 2 .*, 1"):
        read("trace", content)
    for column, last in (("1", 11), ("2", 1.1)):
        assert seconds(read("trace", content, time_column=column).data)[-1] == pytest.approx(last)


def test_a_counter_of_microseconds_is_not_unix_time(read):
    assert read("trace", "time,E\n" + rows("15000{i:02}000,{v}")).data.time is None


def test_times_too_coarse_for_the_rate(read):
    content = "time,E\n" + "".join(f"10:00:{i // 4:02},{900 + i % 7}\n" for i in range(3, 22))
    reading = read("trace", content)
    assert seconds(reading.data) == pytest.approx(np.arange(19) / 4)
    assert "share a time" in reading.warnings[0]


def test_channels_that_are_read_in_turn_are_not_spread(read):
    content = "time,gain,E\n" + "".join(f"10:00:{i // 2:02},{i % 2},{900 + i}\n" for i in range(20))
    with pytest.raises(ReadError):
        read("trace", content, column="E")
