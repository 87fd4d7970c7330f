"""Uncertainty budgets: what the laboratory states, what the data show, and how they combine."""
