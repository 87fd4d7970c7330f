"""The roles a rig can fill, and the drivers installed to fill them."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any

from sunproof._driver import Driver
from sunproof._suggest import suggest
from sunproof.errors import InputError
from sunproof.roles import FiberRadiometer, Load, Selector
from sunproof.roles import _instruments as can
from sunproof.roles import _sensors as sensors


@dataclass(frozen=True)
class Role:
    capability: type
    # Makes the role from the driver and the calibration; None where the driver is the role.
    sensor: Callable[[Any, Any], object] | None = None

    @property
    def measures(self) -> bool:
        return self.capability not in (can.Lamp, can.Switch, can.Stage, can.Tracker)


# In the order they are made safe: what emits first, then what moves.
ROLES = {
    "lamp": Role(can.Lamp),
    "source_meter": Role(can.SourceMeter),
    "selector": Role(can.Switch, Selector),
    "load": Role(can.Switch, Load),
    "shutter": Role(can.Lamp),
    "stage": Role(can.Stage),
    "mount": Role(can.Stage, sensors.Mount),
    "tracker": Role(can.Tracker),
    "detector": Role(can.Voltmeter, sensors.Radiometer),
    "monitor": Role(can.Voltmeter, sensors.Radiometer),
    "fast_detector": Role(can.Digitizer, sensors.FastRadiometer),
    "spectrometer": Role(can.Spectrometer, sensors.Spectroradiometer),
    "infrared_spectrometer": Role(can.Spectrometer, sensors.Spectroradiometer),
    "reference_cell": Role(can.Voltmeter, sensors.ReferenceCell),
    "module_voltage": Role(can.Voltmeter),
    "module_current": Role(can.Voltmeter, sensors.ReferenceCell),
    "cell_thermometer": Role(can.Ohmmeter, sensors.Thermometer),
    "pyrheliometer": Role(can.Voltmeter, sensors.Radiometer),
    "pyrheliometer_thermometer": Role(can.Ohmmeter, sensors.Thermometer),
    "fiber_radiometer": Role(can.PowerMeter, FiberRadiometer),
    "test_pyrheliometer": Role(can.Voltmeter, sensors.Radiometer),
    "pyranometer": Role(can.Voltmeter, sensors.Radiometer),
    "normal_pyranometer": Role(can.Voltmeter, sensors.Radiometer),
    "outdoor_cell": Role(can.OutdoorCell),
    "multispectral": Role(can.Scanner, sensors.MultispectralRadiometer),
}


def find_driver(name: str, role: str) -> type[Driver[Any]]:
    installed = entry_points(group="sunproof.drivers")
    if name not in installed.names:
        raise InputError(f"unknown driver '{name}'; {suggest(name, installed.names)}")
    driver: type[Driver[Any]] = installed[name].load()
    capability = ROLES[role].capability
    if not issubclass(driver, capability):
        able = sorted(entry.name for entry in installed if issubclass(entry.load(), capability))
        raise InputError(f"'{name}' cannot be the {role}; choose from {', '.join(able)}")
    return driver
