"""What the role fixtures give a scenario. Import these for type annotations."""

from ._fiber import FiberRadiometer
from ._instruments import DimmableLamp, Lamp, OutdoorCell, SourceMeter, Stage, Tracker, Voltmeter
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
    "DimmableLamp",
    "FastRadiometer",
    "FiberRadiometer",
    "Lamp",
    "Load",
    "Mount",
    "MultispectralRadiometer",
    "OutdoorCell",
    "Radiometer",
    "ReferenceCell",
    "Selector",
    "SourceMeter",
    "Spectroradiometer",
    "Stage",
    "Thermometer",
    "Tracker",
    "Voltmeter",
]
