"""The class and band tables of each standard: those in limits/standards, or a user's own."""

from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PrivateAttr, model_validator

from sunproof._config.builtin import builtin_folder
from sunproof._config.paths import PathResolver
from sunproof._config.settings import (
    Area,
    FormatVersion,
    Percentage,
    Settings,
    parse_toml,
    read_settings,
    validate,
)
from sunproof.errors import InputError
from sunproof.units import magnitude, quantity

from .bounds import Bounds

DEFAULT_STANDARD = "iec60904-9:2020"
CLASSED = ("spectral_match", "nonuniformity", "sti", "lti")
_SHARES_ADD_UP_TO = (98, 101)


class _ClassLimits(Settings):
    spectral_match: tuple[float, float]
    nonuniformity: Percentage
    sti: Percentage
    lti: Percentage


class _Mapping(Settings):
    positions: int = Field(ge=2, le=1_000_000)
    largest_detector_share: Percentage = quantity(100, "%")
    largest_detector: Area | None = None
    least_coverage: Percentage = quantity(0, "%")


class _Source(Settings):
    source: str = Field(min_length=1)
    # Whether someone compared the figures with the standard's own text.
    confirmed: bool = False


class _Sources(Settings):
    bands: _Source
    spectral_match: _Source
    nonuniformity: _Source
    sti: _Source
    lti: _Source
    mapping: _Source
    spectrum_positions: _Source


class Standard(Settings):
    """A standard's classes and spectral bands, as its TOML file gives them.

    Attributes
    ----------
    name, title : str
        Its name in limits files, such as "iec60904-9:2020", and its name for people.
    reference : str
        The reference spectrum of its bands.
    band_edges_nm, band_shares_percent : tuple of float
        The bands, and the reference spectrum's share of the light in each.
    spectrum_positions : int
        At how many positions the spectrum must be measured.
    mapping : Settings
        What it asks of a map: the positions, and the size of the detector.
    classes : dict
        From the best class to the worst: the limits of each.
    """

    format_version: FormatVersion = 1
    name: str
    title: str
    reference: Literal["AM1.5G", "AM1.5D", "AM0"] = "AM1.5G"
    band_edges_nm: tuple[float, ...] = Field(min_length=2, max_length=1000)
    band_shares_percent: tuple[float, ...]
    spectrum_positions: int = Field(ge=1, le=1_000_000)
    mapping: _Mapping
    classes: dict[str, _ClassLimits] = Field(min_length=1)
    sources: _Sources
    _text: str = PrivateAttr("")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        edges, shares = self.band_edges_nm, self.band_shares_percent
        if len(shares) != len(edges) - 1 or min(np.diff(edges)) <= 0 or min(shares) <= 0:
            raise ValueError("band_edges_nm must rise, with one positive share between each pair")
        if not _SHARES_ADD_UP_TO[0] <= sum(shares) <= _SHARES_ADD_UP_TO[1]:
            raise ValueError(f"band_shares_percent add up to {sum(shares):g}, not about 100")
        if bad := [
            grade
            for grade in self.classes
            if not grade.rstrip("+").isupper() or len(grade.rstrip("+")) != 1
        ]:
            raise ValueError(f"a class is one capital letter, perhaps with +, not '{bad[0]}'")
        for better, worse in pairwise(self.classes):
            for name in CLASSED:
                if self.bounds(name, better).within(self.bounds(name, worse)) != self.bounds(
                    name, better
                ):
                    raise ValueError(
                        f"classes go from best to worst, but {better} allows more {name}"
                    )
        return self

    @property
    def text(self) -> str:
        """The text of the file that it was read from, which the evidence keeps."""
        return self._text

    @property
    def unconfirmed(self) -> list[str]:
        """The names of its figures that nobody has compared with the standard's own text."""
        return [name for name, source in self.sources if not source.confirmed]

    @staticmethod
    def built_in() -> list["Standard"]:
        """Return the standards that come with sunproof."""
        return list(_builtin().values())

    def bounds(self, measurement: str, grade: str) -> Bounds:
        """Return the `lower` and `upper` bounds of a `measurement` in the class `grade`.

        The measurement is "spectral_match", as a ratio, or "nonuniformity", "sti" or "lti", in %.
        Raises InputError for a class that the standard does not have.
        """
        if grade not in self.classes:
            raise InputError(
                f"{self.title} has no class '{grade}'; choose from {', '.join(self.classes)}"
            )
        limit: Any = getattr(self.classes[grade], measurement)
        return Bounds(*limit) if isinstance(limit, tuple) else Bounds(None, magnitude(limit, "%"))

    def classify(self, measurement: str, values: ArrayLike) -> str | None:
        """Return the best class that all `values` of a `measurement` meet, or None below the last.

        The measurement and its unit are as for `bounds`.
        """
        met = (g for g in self.classes if np.all(self.bounds(measurement, g).hold(values)))
        return next(met, None)

    def rank(self, grade: str | None) -> int:
        """Return the place of the class `grade`: 0 for the best, and the highest for None."""
        return [*self.classes, None].index(grade)


def load_standard(path: Path) -> Standard:
    text = read_settings(path)
    standard = validate(Standard, parse_toml(text, path), path)
    standard._text = text
    return standard


@cache
def _builtin() -> dict[str, Standard]:
    paths = sorted((builtin_folder("limits") / "standards").glob("*.toml"))
    return {standard.name: standard for standard in map(load_standard, paths)}


def find_standard(name: str, folder: Path | PathResolver = Path()) -> Standard:
    """A built-in standard by its name, or a .toml file, which may be relative to `folder`."""
    if name.lower().endswith(".toml"):
        standard = load_standard(folder / name)
        builtin = _builtin().get(standard.name.lower())
        if builtin and builtin.model_dump(exclude={"sources"}) != standard.model_dump(
            exclude={"sources"}
        ):
            raise InputError(
                f"{folder / name}: has other figures than the built-in {builtin.name}; "
                "give it its own name, so that records tell them apart"
            )
        return standard
    # Never the nearest name: an edition that differs by a digit has other limits.
    if name.lower() not in _builtin():
        raise InputError(
            f"unknown standard '{name}'; choose from {', '.join(_builtin())}, or name a .toml file"
        )
    return _builtin()[name.lower()]
