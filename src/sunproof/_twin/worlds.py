"""One world, and the instruments that observe it."""

from functools import partial
from typing import Any

import numpy as np

from sunproof._link.clock import Clock

from .cells import Cells, Module
from .indoor import Indoor
from .instruments.daq import Daq
from .instruments.eko import Eko
from .instruments.grbl import Grbl
from .instruments.led_driver import LedDriver
from .instruments.led_simulators import Pico, Sinus, VeraSol
from .instruments.multimeter import Multimeter
from .instruments.ni_module import NiModule
from .instruments.power_meter import PM100, PowerMeter
from .instruments.reference_cell import ReferenceCell
from .instruments.relays import RelayBoard
from .instruments.rtu import Bus, Gateway
from .instruments.smart_sensor import SmartSensor
from .instruments.source_meter import SourceMeter, SourceMeter2450
from .instruments.spectrometer import Spectrometer
from .instruments.supplies import ArcSupply, DcSupply
from .instruments.tracker import Tracker
from .instruments.zaber import Zaber
from .rooftop import Rooftop
from .server import WireInstrument
from .settings import IndoorSettings, RooftopSettings, SimulatorSettings, TwinSettings
from .simulator import Simulator
from .thermal import thermistor_ohms


class Worlds:
    def __init__(self, settings: TwinSettings, clock: Clock) -> None:
        self.clock = clock
        self.instruments: dict[str, WireInstrument] = {}
        # Objects that take the place of a vendor's library.
        self.stand_ins: dict[str, Any] = {}
        self._settings = settings
        self._seeds = np.random.SeedSequence(settings.seed)
        if settings.simulator:
            self._build_simulator(settings.simulator)
        if settings.indoor:
            self._build_indoor(settings.indoor)
        if settings.rooftop:
            self._build_rooftop(settings.rooftop)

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
        self.instruments["twin:relays"] = Bus(RelayBoard(set(), world.lamps.switch))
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
            self.instruments["twin:load"] = Bus(RelayBoard(module.closed))

        self._add_alternatives(world)
        if settings.cells:
            self.instruments["twin:2450"] = SourceMeter2450(cells, self.clock, self._noise())

    def _add_alternatives(self, world: Simulator) -> None:
        """Other makers' instruments for the same lamp, carriage and detectors."""
        self.instruments |= {
            "twin:arc-supply": ArcSupply(world.lamps),
            "twin:verasol": VeraSol(world.lamps),
            "twin:sinus": Sinus(world.lamps),
            "twin:pico": Pico(world.lamps),
            "twin:zaber": Zaber(world.carriage, self.clock),
            "twin:34461a": Multimeter(
                lambda times, aperture: np.full_like(times, world.pyranometer_volts(aperture)),
                self.clock,
                self._noise(),
                paced=False,
            ),
        }
        self.stand_ins["twin:ni-9205"] = NiModule(
            world.fast_detector_volts, self.clock, self._noise()
        )

    def _build_indoor(self, settings: IndoorSettings) -> None:
        world = self.indoor = Indoor(settings, self.clock)
        daq = self._add_daq()
        daq.volts[101] = world.shunt_volts
        daq.ohms[102] = lambda: thermistor_ohms(world.celsius)
        self.instruments["twin:led-driver"] = LedDriver(world, self.clock)
        self.instruments["twin:relays"] = Bus(RelayBoard(world.connected))
        self.instruments["twin:stage"] = Grbl(world.carriage, self.clock)
        self.instruments["twin:source-meter"] = SourceMeter(world, self.clock, self._noise())
        address = "twin:spectrometer"
        self.stand_ins[address] = Spectrometer(address, world, self.clock, self._noise())
        self.instruments["twin:supply"] = DcSupply(world, self.clock)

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
        self.instruments["twin:relays"] = Bus(RelayBoard(set(), world.cover))
        self.instruments["twin:cell"] = Bus(ReferenceCell(world))
        for address in ("twin:spectrometer", "twin:infrared"):
            self.stand_ins[address] = Spectrometer(address, world, self.clock, self._noise())
        self.instruments["twin:tracker"] = Tracker(
            world.axes, self.clock, settings.tracker_checksum
        )
        self.instruments["twin:power-meter"] = PowerMeter(world, self.clock, self._noise())
        self.instruments["twin:pm100"] = PM100(world, self.clock, self._noise())
        self.instruments["twin:eko"] = Eko(world.axes, self.clock)
        for address, kind in (("twin:smart-bus", Bus), ("twin:smart-gateway", Gateway)):
            self.instruments[address] = kind(
                *(SmartSensor(world, self._noise(), direct=it) for it in (True, False))
            )
