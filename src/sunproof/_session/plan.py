"""What a run is to do: each rig with its limits, cross-checked before anything is touched."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sunproof._config.builtin import builtin_names, locate
from sunproof._evidence.folder import file_name
from sunproof._grid import locate_area, locate_cell
from sunproof._judging.limits import Condition, Limits, load_limits
from sunproof._rig.file import RigFile, load_rig
from sunproof._rig.recorded import Recorded
from sunproof.errors import InputError
from sunproof.units import same_kind


@dataclass(frozen=True, eq=False)
class Plan:
    rig: RigFile
    limits: Limits
    condition_name: str | None = None
    condition: Condition | None = None

    @property
    def name(self) -> str:
        return self.rig.name + (f"@{self.condition_name}" if self.condition else "")

    @property
    def recorded(self) -> Recorded:
        """What was recorded under one condition never stands for another."""
        recorded = self.rig.tables.recorded
        return (
            recorded.under.get(self.condition_name, Recorded()) if self.condition_name else recorded
        )

    @property
    def data_folder(self) -> str:
        return f"data/{_slug(self.name)}"

    @property
    def wire_log(self) -> str:
        return f"wire/{_slug(self.rig.name)}.jsonl"

    def __repr__(self) -> str:
        """Allure shows this as a parameter, so it must not spill the rig file."""
        return self.name


def load_plans(rig_names: Sequence[str], limits_name: str | None, folder: Path) -> list[Plan]:
    """Read and cross-check every file of a run. No rig means all the built-in twins."""
    plans: list[Plan] = []
    for name in rig_names or builtin_names("rigs"):
        rig = load_rig(name, folder)
        path = locate(limits_name, "limits", folder) if limits_name else rig.default_limits
        if path is None:
            raise InputError(f'{rig.path}: names no limits; add limits = "FILE", or use --limits')
        if any(_slug(plan.rig.name).lower() == _slug(rig.name).lower() for plan in plans):
            raise InputError(f"two rigs are called '{rig.name}'; give each its own 'name'")
        plans += plans_for(rig, load_limits(path))
    return checked(plans)


def plans_for(rig: RigFile, limits: Limits) -> list[Plan]:
    under = [Plan(rig, own, name, it) for name, (it, own) in limits.conditions.items()]
    return under or [Plan(rig, limits)]


def _slug(name: str) -> str:
    return file_name(name.replace(".", "-"))


def checked(plans: list[Plan]) -> list[Plan]:
    folders: dict[str, Plan] = {}
    for plan in plans:
        if (other := folders.setdefault(plan.data_folder.lower(), plan)) is not plan:
            raise InputError(f"'{plan.name}' and '{other.name}' are too alike as names of folders")
        _check_fit(plan)
        _check_condition(plan)
    return plans


def _check_fit(plan: Plan) -> None:
    """Refuse cells that the rig does not have, and logs that are not of irradiance."""
    tables, procedure = plan.rig.tables, plan.limits.procedure
    plane = tables.plane.labels if tables.plane else None
    field = plan.recorded.map.reading.data if plan.recorded.map else None
    mapped = (field.columns, field.rows) if field else plane
    if field and plane and mapped != plane:
        raise InputError(
            f"{plan.rig.path}: recorded.map has {len(field.columns)} columns and "
            f"{len(field.rows)} rows, but [plane] has {len(plane[0])} and {len(plane[1])}"
        )
    points = (
        *procedure.lti.points,
        procedure.sti.point,
        procedure.iv.point,
        *procedure.spectrum.points,
    )
    try:
        for limit in plan.limits.by_name.values():
            if limit.area and mapped:
                locate_area(limit.area, *mapped)
        for point in points:
            if point and plane:
                locate_cell(point, *plane)
    except InputError as error:
        raise InputError(f"{plan.limits.path}: on the rig {plan.rig.name}, {error}") from error
    for side, recording in dict(plan.recorded.dni or ()).items():
        if side == "temperature":
            continue
        values = recording.reading.data.values
        convertible = side == "test" and tables.calibration.get("fiber_radiometer")
        if not (same_kind(values, "W/m2") or (convertible and same_kind(values, "W"))):
            raise InputError(
                f"{plan.rig.path}: recorded.dni.{side}: is not an irradiance; give its 'unit', or "
                "for a fiber's power, a [calibration.fiber_radiometer] table"
            )


def _check_condition(plan: Plan) -> None:
    condition, bindings = plan.condition, plan.rig.bindings
    condition, tables = condition or Condition(), plan.rig.tables
    under = f"conditions.{plan.condition_name}: " if plan.condition else ""
    where = f"{plan.limits.path}: {under}the rig {plan.rig.name}"
    if condition.device is not None and condition.device not in tables.devices:
        raise InputError(f"{where} has no [devices.{condition.device}]")
    if not bindings:
        return
    levels = getattr(bindings["lamp"].options, "levels", ()) if "lamp" in bindings else ()
    for level in (condition.level, *plan.limits.procedure.iv.lamps):
        if level is not None and level not in levels:
            raise InputError(f"{where} has no '{level}' in [roles.lamp.levels]")
    if condition.model_fields_set & {"height", "tilt"} and "mount" not in bindings:
        raise InputError(f"{where} needs a mount role to set a height or tilt")
