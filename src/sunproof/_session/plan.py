"""What a run is to do: each rig with its limits, cross-checked before anything is touched."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sunproof._config.builtin import builtin_names, locate
from sunproof._config.settings import Settings, validate
from sunproof._evidence.folder import file_name
from sunproof._evidence.record import OwnDeclarations
from sunproof._judging.limits import Condition, Limits, load_limits, scenarios_named_in
from sunproof._judging.procedure import LevelName, PositionName
from sunproof._rig.file import RigFile, load_rig, with_topics
from sunproof.errors import InputError, MeasurementError
from sunproof.procedures import Setup, Topic

from .followed import DataSources
from .own_code import OwnCode, resolve_scenarios
from .topics import Topics, topics_with


@dataclass(frozen=True, eq=False)
class Scenarios:
    """A rig's topics, and the scenarios that it runs besides the built-in ones."""

    topics: Topics
    # The files and folders that its rig and limits files name.
    named: tuple[Path, ...] = ()
    # The files of the laboratory's code, of which the evidence keeps copies.
    code: tuple[Path, ...] = ()


@dataclass(frozen=True, eq=False)
class Plan:
    """One rig under one condition of its limits."""

    rig: RigFile
    limits: Limits
    scenarios: Scenarios
    condition_name: str | None = None
    condition: Condition | None = None

    @property
    def name(self) -> str:
        return self.rig.name + (f"@{self.condition_name}" if self.condition else "")

    @property
    def recorded(self) -> Any:
        """The [recorded] tables for this plan's condition.

        What was recorded under one condition never stands for another.
        """
        recorded = self.rig.tables.recorded
        if not self.condition_name:
            return recorded
        return recorded.under.get(self.condition_name) or self.scenarios.topics.recorded()

    @property
    def sources(self) -> DataSources:
        files = [key for key, given in self.recorded if given is not None and key != "under"]
        return DataSources(files, has_instruments=bool(self.rig.tables.roles))

    @property
    def scenario_paths(self) -> list[Path]:
        """The scenarios that its files name, and those of installed topics that it limits."""
        topics = [it for it in self.scenarios.topics.own if self.asks_for(it)]
        installed = [Path(path).resolve() for topic in topics for path in topic.scenarios]
        return [*self.scenarios.named, *installed]

    def asks_for(self, topic: Topic) -> bool:
        """Whether the limits name anything that a topic measures."""
        names = [measurand.name for measurand in topic.measurands]
        return self.limits.ask_for(*names, or_own=topic in self.scenarios.topics.own)

    @property
    def data_folder(self) -> str:
        return f"data/{_slug(self.name)}"

    @property
    def wire_log(self) -> str:
        return f"wire/{_slug(self.rig.name)}.jsonl"

    def __repr__(self) -> str:
        """Return only the name, since Allure would show the whole rig file as a parameter."""
        return self.name


def load_plans(
    rig_names: Sequence[str], limits_name: str | None, folder: Path, code: OwnCode | None = None
) -> list[Plan]:
    """Read and cross-check every file of a run. No rig means all the built-in twins."""
    if code is None:
        with closing(OwnCode()) as code:
            return load_plans(rig_names, limits_name, folder, code)
    plans: list[Plan] = []
    for name in rig_names or builtin_names("rigs"):
        rig = load_rig(name, folder)
        path = locate(limits_name, "limits", folder) if limits_name else rig.default_limits
        if path is None:
            raise InputError(f'{rig.path}: names no limits; add limits = "FILE", or use --limits')
        if any(_slug(plan.rig.name).lower() == _slug(rig.name).lower() for plan in plans):
            raise InputError(f"two rigs are called '{rig.name}'; give each its own 'name'")
        named = resolve_scenarios(rig.tables.scenarios, rig.path)
        scenarios = find_scenarios(
            [*named, *resolve_scenarios(scenarios_named_in(path), path)], code
        )
        rig = with_topics(rig, scenarios.topics.recorded, scenarios.topics.uncertainty)
        plans += plans_for(rig, load_limits(path, scenarios.topics.catalogue), scenarios)
    return checked(plans)


def load_whole_rig(name: str) -> RigFile:
    """Read a rig and check all its tables: against its limits too, if it names any."""
    rig = load_rig(name)
    if rig.default_limits:
        return load_plans([name], None, Path())[0].rig
    with closing(OwnCode()) as code:
        topics = find_scenarios(resolve_scenarios(rig.tables.scenarios, rig.path), code).topics
    return with_topics(rig, topics.recorded, topics.uncertainty)


def find_scenarios(
    named: Sequence[Path], code: OwnCode, stored: OwnDeclarations | None = None
) -> Scenarios:
    """Import the laboratory's scenarios for their topics. `stored` is as for `topics_with`."""
    own, files = code.find(named)
    return Scenarios(topics_with(own, stored), tuple(dict.fromkeys(named)), tuple(files))


def plans_for(rig: RigFile, limits: Limits, scenarios: Scenarios) -> list[Plan]:
    under = [Plan(rig, own, scenarios, name, it) for name, (it, own) in limits.conditions.items()]
    return under or [Plan(rig, limits, scenarios)]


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
    """Refuse positions that the rig does not have, and whatever a topic finds wrong."""
    setup = Setup(plan.rig.tables, plan.limits, plan.recorded, plan.condition or Condition())
    for topic in filter(plan.asks_for, plan.scenarios.topics):
        for key, model in topic.settings.items():
            if isinstance(model, type) and getattr(setup.procedure, key) is None:
                validate(model, {}, plan.limits.path or "", "procedure", key)  # says what it lacks
    try:
        for position in _settings_of_type(setup.procedure, PositionName) if setup.has_plane else ():
            setup.plane.index(position)
        for topic in plan.scenarios.topics:
            if topic.check:
                topic.check(setup)
    except (InputError, MeasurementError) as error:
        raise InputError(f"{plan.rig.path} with {plan.limits.path}: {error}") from error


def _settings_of_type(setting: object, kind: type[str]) -> Iterator[str]:
    """Yield every value of this type among the settings, however deep it lies."""
    if isinstance(setting, kind):
        yield setting
    elif isinstance(setting, Settings | dict):
        yield from _settings_of_type(list(dict(setting).values()), kind)
    elif isinstance(setting, tuple | list):
        for part in setting:
            yield from _settings_of_type(part, kind)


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
    for level in (condition.level, *_settings_of_type(plan.limits.procedure, LevelName)):
        if level is not None and level not in levels:
            raise InputError(f"{where} has no '{level}' in [roles.lamp.levels]")
    if condition.model_fields_set & {"height", "tilt"} and "mount" not in bindings:
        raise InputError(f"{where} needs a mount role to set a height or tilt")
