"""The class and band tables of each standard, read from limits/standards."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sunproof._builtin import builtin_folder
from sunproof._settings import Percentage, Settings, parse_toml, read_text, validate
from sunproof.errors import InputError
from sunproof.units import magnitude

from .bounds import Bounds

DEFAULT_STANDARD = "iec60904-9:2020"
CLASSED = ("spectral_match", "nonuniformity", "sti", "lti")


class _ClassLimits(Settings):
    spectral_match: tuple[float, float]
    nonuniformity: Percentage
    sti: Percentage
    lti: Percentage


class Standard(Settings):
    name: str
    title: str
    band_edges_nm: tuple[float, ...]
    band_shares_percent: tuple[float, ...]
    spectrum_positions: int = 1
    classes: dict[str, _ClassLimits]

    def bounds(self, measurement: str, grade: str) -> Bounds:
        """What `measurement`, one of CLASSED, must keep to for a class."""
        if grade not in self.classes:
            raise InputError(
                f"{self.title} has no class '{grade}'; choose from {', '.join(self.classes)}"
            )
        limit: Any = getattr(self.classes[grade], measurement)
        return Bounds(*limit) if isinstance(limit, tuple) else Bounds(None, magnitude(limit, "%"))

    def classify(self, measurement: str, values: ArrayLike) -> str | None:
        """The best class that all of `values` meet, or None below the last."""
        met = (g for g in self.classes if np.all(self.bounds(measurement, g).hold(values)))
        return next(met, None)

    def rank(self, grade: str | None) -> int:
        """0 for the best class, rising to no class at all."""
        return [*self.classes, None].index(grade)


@cache
def _standards() -> dict[str, Standard]:
    paths = sorted((builtin_folder("limits") / "standards").glob("*.toml"))
    loaded = (validate(Standard, parse_toml(read_text(path), path), path) for path in paths)
    return {standard.name: standard for standard in loaded}


def find_standard(name: str) -> Standard:
    # Never the nearest name: an edition that differs by a digit has other limits.
    if name.lower() not in _standards():
        raise InputError(f"unknown standard '{name}'; choose from {', '.join(_standards())}")
    return _standards()[name.lower()]
