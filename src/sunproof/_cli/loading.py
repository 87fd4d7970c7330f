"""A group of commands that loads each one's module only when it is needed."""

import gc
import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

import click


class LazyGroup(click.Group):
    """`places` has each command's module in this package, and its function there.

    `prepare` is called before a module is loaded.
    """

    def __init__(
        self,
        *,
        places: Mapping[str, tuple[str, str]],
        prepare: Callable[[], None] = lambda: None,
        **settings: Any,
    ) -> None:
        super().__init__(**settings)
        self._places, self._prepare = places, prepare

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self._places)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self._places:
            return None
        module, function = self._places[cmd_name]
        name = f"{__package__}.{module}"
        if name not in sys.modules:
            # Looking for garbage among the libraries would take a fifth of a short command's time.
            gc.disable()
            try:
                self._prepare()
                import_module(name)
            finally:
                gc.freeze()
                gc.enable()
        command: click.Command = getattr(sys.modules[name], function)
        return command
