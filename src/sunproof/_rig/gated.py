"""A driver as a scenario gets it, with every call passing through the rig's gate.

The wire refuses a driver's exchanges by itself. This also stops a driver that goes round the wire,
and stops any driver before it has changed what it remembers of its instrument.
"""

from collections.abc import Callable
from functools import cache, partial
from inspect import isroutine
from typing import Any

from sunproof._link.gate import Gate

from .binding import Binding

# Python looks these up on an object's class, and so never asks __getattr__ for them.
_SPECIAL = ("__enter__", "__exit__", "__call__", "__iter__", "__getitem__", "__setitem__")
# The method that asks for each named safe state.
_ASKS_FOR = {"off": "switch_off", "on": "switch_on", "tracking": "track_sun"}


class _Gated:
    _gated: tuple[Any, Binding, Gate]

    def __init__(self, driver: Any, binding: Binding, gate: Gate) -> None:
        vars(self)["_gated"] = driver, binding, gate

    @property  # type: ignore[misc]
    def __class__(self) -> Any:
        """The driver's class, so that `isinstance` finds its capabilities."""
        return type(self._gated[0])

    def __getattr__(self, name: str) -> Any:
        if name == "_gated":  # in a copy that is still being made
            raise AttributeError(name)
        found = getattr(self._gated[0], name)
        return partial(_call, self, name) if isroutine(found) else found

    def __setattr__(self, name: str, value: object) -> None:
        _call(self, "__setattr__", name, value)


def _call(role: _Gated, name: str, /, *args: Any, **kwargs: Any) -> Any:
    driver, binding, gate = role._gated
    # A scenario's own clean-up goes on past a request for what the rig is already seeing to.
    if gate.is_interrupted and not gate.is_closed and _asks_for_safe_state(binding, name):
        return None
    return gate.run(binding.address, partial(getattr(driver, name), *args, **kwargs))


def _asks_for_safe_state(binding: Binding, method: str) -> bool:
    return binding.has_safe_state and method in ("make_safe", _ASKS_FOR.get(str(binding.safe)))


@cache
def _class_for(driver: type) -> type:
    def forward(name: str) -> Callable[..., Any]:
        return lambda role, *args, **kwargs: _call(role, name, *args, **kwargs)

    special = {name: forward(name) for name in _SPECIAL if name in dir(driver)}
    return type(driver.__name__, (_Gated,), special)


def gated(driver: Any, binding: Binding, gate: Gate) -> Any:
    kind: type = type(driver)
    return _class_for(kind)(driver, binding, gate)
