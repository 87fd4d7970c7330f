"""A rig file, read and checked in full before any instrument is touched."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ConfigDict

from sunproof._builtin import TWIN_PREFIX, builtin_names, locate
from sunproof._driver import Driver
from sunproof._evidence.record import Certificate, Origin
from sunproof._settings import FormatVersion, Settings, parse_toml, read_text, validate
from sunproof._suggest import suggest
from sunproof._twin.settings import TwinSettings
from sunproof._uncertainty.stated import Stated
from sunproof.errors import InputError
from sunproof.roles._calibrations import Calibrations
from sunproof.units import same_kind

from .certificates import StatedCertificate
from .devices import Device
from .inputs import named_files
from .plane import Plane
from .recorded import Recorded
from .roles import ROLES, find_driver
from .site import StatedSite


class _RoleTable(Settings):
    model_config = ConfigDict(extra="allow")  # the rest are the driver's options

    driver: str
    address: str


class RigTables(Settings):
    format_version: FormatVersion = 1
    name: str | None = None
    extends: str | None = None
    limits: str | None = None
    lamp_id: str | None = None
    certificates: dict[str, StatedCertificate] = {}  # noqa: RUF012
    roles: dict[str, _RoleTable] = {}  # noqa: RUF012
    calibration: Calibrations = Calibrations()
    site: StatedSite | None = None
    plane: Plane | None = None
    device: Device | None = None
    devices: dict[str, Device] = {}  # noqa: RUF012
    uncertainty: Stated = Stated()
    recorded: Recorded = Recorded()
    twin: TwinSettings | None = None


@dataclass(frozen=True)
class Binding:
    driver_name: str
    driver: type[Driver[Any]]
    address: str
    options: Settings


@dataclass(frozen=True)
class RigFile:
    name: str
    path: Path
    # The text of each file it was made from, by name: itself, then the twin it extends.
    texts: dict[str, str]
    tables: RigTables
    bindings: dict[str, Binding]

    @property
    def origin(self) -> Origin:
        # Data that a twin made stays simulated when it is played back.
        if self.tables.twin or any(it.simulated for _, _, it in named_files(self.tables)):
            return Origin.SIMULATED
        return Origin.RECORDED if self.tables.recorded.model_fields_set else Origin.HARDWARE

    @property
    def certificates(self) -> dict[str, Certificate | None]:
        """For each role that measures, and any other that has one."""
        stated = self.tables.certificates
        measuring = dict.fromkeys(role for role in self.bindings if ROLES[role].measures)
        return measuring | {role: Certificate(**dict(it)) for role, it in stated.items()}

    @property
    def default_limits(self) -> Path | None:
        named = self.tables.limits
        return locate(named, "limits", self.path.parent) if named else None


def load_rig(name: str, folder: Path = Path()) -> RigFile:
    """`name` is a built-in twin, such as twin:xenon, or a path from `folder`."""
    path = locate(name, "rigs", folder)
    texts = {path.name: read_text(path)}
    document = parse_toml(texts[path.name], path)
    if base := document.get("extends"):
        if base not in builtin_names("rigs"):
            advice = suggest(str(base), builtin_names("rigs"))
            raise InputError(f"{path}: extends: only a built-in twin can be extended; {advice}")
        texts[f"{base}.toml"] = text = read_text(locate(base, "rigs"))
        document = _merged(parse_toml(text, base), document)
    tables = validate(RigTables, document, path, folder=path.parent)
    if not (tables.roles or tables.recorded.model_fields_set):
        raise InputError(f"{path}: has neither [roles] nor [recorded] tables, so measures nothing")
    bindings = {role: _bind(role, table, tables, path) for role, table in tables.roles.items()}
    _check_across_tables(tables, path)
    title = name if name.startswith(TWIN_PREFIX) else tables.name or path.stem
    return RigFile(title, path, texts, tables, bindings)


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        # A table that names a file replaces a curve written out, rather than adding to it.
        blend = isinstance(value, dict) and isinstance(base.get(key), dict) and "file" not in value
        merged[key] = _merged(base[key], value) if blend else value
    return merged


def _bind(role: str, table: _RoleTable, tables: RigTables, path: Path) -> Binding:
    try:
        if role not in ROLES:
            raise InputError(f"unknown role; {suggest(role, ROLES)}")
        driver = find_driver(table.driver, role)
        if ROLES[role].sensor and getattr(tables.calibration, role) is None:
            raise InputError(f"needs a [calibration.{role}] table")
        # A twin's clock does not wait, which would be unsafe for a real instrument.
        served = tables.twin.addresses if tables.twin else ()
        if served and table.address not in served:
            raise InputError(f"a twin has only its own instruments: {', '.join(served)}")
        if not served and table.address.startswith(TWIN_PREFIX):
            raise InputError('a twin\'s address needs a twin, such as extends = "twin:xenon"')
    except InputError as error:
        raise InputError(f"{path}: roles.{role}: {error}") from error
    options = validate(driver.options_model, table.model_extra, path, "roles", role)
    return Binding(table.driver, driver, table.address, options)


def _check_across_tables(tables: RigTables, path: Path) -> None:
    for role in tables.certificates.keys() - ROLES.keys():
        raise InputError(f"{path}: certificates.{role}: unknown role; {suggest(role, ROLES)}")
    cell = tables.calibration.reference_cell
    if "reference_cell" in tables.roles and cell:
        absolute = same_kind(cell.responsivity.curve.values, "A/(W/m2)")
        for key in ("shunt",) if absolute else ("shunt", "calibrated_current"):
            if getattr(cell, key) is None:
                raise InputError(f"{path}: calibration.reference_cell.{key}: is required")
    first_at: dict[str, str] = {}
    for role, table in tables.roles.items():
        other = first_at.setdefault(table.address, role)
        if tables.roles[other].driver != table.driver:
            raise InputError(f"{path}: roles.{role}: has the address of {other} but another driver")
