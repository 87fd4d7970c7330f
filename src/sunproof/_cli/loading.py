"""Loads a command's module when it is needed."""

import gc
import sys
from importlib import import_module
from types import ModuleType


def load(module: str) -> ModuleType:
    """Import a module of this package with the garbage collector paused.

    Looking for garbage among the libraries would take a fifth of a short command's time.
    """
    name = f"{__package__}.{module}"
    if name not in sys.modules:
        gc.disable()
        try:
            if name.endswith(".check"):  # the command that is run often, and is soon over
                import_module(f"{__package__}.unit_cache").use_cached_units()
            import_module(name)
        finally:
            gc.freeze()
            gc.enable()
    return sys.modules[name]
