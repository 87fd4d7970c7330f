"""The built-in topics. Each module or package here that has a TOPIC is one; nothing lists them.

They are written with the public interface alone, as a laboratory's own are.
"""

import pkgutil
from importlib import import_module

from sunproof.procedures import Topic


def built_in_topics() -> list[Topic]:
    """Import each topic's declaration, but not yet the code that measures and assesses."""
    modules = (
        import_module(f"{__name__}.{found.name}")
        for found in pkgutil.iter_modules(__path__)
        if found.name != "released"
    )
    return [module.TOPIC for module in modules if hasattr(module, "TOPIC")]
