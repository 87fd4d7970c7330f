"""Whatever is public says what it does and names its arguments, so that help() is enough."""

import inspect
import re
from functools import cached_property
from importlib import import_module

import pytest

from .interface import MODULES


def members(name, owner):
    for key, member in inspect.getmembers_static(owner):
        for wrapper, inner in ((property, "fget"), (cached_property, "func")):
            member = getattr(member, inner) if isinstance(member, wrapper) else member
        member = inspect.unwrap(getattr(member, "__func__", member))
        is_ours = inspect.isfunction(member) and member.__module__.startswith("sunproof")
        if is_ours and (key == "__call__" or not key.startswith("_")):
            yield f"{name}.{key}", member, inspect.getdoc(getattr(owner, key)) or ""


def documented(module):
    """Yield each public function, class and method with its docstring."""
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.isclass(thing) and thing.__module__.startswith("sunproof"):
            own = vars(thing).get("__doc__") or ""
            yield name, None, "" if own.startswith(f"{name}(") else own  # a dataclass makes that up
            yield from members(name, thing)
        elif inspect.isfunction(inspect.unwrap(thing)):
            yield name, thing, inspect.getdoc(thing) or ""


@pytest.mark.parametrize("name", MODULES)
def test_each_is_described_with_its_arguments(name):
    found, lacking = list(documented(import_module(f"sunproof.{name}"))), []
    for label, function, text in found:
        parameters = inspect.signature(function).parameters if function else ()
        arguments = [it for it in parameters if it not in ("self", "cls")]
        unnamed = [it for it in arguments if not re.search(rf"\b{it.strip('_')}\b", text)]
        if not text or unnamed:
            lacking.append((label, unnamed))
    assert (bool(found), lacking) == (True, [])
