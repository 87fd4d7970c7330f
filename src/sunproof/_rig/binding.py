"""One [roles] table: which instrument fills the role, within what limits, and how it is left."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field

from sunproof._settings import Settings, validate
from sunproof._suggest import suggest
from sunproof._wiring import Wiring
from sunproof.driver import Driver, DriverOptions
from sunproof.errors import InputError, InstrumentError, MeasurementError, WrongInstrumentError
from sunproof.roles import Lamp, SourceMeter, Stage
from sunproof.roles._calibrations import Point
from sunproof.units import same_kind

from .roles import ROLES, find_driver
from .safety import RoleLimits, Stow

MANUAL = "manual"
_PLACEHOLDER = "REPLACE-ME"


class RoleTable(Settings):
    model_config = ConfigDict(extra="allow")  # the rest are the driver's options
    driver: str
    address: str | None = None
    serial: str | int | None = None
    safe: str | dict[str, Any] | None = None
    limits: dict[str, Any] = Field(default_factory=dict)


@dataclass(frozen=True)
class Binding:
    role: str
    table: RoleTable
    driver: type[Driver[Any]]
    capability: Any
    options: DriverOptions
    limits: RoleLimits
    safe: str | Point | Stow

    @property
    def address(self) -> str:
        return self.table.address or f"{MANUAL}:{self.role}"

    @property
    def is_manual(self) -> bool:
        return self.table.driver == MANUAL

    @property
    def has_safe_state(self) -> bool:
        return self.safe != "leave"

    def connect(self, wiring: Wiring) -> tuple[Driver[Any], str]:
        """The driver and its instrument's identity, once that is known to be the right one."""
        if _PLACEHOLDER in self.address:
            raise InstrumentError(f"its address is a placeholder; set roles.{self.role}.address")
        driver = self.driver(self.role, self.address, self.options, wiring)
        wiring.links[f"driver of {self.role}"] = driver
        identity = driver._attempt(driver.connect)
        serial = self.table.serial
        if serial is not None and str(serial).strip().upper() not in re.split(
            r"\s*[,;]\s*", identity.upper()
        ):
            raise WrongInstrumentError(
                f"{self.address}: is not number {serial}: it says {identity!r}"
            )
        return driver, identity

    def reach_safe_state(self, driver: Any) -> None:
        if self.table.safe != "leave":
            driver.make_safe()
        if self.is_manual:
            return
        if isinstance(self.safe, Point):
            driver.move_to(self.safe.x, self.safe.y)
        elif isinstance(self.safe, Stow):
            driver.point_at(self.safe.azimuth, self.safe.zenith)
        elif self.safe == "tracking":
            driver.track_sun()
        elif self.safe == "on":
            driver.switch_on()


def bind(role: str, table: RoleTable, path: Path) -> Binding:
    try:
        if role not in ROLES:
            raise InputError(f"unknown role; {suggest(role, ROLES)}")
        driver = find_driver(table.driver, role)
        if table.address is None and table.driver != MANUAL:
            raise InputError("address: is required")
    except InputError as error:
        raise InputError(f"{path}: roles.{role}: {error}") from error
    options = validate(driver.options_model, table.model_extra, path, "roles", role)
    limits = validate(RoleLimits, table.limits, path, "roles", role, "limits")
    safe = _safe_state(role, table, path)
    capability: Any = next(
        (it for it in ROLES[role].capabilities if driver._offers(it, options)), None
    )
    try:
        if capability is None:
            raise InputError(f"its unit is not one that the {role} is read in")
        demands = driver._demands(options)
        enforced = {
            Lamp: {"cool_down", "restrikes"},
            Stage: {"x", "y"},
            SourceMeter: {"min_voltage", "max_voltage"},
        }.get(capability, set())
        enforced |= {"max_current" if same_kind(it, "A") else "max_voltage" for it in demands}
        if idle := limits.model_fields_set - enforced:
            raise InputError(f"'{table.driver}' cannot enforce limits.{min(idle)} on the {role}")
        for demand in demands:
            limits.check_output(role, demand)
        if isinstance(safe, Point):
            limits.check_place(role, safe.x, safe.y)
    except (InputError, MeasurementError) as error:
        raise InputError(f"{path}: roles.{role}: {error}") from error
    return Binding(role, table, driver, capability, options, limits, safe)


def _safe_state(role: str, table: RoleTable, path: Path) -> str | Point | Stow:
    named = ROLES[role].safe_states or ("leave",)
    if isinstance(table.safe, dict) and role == "tracker":
        return validate(Stow, table.safe, path, "roles", role, "safe")
    if isinstance(table.safe, dict) and Stage in ROLES[role].capabilities:
        return validate(Point, table.safe, path, "roles", role, "safe")
    if table.safe not in (None, *named):
        raise InputError(f"{path}: roles.{role}.safe: choose from {', '.join(named)}")
    return str(table.safe or named[0])
