"""The JSON file in which a multispectral radiometer's sensor set is kept."""

import json
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from sunproof._config.settings import FormatVersion, Settings, parse_json, read_text, validate
from sunproof.metrology import SensorSet
from sunproof.units import magnitude, quantity

_MOST_MEGABYTES = 50


class _File(Settings):
    format_version: FormatVersion
    design: dict[str, Any] = {}  # noqa: RUF012
    centres_nm: tuple[float, ...]
    widths_nm: tuple[float, ...]
    wavelengths_nm: tuple[float, ...]
    estimator: tuple[tuple[float, ...], ...]

    @model_validator(mode="after")
    def _fits(self) -> Self:
        sizes, nm = (
            {len(self.centres_nm), len(self.widths_nm), len(self.estimator)},
            self.wavelengths_nm,
        )
        if len(sizes) != 1 or {len(row) for row in self.estimator} != {len(nm)} or len(nm) < 2:
            raise ValueError(
                "the estimator needs a row for each sensor and a column for each wavelength"
            )
        if min(self.widths_nm) <= 0 or min(np.diff(nm)) <= 0:
            raise ValueError("widths must be above zero, and wavelengths must rise")
        return self


def load_sensors(path: Path) -> SensorSet:
    file = validate(_File, parse_json(read_text(path, _MOST_MEGABYTES), path), path)
    centres, widths, nm = (
        quantity(np.array(values), "nm")
        for values in (file.centres_nm, file.widths_nm, file.wavelengths_nm)
    )
    return SensorSet(centres, widths, nm, np.array(file.estimator))


def sensors_as_json(sensors: SensorSet, design: dict[str, Any]) -> str:
    axes = {"centres": sensors.centres, "widths": sensors.widths, "wavelengths": sensors.wavelength}
    content = {"format_version": 1, "design": design}
    content |= {f"{name}_nm": magnitude(axis, "nm").tolist() for name, axis in axes.items()}
    content["estimator"] = [[float(f"{value:.7g}") for value in row] for row in sensors.estimator]
    return (
        "{\n"
        + ",\n".join(f' "{key}": {json.dumps(value)}' for key, value in content.items())
        + "\n}\n"
    )
