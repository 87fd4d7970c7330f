"""What a driver is built on. It also inherits from what it can do, which sunproof.roles lists."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import wraps
from typing import Any, ClassVar, Generic, TypeVar, cast

from pydantic import Field

from sunproof._config.settings import Settings
from sunproof._link.wiring import Wiring
from sunproof.errors import InstrumentError, LostReplyError
from sunproof.units import Quantity

__all__ = ["Driver", "DriverOptions", "repeatable"]

_PAUSE_SECONDS = 0.2


class DriverOptions(Settings):
    """The keys of a [roles] table that a driver takes, as a pydantic model."""

    retries: int = Field(default=2, ge=0, le=10, strict=True)


_Options = TypeVar("_Options", bound=DriverOptions)
_Method = TypeVar("_Method", bound=Callable[..., Any])
_Result = TypeVar("_Result")


class Driver(ABC, Generic[_Options]):
    """Fills one role. Constructing it touches nothing."""

    options_model: ClassVar[type[DriverOptions]] = DriverOptions

    def __init__(self, role: str, address: str, options: _Options, wiring: Wiring) -> None:
        self.role = role
        self.address = address
        self.options = options
        self._wiring = wiring
        self._is_attempting = False

    @abstractmethod
    def connect(self) -> str:
        """Open the link and return the identity. It changes no setting, and lights nothing."""

    @abstractmethod
    def make_safe(self) -> None:
        """Stop emitting and moving, even straight after `connect`."""

    def prepare(self) -> None:
        """Set the instrument up to be used."""

    def close(self) -> None:
        """Let go of whatever `connect` opened."""

    def queued_errors(self) -> list[str]:
        """What the instrument says is wrong with it."""
        return []

    def exchange(self, sent: str, act: Callable[[], _Result]) -> _Result:
        """Touch the instrument through `act`, whose result must fit JSON. A replay skips `act`."""
        return self._wiring.wire.exchange(self.address, sent, act)

    def wait(self, seconds: float) -> None:
        self._wiring.wire.sleep(seconds)

    @classmethod
    def can_act_as(cls, capability: type, options: Any) -> bool:
        return issubclass(cls, capability)

    @classmethod
    def highest_outputs(cls, options: Any) -> list[Quantity]:
        """The currents and voltages that these options would have it give."""
        return []

    def _error(self, cause: str) -> InstrumentError:
        return InstrumentError(f"{self.address}: {cause}")

    def with_retries(self, operation: Callable[[], _Result], *, retry: bool = True) -> _Result:
        if self._is_attempting:  # only the outermost is repeated, which keeps the count bounded
            return operation()
        self._is_attempting = True
        try:
            for _ in range(self.options.retries if retry else 0):
                try:
                    return operation()
                except LostReplyError as error:
                    self._wiring.note("retry", f"{self.role}: {error}")
                    self.wait(_PAUSE_SECONDS)
            return operation()
        finally:
            self._is_attempting = False


def repeatable(
    method: _Method,
) -> _Method:
    """Run the whole method again after a LostReplyError. Not for a relative move or a strike."""

    @wraps(method)
    def attempted(self: Driver[Any], *args: Any, **kwargs: Any) -> Any:
        return self.with_retries(lambda: method(self, *args, **kwargs))

    return cast(_Method, attempted)
