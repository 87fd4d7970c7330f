"""Foreign data share no code with what they test, and show an interval of the wrong width."""

import ast
from dataclasses import is_dataclass
from importlib import import_module
from pathlib import Path

import pytest

from sunproof._validation import foreign
from sunproof._validation.coverage import counted, coverage, tasks_of
from sunproof._validation.foreign.sample import Generator, Sample
from sunproof._validation.pool import run_tasks
from sunproof.errors import DataError
from sunproof.units import quantity

# What only carries data or units, or loads another library.
NEUTRAL = tuple(
    f"sunproof.{it}"
    for it in ("units", "datasets", "errors", "_numerics.floats", "_numerics.colour")
)


def names_used(tree):
    """Yield each module and name that code takes from sunproof, also as `procedures.name`."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (("sunproof", it.name) for it in node.names if "sunproof" in it.name)
        elif isinstance(node, ast.ImportFrom):
            assert node.level < 2
            if not node.level and node.module.startswith("sunproof"):
                named = (it.name for it in node.names if it.name != "procedures" or it.asname)
                yield from ((node.module, name) for name in named)
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == "procedures":
            yield "sunproof.procedures", node.attr


def may_import(module, name):
    if module in NEUTRAL or module.startswith(foreign.__name__):
        return True
    thing = getattr(import_module(module), name, None)
    home = getattr(thing, "__module__", module)
    if any(word in home for word in ("twin", "budget", "_uncertainty")):
        return False
    is_analysis = home.startswith(("sunproof._topics", "sunproof._judging"))
    is_entry = name.startswith("assess_") or name in ("Judge", "find_mismatch")
    is_input = is_dataclass(thing) or hasattr(thing, "model_fields")
    return is_input or (is_analysis and is_entry)


@pytest.mark.parametrize(
    "path", sorted(Path(foreign.__file__).parent.glob("*.py")), ids=lambda it: it.name
)
def test_a_generator_imports_no_twin_budget_or_metrology(path):
    used = names_used(ast.parse(path.read_text(encoding="utf-8")))
    assert [it for it in used if not may_import(*it)] == []


def test_what_a_generator_may_not_import():
    assert may_import("sunproof.procedures", "assess_iv")
    assert not may_import("sunproof.procedures", "linear_budget")
    assert not may_import("sunproof.metrology", "nonuniformity")
    assert not may_import("sunproof", "twin")


def test_each_generator_has_its_own_name():
    names = [generator.name for generator in foreign.generators()]
    assert len(set(names)) == len(names)


def noisy(claimed, refused=0, **reasons):
    """Readings with a scatter of 1 mV, whose analysis claims another."""

    def make(random):
        value, is_refused = quantity(600 + random.normal(), "mV"), random.random() < refused

        def assess(judge):
            if is_refused:
                raise DataError("no")
            judge("voc", value, standard_uncertainty=quantity(claimed, "mV"))

        return Sample({"voc": 0.6}, assess)

    return Generator("Made up", make, **reasons)


@pytest.mark.parametrize(
    ("generator", "missed"),
    [
        (noisy(1), None),
        (noisy(0.7), "at least 92 %"),
        (noisy(3), "over 98 %"),
        (noisy(3, errs_wide={"voc": "it must"}), None),
        (noisy(1, refused=0.1), "turned away"),
        (noisy(1, refused=0.1, may_be_unfit="it must"), None),
    ],
)
def test_an_interval_of_the_wrong_width_misses_the_target(cli, monkeypatch, generator, missed):
    monkeypatch.setattr(foreign, "generators", lambda: [generator])
    result = cli("validate", "--only=made up", "--seeds=10", "--jobs=1", "--json", "--out=out")
    unmet = [target["name"] for target in result.json["targets"] if not target["met"]]
    assert (result.status, [missed in it for it in unmet]) == ((1, [True]) if missed else (0, []))
    (figure,) = result.json["coverage"]
    assert sum(figure[it] for it in ("held", "above", "below", "turned_away")) == 400
    page = Path("out/validation.html").read_text(encoding="utf-8").partition("<h2>Foreign")[2]
    assert ('bad"' in page) == bool(missed)


def test_a_generator_is_selected_by_its_figure(cli, monkeypatch):
    def make(random):
        return Sample({"voc": 0.6, "a figure": 1}, noisy(1).make(random).assess)

    monkeypatch.setattr(foreign, "generators", lambda: [Generator("Made up", make)])
    result = cli("validate", "--only=a figure", "--seeds=1", "--jobs=1", "--json")
    assert [it["measurement"] for it in result.json["coverage"]] == ["a figure"]


def test_samples_are_the_same_however_they_are_shared_out(monkeypatch):
    generator = noisy(0.3)
    monkeypatch.setattr(foreign, "generators", lambda: [generator])
    assert counted(generator, run_tasks(tasks_of(generator, 25))) == coverage(generator, 25)
