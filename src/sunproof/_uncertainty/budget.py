"""Two ways from terms to an interval: the GUM's linear law through GTC, and Monte Carlo."""

import math
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sunproof._numerics.floats import Floats

COVERAGE = 0.95
NORMAL_95 = 1.959963984540054
DRAWS = 4000
FROM_DATA = "from the data"
_SEED = 60904


@dataclass(frozen=True)
class Term:
    """One source of error. `size` is its standard uncertainty, and None if nobody stated it."""

    name: str
    size: float | None = None
    basis: str = "not stated"
    rectangular: bool = False
    freedom: float = math.inf


def cancelled(name: str, why: str) -> Term:
    return Term(name, 0.0, why)


@dataclass(frozen=True, eq=False)
class Budget(ABC):
    """The uncertainty of one figure, or of several that are judged together.

    Each term's size is its contribution, in the figure's unit.
    """

    terms: tuple[Term, ...]

    @property
    def not_stated(self) -> list[str]:
        return [term.name for term in self.terms if term.size is None]

    @property
    @abstractmethod
    def method(self) -> str: ...

    @abstractmethod
    def standard(self, index: int) -> float: ...

    @abstractmethod
    def interval(self, values: Floats) -> tuple[Floats, Floats]:
        """The ends of each figure's 95 % coverage interval."""

    @abstractmethod
    def conformance(self, values: Floats, lower: float, upper: float) -> float:
        """The probability that every figure truly lies between these."""

    def of(self, index: int) -> "Budget":
        """The budget of one of the figures."""
        return self


@dataclass(frozen=True, eq=False)
class LinearBudget(Budget):
    combined: float
    freedom: float
    coverage_factor: float

    @property
    def method(self) -> str:
        return f"GUM, k = {self.coverage_factor:.2f}" if self.terms else "exact"

    def standard(self, index: int) -> float:
        return self.combined

    def interval(self, values: Floats) -> tuple[Floats, Floats]:
        expanded = self.coverage_factor * self.combined
        return values - expanded, values + expanded

    def conformance(self, values: Floats, lower: float, upper: float) -> float:
        from scipy.special import stdtr

        if not self.combined:
            return float(lower <= values.min() and values.max() <= upper)
        ends = (lower - values.min(), upper - values.max())
        low, high = stdtr(self.freedom, np.array(ends) / self.combined)
        return max(float(high - low), 0.0)


EXACT = LinearBudget((), 0.0, math.inf, 0.0)


@dataclass(frozen=True, eq=False)
class MonteCarloBudget(Budget):
    # A row for each draw and a column for each figure.
    draws: Floats
    # The standard deviation of each figure when only one term is drawn, by that term's name.
    alone: Mapping[str, Floats]
    # By how much random errors raise a max-min figure, on average.
    noise_bias: float | None = None

    @property
    def method(self) -> str:
        return f"Monte Carlo, {len(self.draws)} draws, seed {_SEED}"

    def standard(self, index: int) -> float:
        return float(self.draws[:, index].std())

    def interval(self, values: Floats) -> tuple[Floats, Floats]:
        low, high = np.quantile(self.draws, [(1 - COVERAGE) / 2, (1 + COVERAGE) / 2], axis=0)
        return low, high

    def conformance(self, values: Floats, lower: float, upper: float) -> float:
        return float(((lower <= self.draws) & (self.draws <= upper)).all(axis=1).mean())

    def of(self, index: int) -> "MonteCarloBudget":
        terms = tuple(
            replace(term, size=float(self.alone[term.name][index]))
            if term.name in self.alone
            else term
            for term in self.terms
        )
        alone = {name: sizes[[index]] for name, sizes in self.alone.items()}
        return replace(self, terms=terms, draws=self.draws[:, [index]], alone=alone)


def linear(terms: Sequence[Term], model: Callable[[Mapping[str, Any]], Any]) -> LinearBudget:
    """`model` gives the figure from each term's error, by name. An unstated one is left out."""
    import GTC

    errors = {term.name: GTC.ureal(0, term.size or 0, term.freedom) for term in terms}
    result = model(errors) + GTC.constant(0)
    freedom = float(GTC.dof(result)) if GTC.uncertainty(result) else math.inf
    contributions = tuple(
        replace(term, size=float(GTC.component(result, errors[term.name]))) if term.size else term
        for term in terms
    )
    factor = float(GTC.reporting.k_factor(max(freedom, 1), 100 * COVERAGE))
    return LinearBudget(contributions, float(GTC.uncertainty(result)), freedom, factor)


class ErrorDraws:
    """Draws the errors of the terms that are switched on; the others' are zero."""

    def __init__(self, terms: Sequence[Term], count: int) -> None:
        self.count = count
        self._terms = {term.name: term for term in terms if term.size}

    def size(self, name: str) -> float:
        return (self._terms[name].size or 0.0) if name in self._terms else 0.0

    def generator(self, name: str, stream: str = "") -> np.random.Generator:
        """Each term has its own, so that its draws are the same alone and among the others."""
        return np.random.default_rng([_SEED, zlib.crc32(f"{name}/{stream}".encode())])

    def __call__(self, name: str, columns: int = 1, stream: str = "") -> Floats:
        """Independent errors: a row for each draw."""
        if name not in self._terms:
            return np.zeros((self.count, 1))
        term, source = self._terms[name], self.generator(name, stream)
        shape = (self.count, columns)
        unit = (
            source.uniform(-1, 1, shape) * math.sqrt(3)
            if term.rectangular
            else source.normal(size=shape)
        )
        if math.isfinite(term.freedom):  # the size is itself an estimate, common to all columns
            spread = self.generator(name, "freedom").chisquare(term.freedom, (self.count, 1))
            unit = unit * np.sqrt(term.freedom / spread)
        errors: Floats = self.size(name) * unit
        return errors

    def total(self, terms: Sequence[Term]) -> Floats:
        """The sum of these terms' errors: a row for each draw."""
        return sum((self(term.name) for term in terms), start=np.zeros((self.count, 1)))


def monte_carlo(
    terms: Sequence[Term], model: Callable[[ErrorDraws], Floats], count: int = DRAWS
) -> MonteCarloBudget:
    """`model` gives possible true values: a row for each draw and a column for each figure."""
    alone = {
        term.name: model(ErrorDraws([term], count // 4)).std(axis=0) for term in terms if term.size
    }
    return MonteCarloBudget(tuple(terms), model(ErrorDraws(terms, count)), alone)
