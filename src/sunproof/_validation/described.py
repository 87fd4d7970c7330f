"""A twin's rig file with some keys changed, as both the campaign and its true values see it."""

import json
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Self

import numpy as np

from sunproof._config.builtin import locate
from sunproof._numerics.floats import Floats
from sunproof._twin.settings import TwinSettings
from sunproof._twin.twin import Twin
from sunproof.units import magnitude, parse_quantity

# Values by dotted key, such as "twin.simulator.lamp.ripple".
Keys = dict[str, Any]


def flat(tables: Mapping[str, Any], prefix: str = "") -> Keys:
    keys: Keys = {}
    for name, value in tables.items():
        inner = isinstance(value, dict)
        keys |= flat(value, f"{prefix}{name}.") if inner else {prefix + name: value}
    return keys


def as_toml(keys: Keys) -> str:
    return "".join(f"{key} = {_written(value)}\n" for key, value in keys.items())


def scaled(value: Any, factor: float) -> Any:
    """Multiply a number, a written quantity, or a list of either by `factor`."""
    if isinstance(value, list):
        return [scaled(it, factor) for it in value]
    if isinstance(value, str):
        number, _, unit = value.partition(" ")
        return f"{float(number) * factor!r} {unit}"
    return value * factor


@dataclass(frozen=True)
class DescribedRig:
    base: str
    changes: Keys

    def __getitem__(self, key: str) -> Any:
        return self._keys[key]

    def __contains__(self, key: str) -> bool:
        return key in self._keys

    def changed(self, more: Keys) -> Self:
        return type(self)(self.base, self.changes | more)

    def number(self, key: str, unit: str) -> float:
        return float(magnitude(parse_quantity(self[key]), unit))

    def curve(self, key: str, nm: Floats) -> Floats:
        """Return a curve that the rig file states, interpolated at these wavelengths."""
        return np.asarray(np.interp(nm, self[f"{key}.nm"], self[f"{key}.values"], 0, 0))

    @cached_property
    def settings(self) -> TwinSettings:
        tables: dict[str, Any] = {}
        for key, value in self._keys.items():
            *path, name = key.split(".")
            table = tables
            for part in path:
                table = table.setdefault(part, {})
            table[name] = value
        return TwinSettings.model_validate(tables["twin"])

    def world(self) -> Twin:
        """Build the rig's twin. It is new each time, since reading true values moves its clock."""
        return Twin(self.settings)

    @cached_property
    def _keys(self) -> Keys:
        return _shipped(self.base) | self.changes


@cache
def _shipped(twin: str) -> Keys:
    return flat(tomllib.loads(locate(twin, "rigs").read_text(encoding="utf-8")))


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_written(it)}" for key, it in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value))}]"
    return json.dumps(value, ensure_ascii=False)
