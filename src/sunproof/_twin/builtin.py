"""The instruments that the twins come with, one declaration each.

Every rig file is checked against these, so each build imports its instrument only when it runs.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from .declaration import WORLDS, Link, TwinInstrument

if TYPE_CHECKING:
    from numpy.random import Generator

    from .view import World
    from .worlds import Worlds


@dataclass(frozen=True)
class BuiltIn(TwinInstrument):
    """A declaration whose noise streams are numbered, so that released readings never change."""

    # The number of its stream in each world. The first key that a twin has decides.
    streams: Mapping[str, int] = field(default_factory=dict)


BUILT_IN: dict[str, BuiltIn] = {}
_Build = Callable[["Worlds", "Generator"], Any]
_SIMULATOR, _INDOOR, _ROOFTOP = ("simulator",), ("indoor",), ("rooftop",)
_OVERFLOW, _STALL, _STATUS = ("overflow",), ("stall",), ("status",)
_OF_A_BUS, _OF_A_LIBRARY = ("bad-crc", "exception"), ("dropped", "frozen", "overflow")


def _declare(
    name: str, link: Link, worlds: tuple[str, ...], faults: tuple[str, ...] = (), **streams: int
) -> Callable[[_Build], _Build]:
    """Register a build that sees the whole twin. A new instrument needs no `streams`."""

    def register(build: _Build) -> _Build:
        def build_in(world: World) -> Any:
            return build(world._worlds, world.noise)

        BUILT_IN[name] = BuiltIn(build_in, streams, link=link, faults=faults, worlds=worlds)
        return build

    return register


@_declare("daq", "visa-socket", WORLDS, _OVERFLOW, simulator=1, indoor=0, rooftop=1)
def _daq(twin: Worlds, noise: Generator) -> object:
    from .channels import wire_channels
    from .instruments.daq import Daq

    daq = Daq(twin.settings.daq_model, twin.clock, noise)
    wire_channels(daq, twin)
    return daq


@_declare("relays", "modbus-rtu", WORLDS, _OF_A_BUS)
def _relays(twin: Worlds, _noise: Generator) -> object:
    from .instruments.relays import RelayBoard
    from .instruments.rtu import ModbusBus

    if twin.settings.simulator:
        return ModbusBus(RelayBoard(set(), twin.simulator.lamps.switch))
    if twin.settings.indoor:
        return ModbusBus(RelayBoard(twin.indoor.connected))
    return ModbusBus(RelayBoard(set(), twin.rooftop.cover))


@_declare("stage", "visa-serial", _SIMULATOR + _INDOOR, _STALL)
def _stage(twin: Worlds, _noise: Generator) -> object:
    from .instruments.grbl import Grbl

    return Grbl((twin.indoor if twin.settings.indoor else twin.simulator).carriage, twin.clock)


@_declare("mount", "visa-serial", _SIMULATOR, _STALL)
def _mount(twin: Worlds, _noise: Generator) -> object:
    from .instruments.grbl import Grbl

    return Grbl(twin.simulator.mount, twin.clock)


@_declare("zaber", "visa-serial", _SIMULATOR, _STALL)
def _zaber(twin: Worlds, _noise: Generator) -> object:
    from .instruments.zaber import Zaber

    return Zaber(twin.simulator.carriage, twin.clock)


@_declare("multimeter", "visa-socket", _SIMULATOR, _OVERFLOW, simulator=2)
def _multimeter(twin: Worlds, noise: Generator) -> object:
    from .instruments.multimeter import Multimeter

    return Multimeter(twin.simulator.fast_detector_volts, twin.clock, noise)


@_declare("34461a", "visa-socket", _SIMULATOR, _OVERFLOW, cells=6, simulator=5)
def _34461a(twin: Worlds, noise: Generator) -> object:
    import numpy as np

    from .instruments.multimeter import Multimeter

    return Multimeter(
        lambda times, aperture: np.full_like(times, twin.simulator.pyranometer_volts(aperture)),
        twin.clock,
        noise,
        paced=False,
    )


@_declare("ni-9205", "library", _SIMULATOR, _OF_A_LIBRARY, cells=7, simulator=6)
def _ni_9205(twin: Worlds, noise: Generator) -> object:
    from .instruments.ni_module import NiModule

    return NiModule(twin.simulator.fast_detector_volts, twin.clock, noise)


def _spectrometer(serial_number: str, twin: Worlds, noise: Generator) -> object:
    from .instruments.spectrometer import Spectrometer

    return Spectrometer(serial_number, twin.scene, twin.clock, noise)


_declare("spectrometer", "library", WORLDS, _OF_A_LIBRARY, simulator=3, indoor=2, rooftop=2)(
    partial(_spectrometer, "twin:spectrometer")
)
_declare("infrared", "library", _SIMULATOR + _ROOFTOP, _OF_A_LIBRARY, simulator=4, rooftop=3)(
    partial(_spectrometer, "twin:infrared")
)


@_declare(
    "source-meter", "visa-serial", ("cells", "indoor"), _OVERFLOW + _STATUS, cells=5, indoor=1
)
def _source_meter(twin: Worlds, noise: Generator) -> object:
    from .instruments.source_meter import SourceMeter

    return SourceMeter(twin.indoor if twin.settings.indoor else twin.cells, twin.clock, noise)


@_declare("2450", "visa-socket", ("cells",), _OVERFLOW, cells=8)
def _2450(twin: Worlds, noise: Generator) -> object:
    from .instruments.source_meter import SourceMeter2450

    return SourceMeter2450(twin.cells, twin.clock, noise)


@_declare("load", "modbus-rtu", ("module",), _OF_A_BUS)
def _load(twin: Worlds, _noise: Generator) -> object:
    from .instruments.relays import RelayBoard
    from .instruments.rtu import ModbusBus

    return ModbusBus(RelayBoard(twin.module.closed))


@_declare("arc-supply", "visa-serial", _SIMULATOR, _STATUS)
def _arc_supply(twin: Worlds, _noise: Generator) -> object:
    from .instruments.supplies import ArcSupply

    return ArcSupply(twin.simulator.lamps)


@_declare("verasol", "visa-socket", _SIMULATOR, _STATUS)
def _verasol(twin: Worlds, _noise: Generator) -> object:
    from .instruments.led_simulators import VeraSol

    return VeraSol(twin.simulator.lamps)


@_declare("sinus", "tcp-client", _SIMULATOR)
def _sinus(twin: Worlds, _noise: Generator) -> object:
    from .instruments.led_simulators import Sinus

    return Sinus(twin.simulator.lamps)


@_declare("pico", "tcp", _SIMULATOR)
def _pico(twin: Worlds, _noise: Generator) -> object:
    from .instruments.led_simulators import Pico

    return Pico(twin.simulator.lamps)


@_declare("led-driver", "visa-socket", _INDOOR)
def _led_driver(twin: Worlds, _noise: Generator) -> object:
    from .instruments.led_driver import LedDriver

    return LedDriver(twin.indoor, twin.clock)


@_declare("supply", "visa-socket", _INDOOR)
def _supply(twin: Worlds, _noise: Generator) -> object:
    from .instruments.supplies import DcSupply

    return DcSupply(twin.indoor, twin.clock)


@_declare("tracker", "visa-socket", _ROOFTOP)
def _tracker(twin: Worlds, _noise: Generator) -> object:
    from .instruments.tracker import Tracker

    return Tracker(twin.rooftop.axes, twin.clock, twin.rooftop.settings.tracker_checksum)


@_declare("eko", "visa-serial", _ROOFTOP)
def _eko(twin: Worlds, _noise: Generator) -> object:
    from .instruments.eko import Eko

    return Eko(twin.rooftop.axes, twin.clock)


@_declare("cell", "modbus-rtu", _ROOFTOP, _OF_A_BUS + _OVERFLOW)
def _cell(twin: Worlds, _noise: Generator) -> object:
    from .instruments.reference_cell import ReferenceCell
    from .instruments.rtu import ModbusBus

    return ModbusBus(ReferenceCell(twin.rooftop))


@_declare("power-meter", "visa-socket", _ROOFTOP, _OVERFLOW, rooftop=4)
def _power_meter(twin: Worlds, noise: Generator) -> object:
    from .instruments.power_meter import PowerMeter

    return PowerMeter(twin.rooftop, twin.clock, noise)


@_declare("pm100", "visa-socket", _ROOFTOP, _OVERFLOW, rooftop=5)
def _pm100(twin: Worlds, noise: Generator) -> object:
    from .instruments.power_meter import PM100

    return PM100(twin.rooftop, twin.clock, noise)


@_declare("smart-bus", "modbus-rtu", _ROOFTOP, _OF_A_BUS + _STATUS, rooftop=6)
def _smart_bus(twin: Worlds, noise: Generator) -> object:
    from .instruments.rtu import ModbusBus
    from .instruments.smart_sensor import SmartSensor

    return ModbusBus(
        SmartSensor(twin.rooftop, noise, direct=True),
        SmartSensor(twin.rooftop, twin.stream(7), direct=False),
    )


@_declare("smart-gateway", "modbus-tcp", _ROOFTOP, ("exception", "status"), rooftop=8)
def _smart_gateway(twin: Worlds, noise: Generator) -> object:
    from .instruments.rtu import ModbusGateway
    from .instruments.smart_sensor import SmartSensor

    return ModbusGateway(
        SmartSensor(twin.rooftop, noise, direct=True),
        SmartSensor(twin.rooftop, twin.stream(9), direct=False),
    )
