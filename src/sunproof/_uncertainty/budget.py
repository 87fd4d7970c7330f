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
    """One source of error in a budget.

    Attributes
    ----------
    name : str
        Its name in the budget. Names must differ within one budget.
    size : float or None
        Its standard uncertainty, in the unit that the budget's model takes it in, which is often a
        fraction. None means that nobody stated it, and makes the budget incomplete.
    basis : str
        Where the size comes from, such as a certificate's statement or `FROM_DATA`.
    rectangular : bool
        Whether it is spread evenly. Otherwise it is normal.
    freedom : float
        The degrees of freedom of a size that was estimated from few readings.
    """

    name: str
    size: float | None = None
    basis: str = "not stated"
    rectangular: bool = False
    freedom: float = math.inf


@dataclass(frozen=True, eq=False)
class Budget(ABC):
    """The uncertainty of one value, or of a series that is judged together.

    `linear_budget`, `product_budget` and `monte_carlo_budget` make one.

    Attributes
    ----------
    terms : tuple of Term
        Each term with its contribution as its size, in the unit of the value.
    """

    terms: tuple[Term, ...]

    @property
    def not_stated(self) -> list[str]:
        """The names of the terms that nobody stated. With any, the budget is incomplete."""
        return [term.name for term in self.terms if term.size is None]

    @property
    @abstractmethod
    def method(self) -> str:
        """How the terms were combined, in words."""

    @abstractmethod
    def standard(self, index: int) -> float:
        """Return the combined standard uncertainty of the value at `index` in the series."""

    @abstractmethod
    def interval(self, values: Floats) -> tuple[Floats, Floats]:
        """Return the lower and the upper ends of the 95 % coverage intervals of the `values`."""

    @abstractmethod
    def conformance(self, values: Floats, lower: float, upper: float) -> float:
        """Return the probability that all the `values` truly lie between `lower` and `upper`."""

    def of(self, index: int) -> "Budget":
        """Return the budget of only the value at `index` in the series."""
        return self


@dataclass(frozen=True, eq=False)
class LinearBudget(Budget):
    """A budget by the law of propagation, with a Student t distribution."""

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
    """A budget that is a sample of possible true values, as `monte_carlo_budget` makes it.

    Attributes
    ----------
    draws : numpy.ndarray
        A row for each draw and a column for each value of the series.
    alone : mapping
        By a term's name: each value's standard deviation when only that term is drawn.
    noise_bias : float or None
        By how much random errors raise a figure of the highest and lowest, on average.
    """

    draws: Floats
    alone: Mapping[str, Floats]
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


def linear_budget(terms: Sequence[Term], model: Callable[[Mapping[str, Any]], Any]) -> LinearBudget:
    """Combine terms by the law of propagation of uncertainty.

    Parameters
    ----------
    terms : sequence of Term
        The independent sources of error. One that is not stated is listed, and left out of the sum.
    model : callable
        Takes each term's error by its name, and returns the value in its reported unit. It is given
        GTC's uncertain numbers, so it may use arithmetic and GTC's functions.

    Returns
    -------
    Budget
        With a 95 % interval of k u either side of the value.

    Notes
    -----
    u² = Σ (∂f/∂xᵢ)² uᵢ². k is Student's t at the Welch-Satterthwaite degrees of freedom, but
    the interval is never narrower than the terms from few readings would make it alone.

    References
    ----------
    JCGM 100:2008 (the GUM), 5.1.2 and G.4.
    """
    import GTC

    errors = {term.name: GTC.ureal(0, term.size or 0, term.freedom) for term in terms}
    result = model(errors) + GTC.constant(0)
    freedom = float(GTC.dof(result)) if GTC.uncertainty(result) else math.inf
    contributions = tuple(
        replace(term, size=float(GTC.component(result, errors[term.name]))) if term.size else term
        for term in terms
    )
    factor = float(GTC.reporting.k_factor(max(freedom, 1), 100 * COVERAGE))
    combined = float(GTC.uncertainty(result))
    few = [(it.size, it.freedom) for it in contributions if it.size and math.isfinite(it.freedom)]
    if few:
        # A larger stated term raises the degrees of freedom, which must not narrow the interval.
        theirs = math.hypot(*(size for size, _ in few))
        their_freedom = 1 / sum((size / theirs) ** 4 / count for size, count in few)
        their_factor = float(GTC.reporting.k_factor(max(their_freedom, 1), 100 * COVERAGE))
        factor = max(factor, their_factor * theirs / combined)
    return LinearBudget(contributions, combined, freedom, factor)


class ErrorDraws:
    """Random errors for a Monte Carlo model. The draws are seeded, so a run can be recomputed.

    Parameters
    ----------
    terms : sequence of Term
        The terms to draw. The errors of any other are zero.
    count : int
        How many draws to make. It is kept as an attribute.
    """

    def __init__(self, terms: Sequence[Term], count: int) -> None:
        self.count = count
        self._terms = {term.name: term for term in terms if term.size}

    def size(self, name: str) -> float:
        """Return the standard uncertainty of the term called `name`, or 0 if it is not drawn."""
        return (self._terms[name].size or 0.0) if name in self._terms else 0.0

    def generator(self, name: str, stream: str = "") -> np.random.Generator:
        """Return the random generator of the term called `name`, and of one `stream` within it.

        Each has its own, so that a term's draws are the same alone as among the others.
        """
        return np.random.default_rng([_SEED, zlib.crc32(f"{name}/{stream}".encode())])

    def __call__(self, name: str, columns: int = 1, stream: str = "") -> Floats:
        """Draw the errors of the term called `name`: a row a draw, in independent `columns`.

        Another `stream` gives other errors of the same term.
        """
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
        """Return the sum of the errors of these `terms`, as a column with a row for each draw."""
        return sum((self(term.name) for term in terms), start=np.zeros((self.count, 1)))


def monte_carlo_budget(
    terms: Sequence[Term], model: Callable[[ErrorDraws], Floats], count: int = DRAWS
) -> MonteCarloBudget:
    """Combine terms by drawing their errors, for a model that is not linear in them.

    Parameters
    ----------
    terms : sequence of Term
        The independent sources of error. One that is not stated is listed, and is not drawn.
    model : callable
        Takes an ErrorDraws, and returns possible true values in the reported unit: a row for each
        draw, and a column for each value of the series.
    count : int
        How many draws to make.

    Returns
    -------
    MonteCarloBudget
        Its interval runs from the 2.5 % to the 97.5 % quantile of the draws.

    References
    ----------
    JCGM 101:2008, the GUM's supplement on the propagation of distributions.
    """
    alone = {
        term.name: model(ErrorDraws([term], count // 4)).std(axis=0) for term in terms if term.size
    }
    return MonteCarloBudget(tuple(terms), model(ErrorDraws(terms, count)), alone)
