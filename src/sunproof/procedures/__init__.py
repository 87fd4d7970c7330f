"""Taking data from a rig, and turning data into judged measurements."""

from sunproof._judging.judge import Judge

from ._assess.dni import assess_dni
from ._assess.instability import assess_long_term_instability, assess_short_term_instability
from ._assess.jsc import Mismatch, assess_cell_temperature, assess_jsc, assess_mismatch
from ._assess.simulator_class import assess_simulator_class
from ._assess.spectrum import assess_spectrum
from ._assess.uniformity import assess_uniformity
from ._bench import Bench
from ._results import CellCurrents, DniLog, Responsivities

__all__ = [
    "Bench",
    "CellCurrents",
    "DniLog",
    "Judge",
    "Mismatch",
    "Responsivities",
    "assess_cell_temperature",
    "assess_dni",
    "assess_jsc",
    "assess_long_term_instability",
    "assess_mismatch",
    "assess_short_term_instability",
    "assess_simulator_class",
    "assess_spectrum",
    "assess_uniformity",
]
