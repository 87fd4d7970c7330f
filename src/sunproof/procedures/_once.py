"""Several scenarios need the same data, and a rig takes it once."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from sunproof.errors import MeasurementError

_Owner = TypeVar("_Owner")
_Result = TypeVar("_Result")


def once(method: Callable[[_Owner], _Result]) -> Callable[[_Owner], _Result]:
    """Remember the method's result, or that it could not measure."""

    @wraps(method)
    def remembered(self: _Owner) -> _Result:
        memory: dict[str, Any] = vars(self).setdefault("_memory", {})
        if method.__name__ not in memory:
            try:
                memory[method.__name__] = method(self)
            except MeasurementError as error:
                memory[method.__name__] = error
        outcome: _Result = memory[method.__name__]
        if isinstance(outcome, MeasurementError):
            raise outcome
        return outcome

    return remembered
