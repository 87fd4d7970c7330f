"""What every driver has, whatever it can do."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from sunproof._clock import Clock
from sunproof._settings import Settings


class Closable(Protocol):
    def close(self) -> None: ...


_Link = TypeVar("_Link", bound=Closable)
_Options = TypeVar("_Options", bound=Settings)


@dataclass
class Wiring:
    """What the drivers of one rig share."""

    clock: Clock
    # On a twin, by address: objects that take the place of a vendor's library.
    stand_ins: Mapping[str, Any] = field(default_factory=dict)
    links: dict[str, Any] = field(default_factory=dict)

    def link(self, address: str, open_link: Callable[[], _Link]) -> _Link:
        """The one connection to `address`, which the rig closes when it ends."""
        if address not in self.links:
            self.links[address] = open_link()
        link: _Link = self.links[address]
        return link


class Driver(ABC, Generic[_Options]):
    """Fills one role. Constructing it touches nothing."""

    options_model: ClassVar[type[Settings]]

    def __init__(self, address: str, options: _Options, wiring: Wiring) -> None:
        self._address = address
        self._options = options
        self._wiring = wiring

    @abstractmethod
    def _connect(self) -> str:
        """Open the link, without lighting or moving anything; return the identity."""

    @abstractmethod
    def _make_safe(self) -> None:
        """Stop emitting and moving. Abstract, so that no driver leaves it out unnoticed."""
