"""What the role fixtures give a scenario. Import these for type annotations."""

from ._instruments import DimmableLamp, Lamp, SourceMeter, Stage, Tracker, Voltmeter
from ._sensors import (
    FastRadiometer,
    FiberRadiometer,
    Mount,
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
