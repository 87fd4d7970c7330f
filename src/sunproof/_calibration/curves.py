"""Curves that a rig file states, written out or as a file."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import PlainValidator, ValidationInfo

from sunproof._config.settings import (
    Settings,
)
from sunproof.datasets import SpectralCurve
from sunproof.readers import FileSource, Reading, read_responsivity
from sunproof.units import quantity, same_kind

from .recording import Recording


@dataclass(frozen=True)
class StatedCurve(Recording[SpectralCurve]):
    """A curve written in the rig file, or read from the file it names."""

    @property
    def curve(self) -> SpectralCurve:
        return self.reading.data


class _InlineCurve(Settings):
    unit: str
    nm: tuple[float, ...]
    values: tuple[float, ...]


def stated_curve(
    read: Callable[[FileSource], Reading[SpectralCurve]], *units: str
) -> PlainValidator:
    def validate(written: object, info: ValidationInfo) -> StatedCurve:
        if isinstance(written, dict) and "file" not in written:
            inline = _InlineCurve.model_validate(written)
            values = quantity(np.array(inline.values), inline.unit)
            curve = SpectralCurve(quantity(np.array(inline.nm), "nm"), values)
            stated = StatedCurve(Reading(curve, ()))
        else:
            source = FileSource.model_validate(written, context=info.context)
            stated = StatedCurve(read(source), source)
        # A percentage is a quantum efficiency, whose shape is not a responsivity's.
        values = stated.curve.values
        if (str(values.units) == "percent" and "" in units) or not any(
            same_kind(values, unit) for unit in units
        ):
            raise ValueError(f"must be in {units[0]}, not {values.units:~P}")
        if values.size < 2:
            raise ValueError("needs at least two points")
        return stated

    return PlainValidator(validate)


Responsivity = Annotated[StatedCurve, stated_curve(read_responsivity, "A/W", "A/(W/m2)", "")]
