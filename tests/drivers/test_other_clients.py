"""The twins, spoken to by clients that other people wrote for the real instruments."""

import inspect

import minimalmodbus
import nidaqmx
import pytest
import serial
from pymeasure.instruments.keithley import Keithley2400, Keithley2450
from pymeasure.instruments.thorlabs import ThorlabsPM100USB
from solys2.solys2 import Solys2, SolysFunction
from zaber.serial import AsciiDevice, AsciiSerial

from sunproof._twin.instruments.ni_module import NiModule

ISC = 0.1545  # the modelled cell's 38.6 mA/cm² over 4 cm², to within the lamp's mismatch


@pytest.fixture
def xenon(open_rig):
    twin = open_rig("xenon").twin
    twin.simulator.lamps.light(1)
    twin.clock.sleep(600)
    return twin


@pytest.fixture
def rooftop(open_rig):
    twin = open_rig("rooftop").twin
    twin.rooftop.axes.aim(None)
    twin.clock.sleep(600)
    return twin


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    ("client", "address", "ending"),
    [(Keithley2400, "twin:source-meter", "\r"), (Keithley2450, "twin:2450", "\n")],
)
def test_pymeasure_reads_a_cell(xenon, client, address, ending):
    meter = client(
        xenon.serve(address), visa_library="@py", read_termination=ending, write_termination=ending
    )
    meter.reset()
    meter.source_mode, meter.compliance_current, meter.source_voltage = "voltage", 0.5, 0.1
    meter.measure_current()
    meter.enable_source()
    assert (meter.source_voltage, meter.compliance_current) == (0.1, 0.5)
    assert meter.current == pytest.approx(-ISC, rel=0.1)
    meter.disable_source()
    assert (meter.source_enabled, meter.check_errors()) == (False, [])
    meter.adapter.close()


def test_pymeasure_reads_the_power_meter(rooftop):
    meter = ThorlabsPM100USB(rooftop.serve("twin:pm100"), visa_library="@py", read_termination="\n")
    meter.wavelength = 635
    assert (meter.sensor_name, meter.wavelength, meter.wavelength_max) == ("S140C", 635, 1100)
    assert meter.power == pytest.approx(rooftop.rooftop.indicated_watts(635), rel=0.005)
    meter.adapter.close()


def test_the_solys2_package_drives_the_tracker(rooftop):
    host, port = rooftop.serve("twin:tracker").split("::")[1:3]
    tracker = Solys2(host, int(port))
    assert tracker.get_location_pressure()[:2] == (37.41, -6.01)
    tracker.set_function(SolysFunction.STANDARD_OPERATION)
    tracker.home()
    tracker.set_azimuth(140)
    tracker.set_zenith(35)
    rooftop.clock.sleep(100)
    assert tracker.get_current_position()[:2] == (140, 35)
    tracker.close()


def test_minimalmodbus_reads_the_sensors_and_switches_a_relay(rooftop):
    def device(address):
        return minimalmodbus.Instrument(serial.serial_for_url(rooftop.serve(address), timeout=2), 1)

    shp1, cell, relays = map(device, ("twin:smart-bus", "twin:cell", "twin:relays"))
    assert shp1.read_register(5, functioncode=4, signed=True) == pytest.approx(
        rooftop.rooftop.second_pyrheliometer(), abs=2
    )
    assert cell.read_register(0, 1, functioncode=4) == pytest.approx(
        rooftop.rooftop.cell()[0], abs=0.06
    )
    relays.write_bit(2, 1)
    assert relays.read_bits(0, 4, functioncode=1) == [0, 0, 1, 0]


def test_zaber_serial_moves_the_stage(xenon):
    with AsciiSerial(
        xenon.serve("twin:zaber").removeprefix("ASRL").removesuffix("::INSTR")
    ) as port:
        axis = AsciiDevice(port, 1).axis(1)
        assert axis.send("move abs 1000").reply_flag == "RJ"
        for command in ("home", "move abs 60000"):
            assert axis.send(command).device_status == "BUSY"
            xenon.clock.sleep(10)
        assert (axis.get_status(), axis.get_position()) == ("IDLE", 60000)
    assert xenon.simulator.carriage.target[0] == -200


def test_the_ni_stand_in_has_the_interface_of_nidaqmx():
    owners = {
        "add_ai_voltage_chan": nidaqmx.task.collections.AIChannelCollection,
        "cfg_samp_clk_timing": nidaqmx.task.Timing,
        "read": nidaqmx.Task,
    }
    for name, owner in owners.items():
        ours, theirs = (
            set(inspect.signature(getattr(it, name)).parameters) for it in (NiModule, owner)
        )
        assert ours <= theirs, name
    assert set(vars(NiModule.devices[0])) <= set(dir(nidaqmx.system.Device))
    assert set(NiModule.constants.TerminalConfiguration) <= set(
        nidaqmx.constants.TerminalConfiguration.__members__
    )
    assert issubclass(nidaqmx.errors.DaqNotFoundError, nidaqmx.errors.Error)
