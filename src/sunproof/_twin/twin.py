"""One world, and the instruments that observe it."""

from functools import partial
from typing import Any

import numpy as np

from sunproof._clock import VirtualClock

from .cells import Cells, Module
from .indoor import Indoor
from .instruments.daq import Daq
from .instruments.grbl import Grbl
from .instruments.led_driver import LedDriver
from .instruments.multimeter import Multimeter
from .instruments.power_meter import PowerMeter
from .instruments.reference_cell import ReferenceCell
from .instruments.relays import RelayBoard
from .instruments.source_meter import SourceMeter
from .instruments.spectrometer import Spectrometer
from .instruments.tracker import Tracker
from .rooftop import Rooftop
from .server import LOOPBACK, Server, WireInstrument
from .settings import IndoorSettings, RooftopSettings, SimulatorSettings, TwinSettings
from .simulator import Simulator
from .thermal import thermistor_ohms

# Instruments with a serial port are reached as one, through pyserial's socket URLs.
_ADDRESS_FORMS = {
    "twin:relays": "socket://{host}:{port}",
    "twin:cell": "socket://{host}:{port}",
    "twin:load": "socket://{host}:{port}",
    "twin:stage": "ASRLsocket://{host}:{port}::INSTR",
    "twin:mount": "ASRLsocket://{host}:{port}::INSTR",
    "twin:source-meter": "ASRLsocket://{host}:{port}::INSTR",
}
_LAN_ADDRESS = "TCPIP::{host}::{port}::SOCKET"


class Twin:
    def __init__(self, settings: TwinSettings) -> None:
        self.clock = VirtualClock(settings.start)
        self.instruments: dict[str, WireInstrument] = {}
        self.stand_ins: dict[str, Any] = {}
        self._settings = settings
        self._seeds = np.random.SeedSequence(settings.seed)
        self._server: Server | None = None
        if settings.simulator:
            self._build_simulator(settings.simulator)
        if settings.indoor:
            self._build_indoor(settings.indoor)
        if settings.rooftop:
            self._build_rooftop(settings.rooftop)

    def serve(self, address: str) -> str:
        """What a driver opens to reach the instrument at a twin: address."""
        if address in self.stand_ins:
            return address
        self._server = self._server or Server(self.instruments)
        form = _ADDRESS_FORMS.get(address, _LAN_ADDRESS)
        return form.format(host=LOOPBACK, port=self._server.port(address))

    def stop(self) -> None:
        if self._server:
            self._server.stop()
            self._server = None

    def _noise(self) -> np.random.Generator:
        """A stream for each instrument, so that using one does not change another's readings."""
        return np.random.default_rng(self._seeds.spawn(1)[0])

    def _add_daq(self) -> Daq:
        daq = self.instruments["twin:daq"] = Daq(
            self._settings.daq_model, self.clock, self._noise()
        )
        return daq

    def _build_simulator(self, settings: SimulatorSettings) -> None:
        world = self.simulator = Simulator(settings, self.clock, self._noise())
        daq = self._add_daq()
        daq.volts[101] = world.pyranometer_volts
        daq.volts[104] = world.monitor_volts
        self.instruments["twin:mount"] = Grbl(world.mount, self.clock)
        self.instruments["twin:relays"] = RelayBoard(set(), world.lamps.switch)
        self.instruments["twin:stage"] = Grbl(world.carriage, self.clock)
        self.instruments["twin:multimeter"] = Multimeter(
            world.fast_detector_volts, self.clock, self._noise()
        )
        for address in ("twin:spectrometer", "twin:infrared"):
            self.stand_ins[address] = Spectrometer(address, world, self.clock, self._noise())
        if settings.cells:
            cells = Cells(settings.cells, world, self.clock)
            daq.volts[102] = cells.shunt_volts
            daq.ohms[103] = lambda: thermistor_ohms(cells.celsius)
            self.instruments["twin:source-meter"] = SourceMeter(cells, self.clock, self._noise())

        if settings.module:
            module = self.module = Module(settings.module, world)
            daq.volts[105], daq.volts[106] = module.volts, module.shunt_volts
            daq.ohms[107] = lambda: thermistor_ohms(module.celsius)
            self.instruments["twin:load"] = RelayBoard(module.closed)

    def _build_indoor(self, settings: IndoorSettings) -> None:
        world = self.indoor = Indoor(settings, self.clock)
        daq = self._add_daq()
        daq.volts[101] = world.shunt_volts
        daq.ohms[102] = lambda: thermistor_ohms(world.celsius)
        self.instruments["twin:led-driver"] = LedDriver(world, self.clock)
        self.instruments["twin:relays"] = RelayBoard(world.connected)
        self.instruments["twin:stage"] = Grbl(world.carriage, self.clock)
        self.instruments["twin:source-meter"] = SourceMeter(world, self.clock, self._noise())
        address = "twin:spectrometer"
        self.stand_ins[address] = Spectrometer(address, world, self.clock, self._noise())

    def _build_rooftop(self, settings: RooftopSettings) -> None:
        world = self.rooftop = Rooftop(settings, self.clock, self._noise())
        daq = self._add_daq()
        daq.volts[101] = world.pyrheliometer_volts
        daq.ohms[102] = lambda: thermistor_ohms(world.pyrheliometer_celsius())
        daq.volts[103] = world.second_pyrheliometer_volts
        daq.volts[104] = lambda _: world.global_volts(horizontal=False)
        daq.volts[105] = lambda _: world.global_volts(horizontal=True)
        for index in range(len(settings.filters_nm)):
            daq.volts[111 + index] = partial(lambda index, _: world.channel_volts(index), index)
        self.instruments["twin:relays"] = RelayBoard(set(), world.cover)
        self.instruments["twin:cell"] = ReferenceCell(world)
        for address in ("twin:spectrometer", "twin:infrared"):
            self.stand_ins[address] = Spectrometer(address, world, self.clock, self._noise())
        self.instruments["twin:tracker"] = Tracker(
            world.axes, self.clock, settings.tracker_checksum
        )
        self.instruments["twin:power-meter"] = PowerMeter(world, self.clock, self._noise())
