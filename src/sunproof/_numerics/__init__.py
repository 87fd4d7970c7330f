"""Arithmetic on plain arrays in fixed units, which the metrology and the budgets share."""
