"""What a scenario takes its data from. It hides whether that is hardware, a twin or a file."""

from ._cell_bench import CellBench
from ._outdoor_bench import OutdoorBench


class Bench(CellBench, OutdoorBench):
    """A rig with its plan. Each kind of data is taken once, saved and plotted.

    Whatever measures under a simulator on instruments first lights it and waits for it to settle.
    """
