"""Data whose truth is known by construction, and that share nothing with the twins or the budgets.

Each module here lists its GENERATORS. None may import a twin, a budget or the metrology.
"""

from importlib import import_module
from pkgutil import iter_modules

from .sample import Generator


def generators() -> list[Generator]:
    modules = (import_module(f"{__name__}.{it.name}") for it in iter_modules(__path__))
    return [it for module in modules for it in getattr(module, "GENERATORS", ())]
