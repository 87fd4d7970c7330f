"""Drivers against replies taken from vendors' documents and other people's drivers."""

import struct

import pytest
from pymodbus.framer import FramerRTU
from sunproof.drivers.solys import with_checksum

from sunproof.errors import InstrumentError
from sunproof.units import magnitude, quantity

KEITHLEY = {
    b"*IDN?": b"KEITHLEY INSTRUMENTS INC.,MODEL 2400,1248014,C30   Mar 17 2006 09:29:29/A02\n",
    b"SYST:ERR?": b'0,"No error"\n',
    b":SENS:CURR:PROT?": b"1.000000E+00\n",
    b":SYST:RSEN?": b"1\n",
    b":SOUR:VOLT?": b"0.000000E+00\n",
}
DAQ = {b"*IDN?": b"HEWLETT-PACKARD,34970A,0,13-2-2\r\n", b"SYST:ERR?": b'+0,"No error"\r\n'}
DAQ_READ = b"ROUT:SCAN (@101);:READ?"


def keithley(scripted, reading):
    meter, script = scripted(
        "keithley-2400",
        "source_meter",
        KEITHLEY | {b":READ?": reading, b":OUTP?": [b"1\n", b"0\n"]},
        compliance="1 A",
    )
    meter.connect()
    meter.prepare()
    return meter, script


def test_a_lit_cell_gives_a_positive_current(scripted):
    meter, _ = keithley(scripted, b"-1.203000E-01,+2.150800E+04\n")
    assert magnitude(meter.measure_current(quantity(0, "mV")), "mA") == pytest.approx(120.3)


@pytest.mark.parametrize(
    ("reading", "message"),
    [
        (b"-1.0E-01,+2.151600E+04\n", "clamped"),
        (b"-1.0E-01,+8.704400E+04\n", "clamped"),
        (b"+9.9E37,+2.150800E+04\n", "over range"),
        (b"-1.0E-01\n", "unexpected reply"),
        (b"", "no reply"),
    ],
)
def test_an_unusable_current_is_an_error(scripted, reading, message):
    meter, _ = keithley(scripted, reading)
    with pytest.raises(InstrumentError, match=message):
        meter.measure_current(quantity(0, "V"))


def test_the_wrong_model_is_not_configured(scripted):
    meter, script = scripted("keithley-2400", "source_meter", DAQ, compliance="1 A")
    with pytest.raises(InstrumentError, match="is not a MODEL 2400"):
        meter.connect()
    assert script.heard == [b"*IDN?"]


def test_a_refused_setting_stops_the_driver(scripted):
    replies = DAQ | {b"SYST:ERR?": b'-113,"Undefined header"\r\n'}
    daq, _ = scripted("keysight-34970a", "detector", replies, channel=101)
    daq.connect()
    with pytest.raises(InstrumentError, match="Undefined header"):
        daq.prepare()


@pytest.mark.parametrize(
    "reply", [b"+8.0E-03,102\r\n", b"+9.90000000E+37,101\r\n", b"nan,101\r\n", b"8\xff,101\r\n"]
)
def test_the_scanner_gives_its_channels_reading_or_none(scripted, reply):
    daq, script = scripted(
        "keysight-34970a", "detector", DAQ | {DAQ_READ: b"+8.01230000E-03,101\r\n"}, channel=101
    )
    daq.connect()
    daq.prepare()
    assert magnitude(daq.read_voltage(), "mV") == pytest.approx(8.0123)
    script.replies[DAQ_READ] = reply
    with pytest.raises(InstrumentError):
        daq.read_voltage()


def test_the_relay_board_gets_waveshares_frame(scripted):
    on = bytes.fromhex("01 05 00 00 FF 00 8C 3A")
    read, off = bytes.fromhex("01 01 00 00 00 01 FD CA"), bytes.fromhex("01 01 01 00 51 88")
    lamp, script = scripted(
        "modbus-relay",
        "lamp",
        {on: on, read: off},
        "socket://127.0.0.1:{}",
        relays=[0],
        stagger="0 s",
    )
    lamp.connect()
    with pytest.raises(InstrumentError, match="relay 0 did not switch on"):
        lamp.switch_on()
    script.replies[on] = bytes.fromhex("01 85 03 02 91")
    with pytest.raises(InstrumentError, match="exception 3"):
        lamp.switch_on()


@pytest.mark.parametrize(
    "framed", ["CP M", "IS D", "VE E", "PW 65535 ^^U", "NO G ^~", "CP 180.0000 45.0000 /"]
)
def test_solys_checksums(framed):
    assert with_checksum(framed.rpartition(" ")[0]) == framed


