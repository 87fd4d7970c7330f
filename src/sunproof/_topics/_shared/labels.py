"""How plots name their axes."""

from sunproof.units import Quantity


def unit_label(values: Quantity) -> str:
    return f"{values.units:~P}" or "relative"
