"""Taking data from a rig, and turning data into judged measurements."""

from typing import TYPE_CHECKING

from sunproof._judging.judge import Judge

from ._assess.dni import assess_dni
from ._assess.indoor import assess_lamp_agreement, assess_light, assess_linearity
from ._assess.instability import assess_long_term_instability, assess_short_term_instability
from ._assess.iv import assess_iv, assess_sweeps
from ._assess.jsc import (
    Mismatch,
    assess_cell_temperature,
    assess_jsc,
    assess_junctions,
    assess_mismatch,
    assess_responsivity,
    find_mismatch,
)
from ._assess.module import assess_module
from ._assess.optics import assess_acceptance, assess_response_time, assess_tracker
from ._assess.simulator_class import assess_simulator_class
from ._assess.sky import assess_multispectral, assess_reference_cell
from ._assess.spectrum import assess_spectrum
from ._assess.uniformity import assess_uniformity
from ._results import (
    CellCurrents,
    DniLog,
    LampComparison,
    LinearityLog,
    ModuleSweep,
    OffPointing,
    Responsivities,
    SkyLog,
    Sweeps,
    TrackerLog,
)

if TYPE_CHECKING:
    from ._bench import Bench
else:

    def __getattr__(name: str) -> type:
        """Bench brings in the rigs and twins, which a check of files has no use for."""
        if name != "Bench":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from ._bench import Bench

        return Bench


__all__ = [
    "Bench",
    "CellCurrents",
    "DniLog",
    "Judge",
    "LampComparison",
    "LinearityLog",
    "Mismatch",
    "ModuleSweep",
    "OffPointing",
    "Responsivities",
    "SkyLog",
    "Sweeps",
    "TrackerLog",
    "assess_acceptance",
    "assess_cell_temperature",
    "assess_dni",
    "assess_iv",
    "assess_jsc",
    "assess_junctions",
    "assess_lamp_agreement",
    "assess_light",
    "assess_linearity",
    "assess_long_term_instability",
    "assess_mismatch",
    "assess_module",
    "assess_multispectral",
    "assess_reference_cell",
    "assess_response_time",
    "assess_responsivity",
    "assess_short_term_instability",
    "assess_simulator_class",
    "assess_spectrum",
    "assess_sweeps",
    "assess_tracker",
    "assess_uniformity",
    "find_mismatch",
]
