"""Two measuring roles on one input are refused, and those that share an instrument rightly load."""

import pytest

from sunproof._rig.file import load_rig
from sunproof.driver import Driver, DriverOptions
from sunproof.errors import InputError
from sunproof.roles import Scanner

DAQ, DMM = 'driver = "keysight-daq970a", channel = 101', 'driver = "keysight-34465a"'
KIPP = 'driver = "kipp-smart", address = "COM3"'
MODBUS = 'driver = "modbus-sensor", address = "COM3", unit = "W/m2", type = "int16"'
SCPI = 'driver = "scpi-meter", address = "COM4", model = "any", unit = "V"'


@pytest.fixture
def load(write):
    def load(first, second, kinds=("voltmeter", "voltmeter"), more=""):
        roles = zip("ab", kinds, (first, second), strict=True)
        text = "".join(
            f'roles.{name} = {{kind = "{kind}", {keys}}}\n' for name, kind, keys in roles
        )
        for name, kind in zip("ab", kinds, strict=True):
            text += f'calibration.{name}.response_time = "1 s"\n' * ("radiometer" in kind)
        return load_rig(str(write("rig.toml", text + more)))

    return load


@pytest.mark.parametrize("command", ["run", "doctor"])
@pytest.mark.parametrize(
    ("twin", "slip"),
    [
        ("xenon", "monitor.channel = 101"),
        ("xenon", "cell_thermometer.channel = 102"),
        ("xenon", 'infrared_spectrometer.address = "twin:spectrometer"'),
        ("rooftop", "test_pyrheliometer.channel = 101"),
        ("rooftop", "pyranometer.channel = 117"),
    ],
)
def test_a_slip_is_refused_before_anything_is_touched(cli, write, command, twin, slip):
    result = cli(command, "--rig", write("rig.toml", f'extends = "twin:{twin}"\nroles.{slip}'))
    assert (result.status, "reads the same input" in result.err) == (4, True)


@pytest.mark.parametrize("driver", [DAQ, DMM])
@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        ("COM3", "ASRL3::INSTR", True),
        ("/dev/ttyUSB0", "ASRL/dev/ttyUSB0::INSTR", True),
        ("TCPIP::localhost::5025::SOCKET", "tcpip0::127.0.0.1::5025::socket", True),
        ("TCPIP0::127.0.0.1::inst0::INSTR", "TCPIP::127.0.0.1::5025::SOCKET", True),
        ("GPIB0::22::INSTR", "GPIB::22", True),
        ("USB0::0x2A8D::0x0101::MY1::0::INSTR", "USB::10893::257::MY1::INSTR", True),
        ("GPIB0::22::INSTR", "GPIB1::22::INSTR", False),
        ("TCPIP::127.0.0.1::4001::SOCKET", "TCPIP::127.0.0.1::4002::SOCKET", False),
        ("TCPIP::127.0.0.1::gpib0,5::INSTR", "TCPIP::127.0.0.1::gpib0,6::INSTR", False),
    ],
)
def test_an_address_is_known_however_it_is_spelt(load, driver, one, other, is_same):
    roles = [f'{driver}, address = "{address}"' for address in (one, other)]
    if is_same:
        with pytest.raises(InputError, match=r"roles\.b: reads the same input .* roles\.a"):
            load(*roles)
    else:
        load(*roles)


@pytest.mark.parametrize(
    ("first", "same", "another", "kind"),
    [
        (KIPP, f"{KIPP}, device_id = 1, retries = 5", f"{KIPP}, device_id = 2", "radiometer"),
        (KIPP, f"{MODBUS}, register = 5", f"{MODBUS}, register = 5, device_id = 2", "radiometer"),
        (
            f"{MODBUS}, register = 5",
            f"{MODBUS}, register = 5, scale = 2",
            f"{MODBUS}, register = 6",
            "radiometer",
        ),
        (
            f'{SCPI}, query = "MEAS:VOLT? (@1)"',
            f'{SCPI}, query = "meas:volt? 10,(@1,2)"',
            f'{SCPI}, query = "MEAS:VOLT? (@2)"',
            "voltmeter",
        ),
        (
            f'{SCPI}, query = "READ?", setup = ["CHAN 1"]',
            f'{SCPI}, query = "READ?", setup = ["chan 1"], scale = 2',
            f'{SCPI}, query = "READ?", setup = ["CHAN 2"]',
            "voltmeter",
        ),
    ],
)
def test_inputs_of_one_bus_or_meter(load, first, same, another, kind):
    load(first, another, (kind, kind))
    with pytest.raises(InputError, match="same input"):
        load(first, same, (kind, kind))


def test_a_smart_sensor_gives_its_own_temperature(load):
    load(KIPP, KIPP, ("radiometer", "thermometer"))


def test_one_cell_may_be_read_slowly_and_in_bursts(load):
    meter, kinds = f'{DMM}, address = "COM3"', ("radiometer", "fast_radiometer")
    stated = 'calibration.a.sensitivity = "9 µV/(W/m2)"\ncalibration.b.sensitivity = "{} µV/(W/m2)"'
    load(meter, meter, kinds, stated.format(9))
    with pytest.raises(InputError, match="same input"):
        load(meter, meter, kinds, stated.format(100))


def test_another_package_s_lists_of_channels_are_compared():
    class Options(DriverOptions):
        channels: tuple[int, ...]
        slot: int = 1

    def read(**options):
        return set(Driver.inputs_read(Scanner, Options(**options)))

    assert read(channels=(1, 2)) & read(channels=(2, 3))
    assert not read(channels=(1, 2)) & (read(channels=(3,)) | read(channels=(1, 2), slot=2))
