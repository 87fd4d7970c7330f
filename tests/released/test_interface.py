"""A program written against a release keeps working. Never change a pin; add one."""

import json
from abc import ABC, abstractmethod
from importlib import import_module

import pytest

from sunproof._config.settings import Settings

from . import interface
from .conftest import STORED


@pytest.mark.parametrize("pin", sorted(it.name for it in STORED.glob("interface-*.json")))
def test_nothing_that_was_released_is_broken(pin):
    assert interface.breaks(json.loads((STORED / pin).read_bytes()), interface.describe()) == []


def test_public_names_are_added_on_purpose():
    modules = {it: import_module(f"sunproof.{it}") for it in interface.MODULES}
    names = [f"{key}.{name}" for key, it in modules.items() for name in it.__all__]
    listed = (STORED.parent / "public_names.txt").read_text(encoding="utf-8")
    assert sorted(names) == listed.split()


def breaks(describe, released, present):
    def parts(it):
        described = describe("it", it)
        listed = [described] if isinstance(described, tuple) else described
        return {name: {"offers": has, "requires": needs} for name, has, needs in listed}

    return interface.breaks(parts(released), parts(present))


@pytest.mark.parametrize(
    ("present", "broken"),
    [
        (lambda curve, area=None, more=1, *, also=2: None, []),
        (lambda curve=None, area=None: None, []),
        (
            lambda trace, area=None: None,
            ["lost curve at 0", "lost curve by name", "requires trace"],
        ),
        (lambda curve, more=1, area=None: None, ["lost area at 1"]),
        (lambda curve, *, area=None: None, ["lost area at 1"]),
        (lambda curve, area=4: None, ["lost area defaults to None"]),
        (lambda curve, area=None, *, more: None, ["requires more"]),
    ],
    ids=["more", "optional", "renamed", "inserted", "keyword", "default", "required"],
)
def test_the_guard_knows_which_changes_break_a_call(present, broken):
    found = breaks(interface.of_function, lambda curve, area=None: None, present)
    assert found == [f"it: {it}" for it in broken]


def test_the_guard_sees_a_lost_method_and_a_new_abstract_one():
    class Released:
        def read(self): ...

    class Present(ABC):
        @abstractmethod
        def zero(self): ...

    found = breaks(interface.of_class, Released, Present)
    assert found == ["it: requires zero", "it.read(): is gone"]


def test_the_guard_sees_a_lost_key_and_a_newly_required_one():
    class Released(Settings):
        dwell: int = 1
        points: int = 1

    class Present(Settings):
        points: int

    assert breaks(interface.of_table, Released, Present) == [
        "it: lost dwell",
        "it: requires points",
    ]
