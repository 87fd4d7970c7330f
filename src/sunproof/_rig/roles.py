"""The roles a rig can fill, and the drivers installed to fill them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoints, entry_points
from typing import Any

from sunproof._suggest import suggest
from sunproof.driver import Driver
from sunproof.errors import InputError
from sunproof.roles import FiberRadiometer, Load, Selector
from sunproof.roles import _instruments as can
from sunproof.roles import _sensors as sensors


@dataclass(frozen=True)
class Role:
    # A driver needs one of these.
    capabilities: tuple[type, ...]
    # Makes the role from the driver and the calibration; None where the driver is the role.
    sensor: Callable[[Any, Any], object] | None = None
    # The safe states that a rig file may name, the usual one first. None if it only measures.
    safe_states: tuple[str, ...] = ()

    @property
    def measures(self) -> bool:
        return not self.safe_states or can.SourceMeter in self.capabilities


_OFF, _STOPPED = ("off", "leave"), ("stop", "leave")
_RADIOMETER = Role((can.Voltmeter, can.IrradianceMeter), sensors.Radiometer)
_THERMOMETER = Role((can.Ohmmeter, can.TemperatureMeter), sensors.Thermometer)

# In the order they are made safe: what emits first, then what moves.
ROLES = {
    "lamp": Role((can.Lamp,), None, _OFF),
    "source_meter": Role((can.SourceMeter,), None, ("off",)),
    "selector": Role((can.Switch,), Selector, _OFF),
    "load": Role((can.Switch,), Load, _OFF),
    "shutter": Role((can.Lamp,), None, (*_OFF, "on")),
    "stage": Role((can.Stage,), None, _STOPPED),
    "mount": Role((can.Stage,), sensors.Mount, _STOPPED),
    "tracker": Role((can.Tracker,), None, ("tracking", "leave")),
    "detector": _RADIOMETER,
    "monitor": _RADIOMETER,
    "fast_detector": Role((can.Digitizer,), sensors.FastRadiometer),
    "spectrometer": Role((can.Spectrometer,), sensors.Spectroradiometer),
    "infrared_spectrometer": Role((can.Spectrometer,), sensors.Spectroradiometer),
    "reference_cell": Role((can.Voltmeter,), sensors.ReferenceCell),
    "module_voltage": Role((can.Voltmeter,)),
    "module_current": Role((can.Voltmeter,), sensors.ReferenceCell),
    "cell_thermometer": _THERMOMETER,
    "pyrheliometer": _RADIOMETER,
    "pyrheliometer_thermometer": _THERMOMETER,
    "fiber_radiometer": Role((can.PowerMeter,), FiberRadiometer),
    "test_pyrheliometer": _RADIOMETER,
    "pyranometer": _RADIOMETER,
    "normal_pyranometer": _RADIOMETER,
    "outdoor_cell": Role((can.OutdoorCell,)),
    "multispectral": Role((can.Scanner,), sensors.MultispectralRadiometer),
}


@cache
def installed_drivers() -> EntryPoints:
    return entry_points(group="sunproof.drivers")


def find_driver(name: str, role: str) -> type[Driver[Any]]:
    installed, needed = installed_drivers(), ROLES[role].capabilities
    if name not in installed.names:
        raise InputError(f"unknown driver '{name}'; {suggest(name, installed.names)}")
    driver: type[Driver[Any]] = installed[name].load()
    if not issubclass(driver, needed):
        able = sorted({entry.name for entry in installed if issubclass(entry.load(), needed)})
        raise InputError(f"'{name}' cannot be the {role}; choose from {', '.join(able)}")
    return driver
