"""Budgets of a value that is only known to lie within some intervals."""

import math

from sunproof.procedures import FROM_DATA, Budget, Term, linear_budget


def interval_term(name: str, width: float) -> Term:
    return Term(name, width / math.sqrt(12), FROM_DATA, rectangular=True)


def sum_budget(*terms: Term) -> Budget:
    return linear_budget(terms, lambda errors: sum(errors.values()))
