"""The GUM's linear law, against the GUM Tree Calculator."""

import math

import GTC
import numpy as np
import pytest

from sunproof._uncertainty.budget import Term, linear
from sunproof._uncertainty.student import coverage_factor

MODELS = (
    lambda errors: sum(errors.values()),
    lambda errors: 99.2 / (1 + sum(errors.values())),
    lambda errors: math.prod((1 + error for error in errors.values()), start=-3e-9),
)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(10))
def test_a_budget_is_gtcs(model, seed):
    draw = np.random.default_rng(seed)
    terms = [Term("not stated"), Term("cancelled", 0.0)] + [
        Term(name, draw.uniform(0, 0.02), freedom=float(draw.choice([1, 4.5, 3000, math.inf])))
        for name in "abc"
    ]
    errors = {term.name: GTC.ureal(0, term.size or 0, term.freedom) for term in terms}
    budget, expected = linear(terms, model), model(errors)
    assert [
        budget.combined,
        budget.freedom,
        *(it.size for it in budget.terms[1:]),
    ] == pytest.approx(
        [expected.u, expected.df, *(GTC.component(expected, errors[it.name]) for it in terms[1:])],
        rel=1e-12,
        abs=0,
    )
    assert budget.not_stated == ["not stated"]


@pytest.mark.parametrize("freedom", [1, 2.5, 1000, 1000.5, 3e4, 1e5, 1.1e5, math.inf])
def test_the_coverage_factor_is_gtcs(freedom):
    assert coverage_factor(freedom) == pytest.approx(GTC.reporting.k_factor(freedom), rel=1e-13)
