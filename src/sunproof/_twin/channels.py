"""What is wired to each channel of a twin's scanner."""

from functools import partial

from .instruments.daq import Daq
from .thermal import thermistor_ohms
from .worlds import Worlds


def wire_channels(daq: Daq, twin: Worlds) -> None:
    """Connect the sensors of the twin's world to the scanner."""
    if simulator := twin.settings.simulator:
        daq.volts[101] = twin.simulator.pyranometer_volts
        daq.volts[104] = twin.simulator.monitor_volts
        if simulator.cells:
            daq.volts[102] = twin.cells.shunt_volts
            daq.ohms[103] = lambda: thermistor_ohms(twin.cells.celsius)
        if simulator.module:
            daq.volts[105], daq.volts[106] = twin.module.volts, twin.module.shunt_volts
            daq.ohms[107] = lambda: thermistor_ohms(twin.module.celsius)
    elif twin.settings.indoor:
        daq.volts[101] = twin.indoor.shunt_volts
        daq.ohms[102] = lambda: thermistor_ohms(twin.indoor.celsius)
    else:
        roof = twin.rooftop
        daq.volts[101] = roof.pyrheliometer_volts
        daq.ohms[102] = lambda: thermistor_ohms(roof.pyrheliometer_celsius())
        daq.volts[103] = roof.second_pyrheliometer_volts
        daq.volts[104] = lambda _: roof.global_volts(horizontal=False)
        daq.volts[105] = lambda _: roof.global_volts(horizontal=True)
        for index in range(len(roof.settings.filters_nm)):
            daq.volts[111 + index] = partial(lambda index, _: roof.channel_volts(index), index)
