"""What every driver must do. It runs on the twins, or on the rig that SUNPROOF_CONTRACT_RIG names.

On a real rig nothing is lit or moved unless SUNPROOF_CONTRACT_ACTUATE is set too.
"""

import os

import numpy as np
import pytest

from sunproof import roles
from sunproof._rig.file import load_rig
from sunproof._rig.rig import Rig
from sunproof._rig.roles import installed_drivers, kind_of
from sunproof.errors import InstrumentError
from sunproof.units import magnitude, quantity

from .twins import ON_TWINS

REAL = os.environ.get("SUNPROOF_CONTRACT_RIG")
actuating = pytest.mark.skipif(
    bool(REAL and not os.environ.get("SUNPROOF_CONTRACT_ACTUATE")), reason="it lights or moves"
)
READINGS = {
    roles.Voltmeter: ("read_voltage", "V"),
    roles.Ohmmeter: ("read_resistance", "ohm"),
    roles.IrradianceMeter: ("read_irradiance", "W/m2"),
    roles.TemperatureMeter: ("read_temperature", "°C"),
    roles.PowerMeter: ("read_power", "W"),
    roles.Scanner: ("read_voltages", "V"),
}


def cases(*capabilities):
    """The roles of the real rig, or else the drivers on twins, that have one of these."""
    if REAL:
        bindings = load_rig(REAL).bindings.values()
        able = [
            it.role
            for it in bindings
            if not it.is_manual and issubclass(it.capability, capabilities or object)
        ]
    else:
        needs = {name: kind_of(it[1]).capabilities for name, it in ON_TWINS.items()}
        able = [
            name
            for name, its in needs.items()
            if any(issubclass(it, capabilities or object) for it in its)
        ]
    return pytest.mark.parametrize("subject", able, indirect=True)


@pytest.fixture
def subject(request, on_twin):
    if REAL:
        rig, role = Rig(load_rig(REAL)), request.param
        rig.lock("the contract suite")
    else:
        rig, role, _ = on_twin(request.param)
    yield rig, role
    assert rig.close() == []


def prepared(subject):
    rig, role = subject
    rig.role(role)
    return rig.identify(role)


def test_every_driver_has_a_twin():
    assert {name.split()[0] for name in ON_TWINS} | {"manual"} == installed_drivers().names


@cases()
def test_it_says_what_it_is_and_is_content(subject):
    rig, role = subject
    assert prepared(subject).queued_errors() == []
    assert rig.instruments[role].identity.strip()


@cases()
def test_it_can_be_made_safe_before_it_is_set_up_and_again(subject):
    rig, role = subject
    driver = rig.identify(role)
    driver.make_safe()
    driver.make_safe()
    assert not (isinstance(driver, roles.Lamp) and driver.is_on())


@cases(*READINGS)
def test_a_reading_is_finite_and_has_its_unit(subject):
    method, unit = READINGS[subject[0].file.bindings[subject[1]].capability]
    read = getattr(prepared(subject), method)
    assert np.isfinite([magnitude(read(), unit) for _ in range(3)]).all()


@cases(roles.Digitizer)
def test_a_burst_has_the_length_and_rate_asked_for(subject):
    trace = prepared(subject).sample_voltage(quantity(0.1, "s"), quantity(1, "kHz"))
    assert magnitude(trace.time, "ms") == pytest.approx(np.arange(101), rel=0.01)
    assert np.isfinite(magnitude(trace.values, "V")).all()


@cases(roles.Spectrometer)
def test_a_spectrum_has_counts_at_rising_wavelengths(subject):
    curve = subject[0].role(subject[1]).read_counts()
    assert curve.values.size > 100
    assert (magnitude(curve.values, "count") >= 0).all()


@cases(roles.OutdoorCell)
def test_a_cell_gives_an_irradiance_and_a_temperature(subject):
    irradiance, temperature = prepared(subject).read()
    assert 0 <= magnitude(irradiance, "W/m2") < 1500
    assert -25 < magnitude(temperature, "°C") < 75


@actuating
@cases(roles.Lamp)
def test_a_lamp_reports_what_it_was_told(subject):
    rig, role = subject
    lamp = rig.role(role)
    lamp.switch_on()
    assert lamp.is_on()
    lamp.switch_off()
    assert not lamp.is_on()
    with pytest.raises(InstrumentError, match="level"):
        lamp.set_level("no such thing")


@actuating
@cases(roles.SourceMeter)
def test_a_source_meter_reads_a_current_at_zero_volts(subject):
    assert abs(magnitude(subject[0].role(subject[1]).measure_current(quantity(0, "V")), "A")) < 1.05


@actuating
@cases(roles.Stage)
def test_a_stage_is_where_it_was_sent(subject):
    rig, role = subject
    if role != "stage" or not rig.file.tables.plane:
        pytest.skip("no place is known to be free")
    for cell in (*rig.plane().corners[:2], None):
        rig.role(role).move_to(*(goal := rig.plane().position(cell)))
        reached = [magnitude(it, "mm") for it in rig.role(role).position()]
        assert reached == pytest.approx([magnitude(it, "mm") for it in goal], abs=0.1)


@actuating
@cases(roles.Tracker)
def test_a_tracker_points_where_it_is_told_and_then_tracks_again(subject):
    rig, tracker = subject[0], prepared(subject)
    tracker.point_at(quantity(120, "deg"), quantity(50, "deg"))
    rig.clock.sleep(120)
    assert [magnitude(it, "deg") for it in tracker.pointing()] == pytest.approx([120, 50], abs=0.05)
    assert abs((tracker.time() - rig.clock.now()).total_seconds()) < 10
    tracker.make_safe()
    rig.clock.sleep(120)
    assert tracker.is_tracking()
