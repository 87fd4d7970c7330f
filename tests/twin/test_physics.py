import numpy as np
import pandas as pd
import pytest
from pvlib.solarposition import get_solarposition

from sunproof.units import magnitude, quantity


def test_the_sun_is_where_pvlib_puts_it(open_rig):
    seconds = np.arange(0, 200 * 86400, 86400 * 7.01)
    azimuth, zenith = open_rig("rooftop").twin.rooftop.axes.sun(seconds)
    times = pd.Timestamp("2026-04-15T09:00Z") + pd.to_timedelta(seconds, "s")
    expected = get_solarposition(times, 37.41, -6.01)
    assert zenith == pytest.approx(expected["apparent_zenith"].to_numpy(), abs=0.02)
    assert azimuth == pytest.approx(expected["azimuth"].to_numpy(), abs=0.05)


def test_the_lamp_warms_up_and_the_thermopile_lags(open_rig):
    rig = open_rig("metal-halide", 'twin.simulator.lamp.wander = "0 %"')
    read, stage = rig.role("detector").read_irradiance, rig.role("stage")
    rig.role("lamp").switch_on()
    stage.move_to(quantity(-600, "mm"), quantity(-100, "mm"))
    cold = magnitude(read(), "W/m2")
    rig.clock.sleep(600)
    assert cold < 0.8 * 1038
    assert magnitude(read(), "W/m2") == pytest.approx(1038, rel=1e-3)  # cell E20
    stage.move_to(quantity(-1000, "mm"), quantity(-2000, "mm"))
    on_arrival = magnitude(read(), "W/m2")
    rig.clock.sleep(30)
    assert magnitude(read(), "W/m2") == pytest.approx(728.8, rel=1e-3)  # cell A1
    assert on_arrival > 728.8 * 1.02


def test_a_seed_fixes_the_noise(open_rig):
    a, b, c = (
        open_rig("xenon", f"twin.seed = {seed}").role("detector").read_irradiance()
        for seed in (1, 1, 2)
    )
    assert a == b != c


@pytest.mark.parametrize(
    ("address", "request_", "reply"),
    [
        ("twin:source-meter", b":READ?\r:SYST:ERR?\r", b'+803,"Not permitted with OUTPUT off"\r'),
        ("twin:source-meter", b":SENS:CURR:PROT 2\r:SYST:ERR?\r", b'-222,"Data out of range"\r'),
        ("twin:daq", b"CONFI:VOLT 1,(@101)\nSYST:ERR?\n", b'-113,"Undefined header"\n'),
        ("twin:stage", b"G0 X-1\n", b"error:9\r\n"),
        ("twin:stage", b"$X\r\n", b"ok\r\nok\r\n"),
        ("twin:stage", b"$X\nG0 X5\n?", b"ok\r\nALARM:2\r\n[MSG:Reset to continue]\r\n"),
        ("twin:relays", bytes.fromhex("01050000FF008C3A"), bytes.fromhex("01050000FF008C3A")),
        ("twin:relays", bytes.fromhex("01050000FF008C3B"), b""),
    ],
)
def test_instruments_answer_and_refuse_as_documented(open_rig, address, request_, reply):
    assert open_rig("xenon").twin.instruments[address].feed(request_) == reply
