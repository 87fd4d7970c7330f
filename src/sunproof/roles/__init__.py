"""What the role fixtures give a scenario. Import these for type annotations."""

from ._instruments import Lamp, SourceMeter, Stage, Tracker
from ._sensors import (
    FastRadiometer,
    FiberRadiometer,
    Mount,
    Radiometer,
    ReferenceCell,
    Spectroradiometer,
    Thermometer,
)

__all__ = [
    "FastRadiometer",
    "FiberRadiometer",
    "Lamp",
    "Mount",
    "Radiometer",
    "ReferenceCell",
    "SourceMeter",
    "Spectroradiometer",
    "Stage",
    "Thermometer",
    "Tracker",
]
