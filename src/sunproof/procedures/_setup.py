"""What a rig file and a limits file say, as a topic reads it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sunproof.errors import MeasurementError

if TYPE_CHECKING:
    from sunproof._judging.limits import Condition, Limits
    from sunproof._rig.devices import Device
    from sunproof._rig.plane import Plane
    from sunproof._rig.tables import RigTables
    from sunproof.metrology import Site


class Setup:
    """A rig's file and its limits under one condition. It touches no instrument.

    A Bench is one. Only sunproof makes these, from the rig's `tables`, the `limits`, what is
    `recorded` and the `condition`. A table of either file is an object whose attributes are its
    keys, with quantities for values.

    Attributes
    ----------
    limits : Limits
    recorded : Settings
        The [recorded] tables that apply under this condition. A key that is not given is None.
    condition : Settings
        The condition's `device`, `level`, `height` and `tilt`. Each is None if it sets none.
    """

    def __init__(
        self, tables: RigTables, limits: Limits, recorded: Any, condition: Condition
    ) -> None:
        self._tables = tables
        self.limits = limits
        self.recorded = recorded
        self.condition = condition

    @property
    def procedure(self) -> Any:
        """The limits file's [procedure] tables, by their keys: `bench.procedure.lti.duration`."""
        return self.limits.procedure

    def has_role(self, name: str) -> bool:
        """Return whether the rig has a role called `name`."""
        return name in self._tables.roles

    def calibration(self, role: str) -> Any:
        """Return the [calibration] table of a `role`, or None if the rig file has none."""
        return self._tables.calibration.get(role)

    @property
    def has_plane(self) -> bool:
        """Whether the rig file has a [plane]."""
        return self._tables.plane is not None

    @property
    def plane(self) -> Plane:
        """The test plane. Raises MeasurementError if the rig has none.

        Besides the keys of [plane] it has `position(name)`, which gives the x and y of a position
        such as "E17", or with None of the centre.
        """
        if self._tables.plane is None:
            raise MeasurementError("the rig has no test plane; add [plane] to its file")
        return self._tables.plane

    @property
    def device_names(self) -> list[str]:
        """The names of the rig file's [devices] tables."""
        return list(self._tables.devices)

    @property
    def has_device(self) -> bool:
        """Whether the rig file describes any device under test."""
        return bool(self._tables.device or self._tables.devices)

    @property
    def device(self) -> Device:
        """The device under test: the condition's, or [device]. Raises MeasurementError if none."""
        name = self.condition.device
        device = self._tables.devices.get(name) if name else self._tables.device
        if device is None:
            raise MeasurementError("the rig needs [device], or a condition that names a device")
        return device

    @property
    def site(self) -> Site | None:
        """Where the rig is, or None if its file has no [site]."""
        return self._tables.site.place if self._tables.site else None
