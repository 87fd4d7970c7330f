"""Every driver, under every fault of its twin, gives the right value or none."""

import tomllib

import numpy as np
import pytest
from pydantic import TypeAdapter

from sunproof._twin.described import Described
from sunproof._twin.settings import possible_faults
from sunproof.errors import InstrumentError
from sunproof.units import magnitude, quantity

from .twins import ON_TWINS, changes_for

PASSING = ("late", "split", "garbled", "missing", "dropped", "bad-crc")
PLACES = [(-200, -60), (-130, -130), (-60, -200)]


def faults_of(name):
    instrument = ON_TWINS[name][2]
    if described := tomllib.loads(changes_for(name)).get("twin", {}).get("described"):
        settings = TypeAdapter(Described).validate_python(described[instrument])
        return settings.declaration().possible_faults
    return possible_faults(f"twin:{instrument}")


CASES = [(name, kind) for name in ON_TWINS for kind in faults_of(name)]


def light_the_world(rig):
    if hasattr(rig.twin, "simulator"):
        rig.twin.simulator.lamps.light(1)
    else:
        rig.twin.rooftop.axes.aim(None)


def exercise(rig, role):
    """Three results that differ from each other, so that one given for another shows."""
    it, twin, found = rig.role(role), rig.twin, []
    if role not in ("lamp", "stage", "tracker"):
        light_the_world(rig)
    for step, place in enumerate(PLACES):
        rig.clock.sleep([60, 30, 3000][step] if hasattr(twin, "simulator") else 3000)
        if role == "lamp":
            it.switch_off() if step == 1 else it.switch_on()
            lit = (
                twin.simulator.lamps.is_lit
                if hasattr(twin, "simulator")
                else twin.indoor.lit_at is not None
            )
            found += [lit, it.is_on()]
        elif role == "shutter":
            it.switch_off() if step == 1 else it.switch_on()
            found += [twin.instruments["twin:shutter"].is_on, it.is_on()]
        elif role == "stage":
            it.move_to(*(quantity(mm, "mm") for mm in place))
            found += [
                *twin.simulator.carriage.target,
                *(magnitude(mm, "mm") for mm in it.position()),
            ]
        elif role == "tracker":
            it.point_at(quantity(100 + 10 * step, "deg"), quantity(50, "deg"))
            found += [*twin.rooftop.axes.target, it.site()[0].m]
        else:
            found.append(READ[role](it))
    rig.confirm_readings()
    return np.array(found, dtype=float)


READ = {
    "detector": lambda it: it.read_irradiance().m,
    "pyrheliometer": lambda it: it.read_irradiance().m,
    "fast_detector": lambda it: it.sample_irradiance(
        quantity(0.02, "s"), quantity(1, "kHz")
    ).values.m.mean(),
    "spectrometer": lambda it: it.read_counts().values.m.mean(),
    "source_meter": lambda it: it.measure_current(quantity(0, "V")).m,
    "pressure": lambda it: it.read().m,
    "humidity": lambda it: it.read().m,
    "outdoor_cell": lambda it: it.read()[0].m,
    "fiber_radiometer": lambda it: it.read_power().m,
}


@pytest.fixture(scope="module")
def healthy():
    return {}