@pytest.mark.parametrize("ending", [b"\r", b"\n", b"\r\n"])
def test_solys_skips_stale_replies_whatever_ends_them(scripted, ending):
    replies = {b"VE": b"VE 1\n", b"CP": b"PO\nCP -134.75 75.8520\n", b"IS": b"IS 00018234\n"}
    tracker, _ = scripted(
        "solys", "tracker", {k: v.replace(b"\n", ending) for k, v in replies.items()}
    )
    tracker.connect()
    assert [magnitude(angle, "deg") for angle in tracker.pointing()] == [225.25, 75.852]
    assert tracker.is_tracking()


@pytest.mark.parametrize(
    ("registers", "expected"), [((10000, 200), (1000, -5)), ((15000, 500), None), ((9, 0), None)]
)
def test_the_imt_cells_registers(scripted, registers, expected):
    reply = struct.pack(">BBB2H", 1, 4, 4, *registers)
    reply += FramerRTU.compute_CRC(reply).to_bytes(2, "big")
    request = bytes.fromhex("01 04 00 00 00 02 71 CB")
    cell, _ = scripted("imt-cell", "outdoor_cell", {request: reply}, "socket://127.0.0.1:{}")
    cell.connect()
    cell.prepare()
    if expected:
        assert tuple(it.magnitude for it in cell.read()) == expected
    else:
        with pytest.raises(InstrumentError, match="end of its range"):
            cell.read()


def test_the_smart_sensors_frame_from_its_manual(scripted):
    request = bytes.fromhex("01 04 00 02 00 08 50 0C")
    reply = bytes.fromhex("01 04 10 0001 0000 0000 03E5 03E5 0000 00F8 00EA 66 12")
    sensor, _ = scripted("kipp-smart", "pyrheliometer", {request: reply}, "socket://127.0.0.1:{}")
    sensor._type = 613
    sensor.prepare()
    assert (sensor.read_irradiance().m, sensor.read_temperature().m) == (997, 24.8)


def test_a_described_sensor_takes_a_float_with_its_low_word_first(scripted):
    def framed(message):
        return message + FramerRTU.compute_CRC(message).to_bytes(2, "big")

    high, low = struct.unpack(">2H", struct.pack(">f", 912.5))
    replies = {framed(bytes([1, 3, 0, 21, 0, 2])): framed(struct.pack(">3B2H", 1, 3, 4, low, high))}
    described = {
        "register": 21,
        "table": "holding",
        "type": "float32",
        "word_order": "low-first",
        "unit": "W/m2",
    }
    sensor, _ = scripted(
        "modbus-sensor", "pyrheliometer", replies, "socket://127.0.0.1:{}", **described
    )
    sensor.prepare()
    assert sensor.read_irradiance().m == 912.5


def test_zabers_alerts_are_passed_over_and_its_checksum_is_checked(scripted):
    axes = {name: {"device": 1, "microstep": "1 µm"} for name in "xy"}
    replies = {
        b"/1 1 0 get pos": b"!01 1 IDLE --\r\n@01 1 00 OK IDLE -- 7\r\n",
        b"/1 1 1 get pos": b"@01 1 01 OK IDLE -- 7:00\r\n",
    }
    with pytest.raises(InstrumentError, match="unexpected reply '@01 1 01"):
        scripted("zaber", "stage", replies, **axes)[0].connect()


def test_a_verasol_may_acknowledge_its_settings(scripted):
    replies = {
        b"*IDN?": b"Newport Corporation,LSS-7120,1,1\n",
        b"OUTPUT OFF": b"Ready\n",
        b"OUTPUT?": b"0\n",
    }
    lamp, _ = scripted("oriel-verasol", "lamp", replies)
    lamp.connect()
    lamp.switch_off()
    assert not lamp.is_on()


def test_a_reply_left_by_a_killed_run_is_not_taken_for_the_identity(scripted):
    daq, _ = scripted(
        "keysight-34970a", "detector", {b"*IDN?": b"+8.0E-03,101\r\n" + DAQ[b"*IDN?"]}, channel=101
    )
    assert "34970A" in daq.connect()


def test_sunproof_listens_on_loopback_only(scripted):
    lamp, _ = scripted("wavelabs-sinus", "lamp", {}, "tcp://not-loopback:{}", recipe="AM1.5G")
    with pytest.raises(InstrumentError, match="127.0.0.1 only"):
        lamp.connect()
