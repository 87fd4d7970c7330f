"""Uncertainty keys that several instruments have alike."""

from typing import Annotated

from pydantic import AfterValidator

from sunproof.procedures import of_kind
from sunproof.units import Quantity, magnitude


def _long_enough(length: Quantity) -> Quantity:
    if magnitude(length, "nm") < 10:
        raise ValueError("must be 10 nm or more; what varies faster is noise, which the data show")
    return length


# Over how many nanometres the errors of a spectral curve stay alike.
CorrelationLength = Annotated[Quantity, of_kind("nm"), AfterValidator(_long_enough)]


def detector_terms(role: str) -> dict[str, tuple[str, ...]]:
    """Return the [uncertainty] keys of a detector, with the units that each may be stated in."""
    return {
        f"{role}.calibration": ("%",),
        f"{role}.offset": ("%", "W/m2"),
        f"{role}.linearity": ("%",),
        f"{role}.temperature": ("%",),
        f"{role}.noise": ("%", "W/m2"),
    }
