"""What an instrument can do, whatever its model. A driver implements one or more of these."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from datetime import datetime

from sunproof.datasets import SpectralCurve, Trace
from sunproof.units import Quantity


class OnOff(ABC):
    """Anything with two states, such as a shutter, a valve or a chiller."""

    @abstractmethod
    def switch_on(self) -> None:
        """Switch it on, and raise InstrumentError unless it confirms that."""

    @abstractmethod
    def switch_off(self) -> None:
        """Switch it off, and raise InstrumentError unless it confirms that."""

    @abstractmethod
    def is_on(self) -> bool:
        """Return whether any part of it is powered. Only a detector can tell that a lamp is lit."""


class Lamp(OnOff):
    """A light source, which may have several named levels."""

    @abstractmethod
    def set_level(self, name: str | None) -> None:
        """Choose one of the rig file's levels, or with None the usual one. It lights nothing.

        Raises InstrumentError for a level that the rig file does not name.
        """


class DimmableLamp(Lamp):
    @property
    @abstractmethod
    def max_current(self) -> Quantity: ...

    @abstractmethod
    def set_current(self, current: Quantity) -> None:
        """To the nearest milliamp. Raises InstrumentError above `max_current`."""

    @abstractmethod
    def current(self) -> Quantity: ...


class Switch(ABC):
    @abstractmethod
    def close_only(self, relays: Collection[int]) -> None:
        """Open every other relay first, so that two circuits are never joined."""


class Stage(ABC):
    @abstractmethod
    def move_to(self, x: Quantity, y: Quantity) -> None:
        """Move to an absolute position, and return on arrival."""

    @abstractmethod
    def position(self) -> tuple[Quantity, Quantity]: ...


class SourceMeter(ABC):
    @abstractmethod
    def measure_current(self, voltage: Quantity) -> Quantity:
        """Hold the cell at `voltage` for one reading. The current is positive when generating."""

    @abstractmethod
    def sweeping(self) -> AbstractContextManager[Callable[[Quantity, Quantity], Quantity | None]]:
        """Keeps the output on. Gives a function of a voltage and of how long to hold it before
        reading, which returns the current, or None at the compliance.
        """


class Tracker(ABC):
    @abstractmethod
    def track_sun(self) -> None:
        """Start tracking. It may take minutes to reach the sun."""

    @abstractmethod
    def is_tracking(self) -> bool: ...

    @abstractmethod
    def pointing(self) -> tuple[Quantity, Quantity]:
        """Azimuth (north 0°, east 90°) and zenith angle."""

    @abstractmethod
    def point_at(self, azimuth: Quantity, zenith: Quantity) -> None:
        """Stop tracking and start for this direction. When the rig closes, it tracks again."""

    @abstractmethod
    def time(self) -> datetime: ...

    @abstractmethod
    def site(self) -> tuple[Quantity, Quantity]:
        """Latitude and longitude, north and east positive."""


class OutdoorCell(ABC):
    @abstractmethod
    def read(self) -> tuple[Quantity, Quantity]:
        """The irradiance as the cell gives it, and its temperature."""


class Scanner(ABC):
    @abstractmethod
    def read_voltages(self) -> Quantity:
        """One for each of its channels, in their order."""


class Meter(ABC):
    """An instrument that measures one quantity of any kind, such as a flow or a humidity."""

    @abstractmethod
    def read(self) -> Quantity:
        """Take one reading, in the instrument's own unit."""


class Voltmeter(ABC):
    @abstractmethod
    def read_voltage(self) -> Quantity: ...


class IrradianceMeter(ABC):
    @abstractmethod
    def read_irradiance(self) -> Quantity: ...


class TemperatureMeter(ABC):
    @abstractmethod
    def read_temperature(self) -> Quantity: ...


class Ohmmeter(ABC):
    @abstractmethod
    def read_resistance(self) -> Quantity: ...


class Digitizer(ABC):
    @abstractmethod
    def sample_voltage(self, duration: Quantity, rate: Quantity) -> Trace:
        """Evenly paced samples, each far shorter than a period of the mains."""


class PowerMeter(ABC):
    @abstractmethod
    def set_wavelength(self, wavelength: Quantity) -> None: ...

    @abstractmethod
    def read_power(self) -> Quantity: ...


class Spectrometer(ABC):
    @abstractmethod
    def read_counts(self, integration_time: Quantity, averages: int) -> SpectralCurve:
        """Mean counts of each pixel, dark not removed. Raises InstrumentError if saturated."""
