import io
import random
import sys

import numpy as np
import pytest
from nptdms import ChannelObject, RootObject, TdmsWriter

from sunproof.errors import ReadError
from sunproof.units import magnitude

VOLTS = np.array([2.0, 2.1, 1.9, 2.05], dtype=np.float32)
START = np.datetime64("2026-03-04T10:00:00")


def channel(group="run", name="Dev1/ai0", values=VOLTS, **properties):
    return ChannelObject(group, name, values, {"unit_string": "Volts", **properties})


def tdms(*segments):
    stream = io.BytesIO()
    with TdmsWriter(stream) as writer:
        for segment in segments:
            writer.write_segment(segment)
    return stream.getvalue()


def test_a_waveform_in_two_segments(read):
    root = RootObject({"DUT ID": "cell 7", "Author": "A. Person", "Instrument": "USB-9"})
    content = tdms([root, channel(wf_increment=1e-4, wf_start_time=START)], [channel()])
    reading = read("trace", content)
    assert list(magnitude(reading.data.values, "V")) == [2.0, 2.1, 1.9, 2.05] * 2
    assert magnitude(reading.data.time, "s") == pytest.approx(np.arange(8) * 1e-4)
    facts = {"date": "2026-03-04T10:00:00+00:00", "instrument": "USB-9", "item": "cell 7"}
    assert reading.header == facts


@pytest.mark.parametrize(
    "properties", [{}, {"wf_increment": 1.0}, {"wf_increment": 0.5, "wf_xunit_string": "Hz"}]
)
def test_a_step_that_is_no_time(read, properties):
    assert read("trace", tdms([channel(**properties)])).data.time is None


def test_a_dated_log(read):
    log = channel(values=VOLTS * 400, unit_string="W/m^2", wf_increment=60.0, wf_start_time=START)
    series = read("series", tdms([log])).data
    assert (series.time[-1], series.utc) == (np.datetime64("2026-03-04T10:03"), True)


def test_a_group_is_chosen_like_a_sheet(read):
    content = tdms([channel("dark", values=VOLTS / 10), channel("lit", "0")])
    with pytest.raises(ReadError, match="which group.*`sheet`: 'dark', 'lit'"):
        read("trace", content)
    assert read("trace", content, sheet="LIT").data.values.magnitude[0] == 2


def test_channels_at_different_rates_are_read_apart(read):
    content = tdms([channel(name="a", wf_increment=0.001), channel(name="b", wf_increment=0.002)])
    with pytest.raises(ReadError, match="'run/a', 'run/b'"):
        read("trace", content)
    assert magnitude(read("trace", content, sheet="run/b").data.time, "s")[1] == 0.002


def test_a_file_that_is_cut_off_anywhere_in_a_segment(read):
    first, content = tdms([channel()]), tdms([channel()], [channel()])
    for size in set(range(4, len(content), 3)) - {len(first)}:
        with pytest.raises(ReadError, match="cut off"):
            read("trace", content[:size])


def test_a_scaling_that_cannot_be_applied(read, capfd):
    scale = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Unheard of"}
    with pytest.raises(ReadError, match="cannot be read in full.*Unheard of"):
        read("trace", tdms([channel(**scale)]))
    assert not capfd.readouterr().err


def test_damage_gives_no_traceback(read):
    whole, pick, refused = (
        tdms([channel(wf_increment=1.0, wf_start_time=START)]),
        random.Random(1),
        0,
    )
    for _ in range(200):
        content = bytearray(whole)
        content[pick.randrange(4, len(whole))] = pick.randrange(256)
        try:
            read("trace", bytes(content))
        except ReadError:
            refused += 1
    assert refused > 50


def test_the_extra_is_named(read, monkeypatch):
    content = tdms([channel()])
    monkeypatch.setitem(sys.modules, "nptdms", None)
    with pytest.raises(ReadError, match=r"sunproof\[tdms\]"):
        read("trace", content)
