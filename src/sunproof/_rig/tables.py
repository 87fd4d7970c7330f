"""The tables that a rig file may have."""

from typing import Any

from pydantic import Field

from sunproof._config.settings import FormatVersion, ScenarioNames, Settings
from sunproof._twin.settings import TwinSettings

from .binding import RoleTable
from .certificates import StatedCertificate
from .devices import Device
from .plane import Plane
from .safety import Safety
from .site import StatedSite


class RigTables(Settings):
    format_version: FormatVersion = 1
    name: str | None = None
    extends: str | None = None
    limits: str | None = None
    scenarios: ScenarioNames = ()
    lamp_id: str | None = None
    certificates: dict[str, StatedCertificate] = {}  # noqa: RUF012
    roles: dict[str, RoleTable] = Field(default_factory=dict, max_length=1000)
    # By role. As the file is read, each becomes the model that the role's kind asks for.
    calibration: dict[str, Any] = {}  # noqa: RUF012
    safety: Safety = Safety()
    # For a rig file that names the addresses of a served twin.
    simulated: bool = False
    site: StatedSite | None = None
    plane: Plane | None = None
    device: Device | None = None
    devices: dict[str, Device] = {}  # noqa: RUF012
    # The topics say what these two may hold, so they are checked once the topics are known.
    uncertainty: Any = {}  # noqa: RUF012
    recorded: Any = {}  # noqa: RUF012
    twin: TwinSettings | None = None
