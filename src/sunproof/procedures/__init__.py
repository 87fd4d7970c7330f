"""Taking data from a rig, and turning data into judged measurements."""

from sunproof._judging.judge import Judge

from ._assess import (
    assess_dni,
    assess_jsc,
    assess_long_term_instability,
    assess_mismatch,
    assess_short_term_instability,
    assess_simulator_class,
    assess_spectrum,
    assess_uniformity,
)
from ._bench import Bench
from ._results import CellCurrents, DniLog, Responsivities

__all__ = [
    "Bench",
    "CellCurrents",
    "DniLog",
    "Judge",
    "Responsivities",
    "assess_dni",
    "assess_jsc",
    "assess_long_term_instability",
    "assess_mismatch",
    "assess_short_term_instability",
    "assess_simulator_class",
    "assess_spectrum",
    "assess_uniformity",
]
