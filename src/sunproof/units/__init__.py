"""Quantities with units, read as people type them and converted only within their kind."""

from ._convert import magnitude, quantity, same_kind, unit_symbol
from ._parse import Quantity, parse_quantity, parse_unit

__all__ = [
    "Quantity",
    "magnitude",
    "parse_quantity",
    "parse_unit",
    "quantity",
    "same_kind",
    "unit_symbol",
]
