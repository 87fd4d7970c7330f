"""The source keeps to the layers that docs/architecture.md shows."""

import ast
import re
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = {"src/sunproof": (), **{name: (name,) for name in ("drivers", "fixtures", "scenarios")}}
# Released methods of the bench that the topics supply. They are imported only when called.
UPWARD = {
    ("procedures._released", "_topics.released"),
    ("procedures.__init__", "_topics.released"),
}
# pyserial's socket, which has a test, and os._exit, which is public in spite of its name.
FOREIGN_ATTRIBUTES = {"_socket", "_exit"}


@dataclass(frozen=True)
class Module:
    """A module's dotted name, without "sunproof.", and its code."""

    name: str
    text: str

    @property
    def package(self):
        return self.name.partition(".")[0]

    @property
    def nodes(self):
        return _nodes(self.text)

    @property
    def imports(self):
        """The dotted names, without "sunproof.", that it imports from other packages of ours."""
        found = set()
        for node in self.nodes:
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                above = f"sunproof.{self.name}".split(".")[: -node.level] if node.level else []
                source = ".".join([*above, *filter(None, [node.module])])
                found |= {f"{source}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Call) and "import_module" in ast.unparse(node.func):
                found |= {it.value for it in node.args if isinstance(it, ast.Constant)}
        ours = {it.removeprefix("sunproof.") for it in found if it.startswith("sunproof.")}
        return {name for name in ours if name.partition(".")[0] != self.package}


@cache
def _nodes(text):
    return list(ast.walk(ast.parse(text)))


@cache
def source():
    return [
        Module(
            ".".join([*prefix, *path.relative_to(ROOT / folder).with_suffix("").parts]),
            path.read_text(encoding="utf-8"),
        )
        for folder, prefix in FOLDERS.items()
        for path in sorted((ROOT / folder).rglob("*.py"))
    ]


def of(*packages):
    return [module for module in source() if module.package in packages]


@cache
def layers():
    """Each package's line in the manual's picture."""
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    lines = re.search(r"```text\n(.*?)```", page, re.S)[1].splitlines()
    return {name: n for n, line in enumerate(lines) for name in line.partition("#")[0].split()}


def upward_imports(modules):
    return [
        (module.name, name)
        for module in modules
        for name in module.imports
        if layers()[name.partition(".")[0]] >= layers()[module.package]
        and (module.name, ".".join(name.split(".")[:2])) not in UPWARD
    ]


def private_imports(modules):
    return [(module.name, name) for module in modules for name in module.imports if "._" in name]


def private_attributes(modules):
    """The private attributes that a package uses on an object, and does not define itself."""

    def is_on_self(node):
        return isinstance(node.value, ast.Name) and node.value.id in ("self", "cls")

    defined, used = set(), set()
    for module in modules:
        for node in module.nodes:
            if isinstance(node, ast.FunctionDef):
                defined.add((module.package, node.name))
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                defined.add((module.package, node.id))
            elif isinstance(node, ast.Attribute) and re.fullmatch(r"_[^_].*", node.attr):
                is_set = is_on_self(node) and isinstance(node.ctx, ast.Store)
                (defined if is_set else used).add((module.package, node.attr))
    return sorted(it for it in used - defined if it[1] not in FOREIGN_ATTRIBUTES)


def beyond_the_public(modules, also=()):
    def is_public(name):
        package, _, rest = name.partition(".")
        offered = getattr(import_module(f"sunproof.{package}"), "__all__", ())
        return not package.startswith("_") and rest in ("", *offered)

    imports = [(module.name, name) for module in modules for name in module.imports]
    return [it for it in imports if not (it[1].startswith(also) or is_public(it[1]))]


def beyond_the_twins_own(modules):
    allowed = ("_config", "_link.clock", "_numerics.floats", "_suggest", "_twin", "errors", "units")
    return [name for module in modules for name in module.imports if not name.startswith(allowed)]


def test_every_package_has_its_layer():
    packages = {module.package for module in source()} - {"__init__"}
    assert packages | {"limits", "rigs"} == set(layers())


def test_a_package_imports_only_from_the_lines_above_it():
    assert upward_imports(source()) == []


def test_no_package_reaches_into_anothers_private_names():
    assert (private_imports(source()), private_attributes(source())) == ([], [])


def test_topics_and_drivers_use_only_what_a_laboratorys_own_can():
    # _numerics is a few lines of numpy, and gives no access to anything.
    assert beyond_the_public(of("_topics"), also=("_numerics",)) == []
    assert beyond_the_public(of("drivers")) == []
    assert beyond_the_public(of("scenarios"), also=("_topics",)) == []


def test_the_twin_shares_no_code_with_what_it_tests():
    assert beyond_the_twins_own(of("_twin", "twin")) == []
    codecs = re.compile(r"^\s*(from|import) (pymodbus|pyvisa|serial)", re.M)
    assert [module.name for module in of("_twin", "twin") if codecs.search(module.text)] == []


def test_no_scenario_asks_where_its_data_come_from():
    asks = re.compile(r"recorded|is_live|has_role|origin|simulated")
    attributes = {
        node.attr
        for module in of("scenarios")
        for node in module.nodes
        if isinstance(node, ast.Attribute)
    }
    assert ("scan_plane" in attributes, list(filter(asks.search, attributes))) == (True, [])


@pytest.mark.parametrize(
    ("check", "name", "text"),
    [
        (beyond_the_twins_own, "_twin.lamps", "from sunproof import metrology"),
        (beyond_the_twins_own, "_twin.lamps", "from ..metrology import nonuniformity"),
        (upward_imports, "metrology._iv", "def f():\n    import sunproof.readers"),
        (upward_imports, "_rig.rig", "import_module('sunproof.drivers.grbl')"),
        (private_imports, "_rig.rig", "from sunproof.metrology._iv import iv_figures"),
        (private_imports, "_rig.rig", "from sunproof._config.settings import _helper"),
        (private_attributes, "_topics.iv", "judge._limits = None"),
        (private_attributes, "drivers.grbl", "self._wiring.note()"),
        (beyond_the_public, "_topics.iv", "from sunproof._rig.rig import Rig"),
        (beyond_the_public, "_topics.iv", "from sunproof.datasets import np"),
    ],
)
def test_each_check_finds_a_breach(check, name, text):
    assert check([Module(name, text)])
