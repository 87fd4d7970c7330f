"""Describe the public interface of the installed sunproof, to pin it or to compare it with a pin.

Each part of the interface has what it offers, which later releases must keep, and what it requires
of its users, to which they must not add. To pin a release, run this with its Python:

    python tests/released/interface.py tests/stored/interface-COMMIT.json
"""

import dataclasses
import inspect
import json
import re
import sys
import typing
from enum import Enum
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import click
from pydantic import BaseModel, create_model
from sunproof.fixtures import _fixtures, plugin

from sunproof._calibration.curves import _InlineCurve
from sunproof._calibration.sensor_file import _File as SensorFile
from sunproof._cli.main import sunproof as command_line
from sunproof._config.builtin import builtin_folder
from sunproof._config.presets import PRESET_ROLES
from sunproof._evidence.record import Record
from sunproof._judging.limit import LimitTable
from sunproof._judging.limits import Condition, _Header
from sunproof._judging.standards import Standard, load_standard
from sunproof._report.details import Details
from sunproof._rig.devices import _InlineIV
from sunproof._rig.roles import installed_drivers, kind_of
from sunproof._rig.safety import RoleLimits, Stow
from sunproof._rig.tables import RigTables
from sunproof._session.topics import topics_with
from sunproof.readers import FileSource

MODULES = (
    "contract",
    "datasets",
    "driver",
    "errors",
    "metrology",
    "procedures",
    "readers",
    "roles",
    "twin",
    "units",
)
TOPICS = topics_with()
RIG = create_model(
    "Rig", __base__=RigTables, recorded=(TOPICS.recorded, {}), uncertainty=(TOPICS.uncertainty, {})
)
LIMITS = create_model("Limits", __base__=_Header, procedure=(TOPICS.catalogue.procedure, {}))
TABLES = {
    "rig": RIG,
    "rig.roles.*.limits": RoleLimits,
    "rig.roles.tracker.safe": Stow,
    "named file": FileSource,
    "inline curve": _InlineCurve,
    "inline I-V curve": _InlineIV,
    "limits": LIMITS,
    "limits.*": LimitTable,
    "limits.conditions.*": Condition,
    "standard": Standard,
    "details": Details,
    "sensor set": SensorFile,
    "record": Record,
}


def describe():
    """Return each part of the interface by name."""
    parts = [*_python(), *_pytest(), *_command("sunproof", command_line), *_files()]
    return {name: {"offers": offers, "requires": requires} for name, offers, requires in parts}


def breaks(released, present):
    """List each way in which `present` would break a program written against `released`."""
    found = []
    for name, then in released.items():
        if (now := present.get(name)) is None:
            found.append(f"{name}: is gone")
            continue
        found += [f"{name}: lost {it}" for it in then["offers"] if it not in now["offers"]]
        found += [f"{name}: requires {it}" for it in now["requires"] if it not in then["requires"]]
    return found


def of_function(name, function):
    offers, requires = [], []
    parameters = [it for it in inspect.signature(function).parameters.values() if it.name != "self"]
    for place, it in enumerate(parameters):
        if it.kind in (it.VAR_POSITIONAL, it.VAR_KEYWORD):
            offers.append(it.kind.description)
            continue
        if it.kind is not it.KEYWORD_ONLY:
            offers.append(f"{it.name} at {place}")
        if it.kind is not it.POSITIONAL_ONLY:
            offers.append(f"{it.name} by name")
        if it.default is it.empty:
            requires.append(it.name)
        elif it.default is None or isinstance(it.default, str | int | float):
            offers.append(f"{it.name} defaults to {it.default!r}")
    return name, offers, requires


def of_class(name, cls):
    """The class with its attributes and abstract methods, then its constructor and each method."""
    ours = [it for it in cls.__mro__ if it.__module__.startswith(("sunproof.", cls.__module__))]
    members = {key: it for base in reversed(ours) for key, it in vars(base).items()}
    attributes = [key for base in ours for key in inspect.get_annotations(base)]
    is_written = "__init__" in members and cls.__init__.__module__ != "typing"  # not a Protocol's
    if is_written and not dataclasses.is_dataclass(cls):
        attributes += re.findall(r"self\.(\w+) = ", inspect.getsource(cls.__init__))
    methods = {}
    for key, member in members.items():
        if isinstance(member, property | cached_property):
            attributes.append(key)
        elif inspect.isroutine(member) and (key[0] != "_" or key in ("__call__", "__len__")):
            methods[key] = getattr(cls, key)
    offers = [key for key in dict.fromkeys(attributes) if not key.startswith(("_", "model_"))]
    bases = [it.__name__ for it in cls.__mro__[1:] if _is_public(it) or it.__module__ == "builtins"]
    abstract = sorted(getattr(cls, "__abstractmethods__", ()))
    yield name, offers + [f"base {it}" for it in bases], abstract
    if issubclass(cls, BaseModel):
        yield from of_table(f"{name}()", cls)
    elif "__init__" in members and cls.__name__ != "Bench":  # only its fixture can make a Bench
        yield of_function(f"{name}()", cls)
    yield from (of_function(f"{name}.{key}()", it) for key, it in sorted(methods.items()))


