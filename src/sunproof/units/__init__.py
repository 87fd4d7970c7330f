"""Quantities with units, read as people type them and converted only within their kind.

`Quantity` is pint's class of a number or an array with a unit, for annotations. Make one with
`quantity` or `parse_quantity`, and take its number out with `magnitude`.
"""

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
