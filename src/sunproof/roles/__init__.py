"""What the role fixtures give a scenario, and what a driver can be able to do."""

from ._fiber import FiberRadiometer
from ._instruments import (
    Digitizer,
    DimmableLamp,
    IrradianceMeter,
    Lamp,
    Ohmmeter,
    OutdoorCell,
    PowerMeter,
    Scanner,
    SourceMeter,
    Spectrometer,
    Stage,
    Switch,
    TemperatureMeter,
    Tracker,
    Voltmeter,
)
from ._sensors import (
    FastRadiometer,
    Mount,
    MultispectralRadiometer,
    Radiometer,
    ReferenceCell,
    Spectroradiometer,
    Thermometer,
)
from ._switched import Load, Selector

__all__ = [
    "Digitizer",
    "DimmableLamp",
    "FastRadiometer",
    "FiberRadiometer",
    "IrradianceMeter",
    "Lamp",
    "Load",
    "Mount",
    "MultispectralRadiometer",
    "Ohmmeter",
    "OutdoorCell",
    "PowerMeter",
    "Radiometer",
    "ReferenceCell",
    "Scanner",
    "Selector",
    "SourceMeter",
    "Spectrometer",
    "Spectroradiometer",
    "Stage",
    "Switch",
    "TemperatureMeter",
    "Thermometer",
    "Tracker",
    "Voltmeter",
]
