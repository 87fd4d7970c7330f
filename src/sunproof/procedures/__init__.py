"""What scenarios and topics are written with: Bench, Judge, declarations and budgets.

The assess_ functions and the kinds of data that they take are the built-in topics'.
"""

from typing import TYPE_CHECKING

from sunproof._calibration.recording import Recording, read_with
from sunproof._config.settings import Duration, Percentage, Settings, of_kind
from sunproof._evidence.plots import new_figure
from sunproof._evidence.table import Table
from sunproof._judging.catalogue import Measurand
from sunproof._judging.demand import Demand
from sunproof._judging.judge import Judge
from sunproof._judging.limits import Limits
from sunproof._judging.procedure import LampLevel, LogSettings, Position
from sunproof._judging.reference import NamedReference, Reference
from sunproof._judging.result import Result
from sunproof._judging.standards import Standard
from sunproof._rig.devices import MeasuredModule, RecordedIV
from sunproof._uncertainty.budget import (
    EXACT,
    FROM_DATA,
    Budget,
    ErrorDraws,
    MonteCarloBudget,
    Term,
    linear_budget,
    monte_carlo_budget,
)
from sunproof._uncertainty.inputs import UncertaintyInputs
from sunproof._uncertainty.relative import product_budget, relative_terms, scatter_term

from . import _released
from ._bench import Bench
from ._gate import find_flaws
from ._once import once
from ._raw_table import RawTable, Row
from ._setup import Setup
from ._topic import Topic

if TYPE_CHECKING:
    from sunproof._topics.released import (
        CellCurrents,
        DniLog,
        LampComparison,
        LinearityLog,
        Mismatch,
        ModuleSweep,
        OffPointing,
        Responsivities,
        SkyLog,
        Sweeps,
        TrackerLog,
        assess_acceptance,
        assess_cell_temperature,
        assess_dni,
        assess_iv,
        assess_jsc,
        assess_junctions,
        assess_lamp_agreement,
        assess_light,
        assess_linearity,
        assess_long_term_instability,
        assess_mismatch,
        assess_module,
        assess_multispectral,
        assess_reference_cell,
        assess_response_time,
        assess_responsivity,
        assess_short_term_instability,
        assess_simulator_class,
        assess_spectrum,
        assess_sweeps,
        assess_tracker,
        assess_uniformity,
        find_mismatch,
    )
else:

    def __getattr__(name: str) -> object:
        """Find the built-in topics' names on first use, as the topics import this package."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_released.topics, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "EXACT",
    "FROM_DATA",
    "Bench",
    "Budget",
    "CellCurrents",
    "Demand",
    "DniLog",
    "Duration",
    "ErrorDraws",
    "Judge",
    "LampComparison",
    "LampLevel",
    "Limits",
    "LinearityLog",
    "LogSettings",
    "Measurand",
    "MeasuredModule",
    "Mismatch",
    "ModuleSweep",
    "MonteCarloBudget",
    "NamedReference",
    "OffPointing",
    "Percentage",
    "Position",
    "RawTable",
    "RecordedIV",
    "Recording",
    "Reference",
    "Responsivities",
    "Result",
    "Row",
    "Settings",
    "Setup",
    "SkyLog",
    "Standard",
    "Sweeps",
    "Table",
    "Term",
    "Topic",
    "TrackerLog",
    "UncertaintyInputs",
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
    "find_flaws",
    "find_mismatch",
    "linear_budget",
    "monte_carlo_budget",
    "new_figure",
    "of_kind",
    "once",
    "product_budget",
    "read_with",
    "relative_terms",
    "scatter_term",
]