def of_table(name, model, within=()):
    """A table's keys and their choices, then each table inside it."""
    offers, requires, inner = [], [], []
    for field_name, field in model.model_fields.items():
        key = field.serialization_alias or field.alias or field_name
        offers.append(key)
        if field.is_required():
            requires.append(key)
        for kind in _kinds_in(field.annotation):
            if not isinstance(kind, type):
                offers.append(f"{key} = {kind}")
            elif issubclass(kind, Enum):
                offers += [f"{key} = {it.value}" for it in kind]
            elif issubclass(kind, BaseModel) and kind not in (model, *within):
                inner += of_table(f"{name}.{key}", kind, (model, *within))
    return [(name, offers, requires), *inner]


def _kinds_in(annotation):
    """The classes and literal values that a type is made of."""
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Literal:
        return list(parts)
    if origin is None:
        return [annotation] if isinstance(annotation, type) else []
    if origin is typing.Annotated:
        return _kinds_in(parts[0])
    return [it for part in parts for it in _kinds_in(part)]


def _is_public(cls):
    return any(cls.__name__ in import_module(f"sunproof.{it}").__all__ for it in MODULES)


def _python():
    for module in (import_module(f"sunproof.{it}") for it in MODULES):
        yield module.__name__, sorted(module.__all__), []
        for key in sorted(module.__all__):
            name, it = f"{module.__name__}.{key}", getattr(module, key)
            if inspect.isclass(it) and it.__module__.startswith("sunproof."):
                yield from of_class(name, it)
            elif inspect.isroutine(it):
                yield of_function(f"{name}()", it)


def _pytest():
    fixtures = [it.name for it in vars(_fixtures).values() if "Fixture" in type(it).__name__]
    yield "pytest fixtures", sorted(it for it in fixtures if it[0] != "_"), []
    options = []
    group = SimpleNamespace(
        addoption=lambda flag, action="store", **_: options.append(f"{flag} {action}")
    )
    plugin.pytest_addoption(SimpleNamespace(getgroup=lambda _: group))
    yield "pytest options", options, []


def _command(name, command):
    offers, requires = [], []
    arguments = [it for it in command.params if isinstance(it, click.Argument)]
    for it in command.params:
        spellings = [f"argument {arguments.index(it) + 1}"] if it in arguments else it.opts
        forms = ["alone" if getattr(it, "is_flag", False) else "VALUE"]
        forms += getattr(it.type, "choices", ())
        if getattr(it, "flag_value", None) == "":  # its value may be left out
            forms.append("alone")
        if it.multiple or it.nargs == -1:
            forms.append("repeated")
        offers += [f"{flag} {form}" for flag in (*spellings, *it.secondary_opts) for form in forms]
        if it.required:
            requires.append(spellings[0])
    yield name, offers, requires
    if isinstance(command, click.Group):
        for key in command.list_commands(None):
            yield from _command(f"{name} {key}", command.get_command(None, key))


def _files():
    for name, model in TABLES.items():
        yield from of_table(f"[{name}]", model)
    for driver in sorted(installed_drivers(), key=lambda it: it.name):
        yield from of_table(f"[driver {driver.name}]", driver.load().options_model)
    calibrated = [name for name in PRESET_ROLES if kind_of(name).calibration]
    yield "[rig].calibration", calibrated, []
    for name in PRESET_ROLES:
        if (role := kind_of(name)).calibration:
            yield from of_table(f"[rig].calibration.{name}", role.calibration)
        able = [it.name for it in installed_drivers() if issubclass(it.load(), role.capabilities)]
        safe = [f"safe = {it}" for it in role.safe_states]
        yield f"[role {name}]", [*(f"driver = {it}" for it in sorted(able)), *safe], []
    yield (
        "measurements",
        [f"{it.name} in '{it.unit}'" for it in TOPICS.catalogue.built_in.values()],
        [],
    )
    rigs, limits = builtin_folder("rigs"), builtin_folder("limits")
    named = [f"twin:{it.stem}" for it in rigs.glob("*.toml")]
    named += [f"builtin:{it.stem}" for it in limits.glob("templates/*.toml")]
    named += [load_standard(it).name for it in limits.glob("standards/*.toml")]
    yield "built-in files", sorted(named), []


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(part)}" for name, part in describe().items()]
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