@pytest.mark.parametrize(("name", "kind"), CASES)
def test_a_fault_ends_in_the_right_value_or_in_none(on_twin, healthy, name, kind):
    def attempt(after, count, timeout="0.08 s"):
        fault = f'[[twin.faults]]\ninstrument = "HERE"\nkind = "{kind}"\nafter = {after}\n{count}'
        rig, role, address = on_twin(name, fault, timeout)
        notes = []
        rig.wiring.note = lambda *note: notes.append(note)
        try:
            return exercise(rig, role), notes, rig.twin._schedules[address].replies
        except InstrumentError:
            return None, notes, 0
        finally:
            rig.release()
            rig._drivers.clear()

    if name not in healthy:
        healthy[name] = attempt(10**9, "", "2 s")  # so that a busy computer is no fault
    right, _, replies = healthy[name]
    passing = kind in PASSING and name not in ("seabreeze", "ni-9205")
    for after in {replies * 2 // 3, replies - 1 - (not passing)}:
        found, notes, sent = attempt(after, "count = 1" if passing else "")
        if passing and found is None:  # on a busy computer, a sound reply can miss the timeout too
            found, notes, sent = attempt(after, "count = 1", "1 s")
        if found is not None:
            assert found == pytest.approx(right, rel=0.012)
        if passing:
            assert found is not None
            assert (
                kind == "split"
                or notes
                or sent <= after
                or name in ("modbus-relay", "oriel-arc-supply", "wavelabs-sinus")
            )
    if not passing and kind != "frozen":
        assert attempt(0, "")[0] is None


def test_a_dead_instrument_is_asked_a_bounded_number_of_times(on_twin):
    rig, role, address = on_twin(
        "keysight-daq970a",
        '[[twin.faults]]\ninstrument = "HERE"\nkind = "missing"\nafter = 7',
        "0.05 s",
    )
    detector = rig.role(role)
    with pytest.raises(InstrumentError, match="does not answer"):
        [detector.read_irradiance() for _ in range(3)]
    assert rig.twin._schedules[address].replies == 7 + 3


def test_a_strike_is_not_repeated_when_its_reply_is_lost(on_twin):
    for after in range(3, 6):
        fault = (
            f'[[twin.faults]]\ninstrument = "HERE"\nkind = "missing"\nafter = {after}\ncount = 1'
        )
        rig, role, address = on_twin("oriel-arc-supply", fault, "0.08 s")
        rig.role(role).switch_on()
        assert rig.twin.instruments[address].starts == 1


def test_a_lamp_that_does_not_strike_is_switched_off_again(on_twin):
    rig, role, _ = on_twin("oriel-arc-supply", "[twin.simulator.lamp]\nstrikes = false")
    with pytest.raises(InstrumentError, match="did not strike"):
        rig.role(role).switch_on()
    assert not rig.twin.simulator.lamps.struck_at


def test_a_late_modbus_reply_is_not_taken_for_another_register(on_twin):
    fault = '[[twin.faults]]\ninstrument = "HERE"\nkind = "late"\nafter = 2\ncount = 1'
    rig, role, _ = on_twin("kipp-smart", fault, "0.08 s")
    driver = rig.identify(role)
    with pytest.raises(InstrumentError, match="no valid reply"):
        driver.read_registers(0, 1)
    assert driver.with_retries(lambda: driver.read_registers(41, 1)) == [26]


def test_two_sensors_share_a_bus(on_twin):
    more = """[roles.pyranometer]
driver = "kipp-smart"
address = "HERE"
device_id = 2
serial = "26-0002"
[calibration.pyranometer]
sensitivity = false
[roles.pyrheliometer_thermometer]
driver = "kipp-smart"
address = "HERE"
"""
    rig, role, _ = on_twin("kipp-smart", more)
    light_the_world(rig)
    rig.clock.sleep(600)
    world = rig.twin.rooftop
    assert rig.role(role).read_irradiance().m == pytest.approx(
        world.dni(np.array([600.0]))[0], abs=2
    )
    assert rig.role("pyranometer").read_irradiance().m == pytest.approx(
        world.horizontal_irradiance(), abs=2
    )
    assert rig.role("pyrheliometer_thermometer").read_temperature().m == pytest.approx(
        world.pyrheliometer_celsius(), abs=0.06
    )


@pytest.mark.parametrize("name", ["g2v-pico", "oriel-verasol", "wavelabs-sinus"])
def test_a_level_dims_an_led_simulator(on_twin, name):
    rig, role, _ = on_twin(name)
    rig.role(role).switch_on()
    rig.role(role).set_level("low")
    rig.clock.sleep(600)
    assert rig.role("detector").read_irradiance().m == pytest.approx(500, abs=2)
