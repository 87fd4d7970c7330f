"""A rig in use: instruments are connected when first needed, and left safe."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from sunproof._clock import Clock, WallClock
from sunproof._driver import Driver, Wiring
from sunproof._evidence.record import Instrument
from sunproof._twin.twin import Twin
from sunproof.datasets import SpectralCurve
from sunproof.errors import InstrumentError, MeasurementError

from .file import RigFile
from .plane import Plane
from .roles import ROLES


class Rig:
    def __init__(self, file: RigFile) -> None:
        self.file = file
        self.twin = Twin(file.tables.twin) if file.tables.twin else None
        self.clock: Clock = self.twin.clock if self.twin else WallClock()
        self.instruments: dict[str, Instrument] = {}
        # A lamp that stays lit from one condition to the next allows no second dark spectrum.
        self.dark_spectra: dict[str, SpectralCurve] = {}
        self._wiring = Wiring(self.clock, self.twin.stand_ins if self.twin else {})
        self._drivers: dict[str, Driver[Any]] = {}
        self._roles: dict[str, Any] = {}
        self._failures: dict[str, InstrumentError] = {}

    def has(self, role: str) -> bool:
        return role in self.file.bindings

    def role(self, name: str) -> Any:
        """The role's instrument or sensor. One that failed to connect is not tried again."""
        if not self.has(name):
            raise MeasurementError(f"the rig has no {name}; add [roles.{name}] to its file")
        if name not in self._roles and name not in self._failures:
            try:
                self._roles[name] = self._connect(name)
            except InstrumentError as error:
                self._failures[name] = InstrumentError(f"{name}: {error}")
        if name in self._failures:
            raise self._failures[name]
        return self._roles[name]

    def plane(self) -> Plane:
        if self.file.tables.plane is None:
            raise MeasurementError("the rig has no test plane; add [plane] to its file")
        return self.file.tables.plane

    def make_safe(self, *, but: Collection[str] = ()) -> list[str]:
        """Try every connected instrument, whatever the others do; return what went wrong."""
        problems = []
        for role in ROLES:
            if role in self._drivers and role not in but:
                try:
                    self._drivers[role]._make_safe()
                except (Exception, KeyboardInterrupt) as error:
                    cause = str(error) or "interrupted"
                    problems.append(f"the {role} MAY NOT BE SAFE, check it by hand: {cause}")
        return problems

    def close(self) -> list[str]:
        """Make everything safe and disconnect; return what went wrong."""
        problems = self.make_safe()
        self._drivers.clear()
        self._roles.clear()
        links, self._wiring.links = self._wiring.links.values(), {}
        with ThreadPoolExecutor(len(links) or 1) as pool:  # pyserial pauses as it closes a socket
            list(pool.map(lambda link: link.close(), links))
        if self.twin:
            self.twin.stop()
        return problems

    def _connect(self, role: str) -> object:
        binding = self.file.bindings[role]
        address = self.twin.serve(binding.address) if self.twin else binding.address
        driver = binding.driver(address, binding.options, self._wiring)
        identity = driver._connect()
        self._drivers[role] = driver
        self.instruments[role] = Instrument(
            driver=binding.driver_name, address=binding.address, identity=identity
        )
        sensor = ROLES[role].sensor
        return sensor(driver, getattr(self.file.tables.calibration, role)) if sensor else driver
