"""Several scenarios need the same data, and a rig takes it once."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from sunproof.errors import MeasurementError

from ._bench import Bench

_Function = TypeVar("_Function", bound=Callable[..., Any])


def once(function: _Function) -> _Function:
    """Make a `function` whose first argument is a bench run only once for that bench.

    Later calls return the first one's result, whatever their other arguments, or raise its
    MeasurementError again. Each rig has a new bench under each condition.
    """

    @wraps(function)
    def remembered(bench: Bench, *args: Any, **kwargs: Any) -> Any:
        memory = bench._remembered
        if function not in memory:
            known = len(bench._flaws)
            try:
                memory[function] = function(bench, *args, **kwargs), bench._flaws[known:]
            except MeasurementError as error:
                memory[function] = error, []
        result, flaws = memory[function]
        if isinstance(result, MeasurementError):
            raise result
        bench._flaws += flaws  # a later test rests on the same tables
        return result

    return cast(_Function, remembered)
