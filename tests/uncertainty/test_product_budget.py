"""The closed form of a product's budget, beside what GTC gives."""

import math

import pytest

from sunproof.procedures import Term, linear_budget, product_budget


@pytest.mark.parametrize("value", [99.2, -0.3, 0.0])
@pytest.mark.parametrize("freedom", [math.inf, 3])
def test_a_product_has_the_budget_that_gtc_gives(value, freedom):
    terms = [Term("a", 0.003), Term("b"), Term("c", 0.0), Term("d", 0.004, freedom=freedom)]
    ours = product_budget(value, terms)
    theirs = linear_budget(terms, lambda e: math.prod((1 + it for it in e.values()), start=value))
    assert ours.standard(0) == pytest.approx(0.005 * abs(value))
    assert vars(ours) == vars(theirs)
