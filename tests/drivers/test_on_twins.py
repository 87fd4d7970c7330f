import inspect

import numpy as np
import pytest
from seabreeze.spectrometers import Spectrometer

from sunproof._twin.instruments.spectrometer import Spectrometer as StandIn
from sunproof.errors import InstrumentError
from sunproof.units import magnitude, quantity


def test_connecting_lights_and_moves_nothing(open_rig):
    rig = open_rig("xenon")
    for role in rig.file.bindings:
        rig.role(role)
    assert not rig.twin.simulator.lamps.struck_at
    assert rig.twin.simulator.carriage.target == (-130, -130)


def test_the_stage_returns_only_on_arrival(open_rig):
    rig = open_rig("xenon")
    rig.role("stage").move_to(quantity(-5, "cm"), quantity(-0.2, "m"))
    assert [magnitude(mm, "mm") for mm in rig.role("stage").position()] == [-50, -200]
    assert rig.clock.seconds() >= rig.twin.simulator.carriage.arrival


def test_closing_leaves_the_lamp_and_the_output_off(open_rig):
    rig = open_rig("xenon", 'roles.source_meter.compliance = "1 mA"')
    rig.role("lamp").switch_on()
    with pytest.raises(InstrumentError, match="clamped"):
        rig.role("source_meter").measure_current(quantity(0, "V"))
    assert rig.twin.simulator.lamps.struck_at
    assert rig.close() == []
    assert not rig.twin.simulator.lamps.struck_at
    assert not rig.twin.instruments["twin:source-meter"].output


def test_one_dead_instrument_does_not_keep_the_others_from_safety(open_rig):
    rig = open_rig("xenon", 'roles.lamp.timeout = "0.05 s"')
    rig.role("lamp").switch_on()
    rig.role("source_meter")
    rig.twin.instruments["twin:source-meter"].output = True
    rig.twin.instruments["twin:relays"].feed = lambda _: b""
    (problem,) = rig.close()
    assert "lamp MAY NOT BE SAFE" in problem
    assert not rig.twin.instruments["twin:source-meter"].output


@pytest.mark.parametrize(
    "dialect",
    ["", 'twin.rooftop.tracker_checksum=true\n[roles.tracker]\nchecksum=true\npassword="65535"'],
)
def test_the_tracker_is_left_tracking(open_rig, dialect):
    rig = open_rig("rooftop", dialect)
    rig.role("tracker").track_sun()
    assert rig.role("tracker").is_tracking()
    rig.role("tracker").point_at(quantity(180, "deg"), quantity(45, "deg"))
    assert not rig.role("tracker").is_tracking()
    rig.clock.sleep(3600)  # long enough for the unlocking to lapse
    assert rig.close() == []
    assert rig.twin.instruments["twin:tracker"].function == "4"


def test_a_wavelength_that_the_head_refuses_is_noticed(open_rig):
    meter = open_rig("rooftop").role("fiber_radiometer")._meter
    with pytest.raises(InstrumentError, match="is set to 635 nm, not 1550 nm"):
        meter.set_wavelength(quantity(1.55, "µm"))


def test_the_first_spectrum_after_a_change_is_discarded(open_rig):
    rig = open_rig("xenon")
    rig.role("lamp").switch_on()
    rig.clock.sleep(600)
    first, second = (rig.role("spectrometer").read_counts().values.magnitude for _ in range(2))
    assert np.mean(first) == pytest.approx(np.mean(second), rel=0.005)


def test_the_spectrometers_stand_in_has_the_interface_of_seabreeze():
    for name in (name for name in vars(StandIn) if not name.startswith("_")):
        ours, theirs = getattr(StandIn, name), getattr(Spectrometer, name)
        assert callable(ours) == callable(theirs), name
        if callable(ours):
            ours, theirs = (set(inspect.signature(f).parameters) - {"self"} for f in (ours, theirs))
            assert ours == theirs, name


def test_a_serial_port_over_the_network_opens_as_pyvisa_names_it_on_windows(open_rig, monkeypatch):
    monkeypatch.setattr("pyvisa_py.serial.IS_WIN", True)
    rig = open_rig("xenon")
    rig.identify("stage")
    assert rig.twin.serve("twin:stage").startswith("ASRLsocket://")
    assert "grbl" in rig.instruments["stage"].identity.lower()
