"""sunproof check: the scenarios' analysis, on files."""

import click

from .loading import load

# Each command's module, which is loaded only if the command is run.
_MODULES = {
    "dni": "check_dni",
    "iv": "check_iv",
    "light": "check_cells",
    "map": "check_simulator",
    "mismatch": "check_cells",
    "responsivity": "check_cells",
    "spectrum": "check_simulator",
    "stability": "check_simulator",
}


class _Checks(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        command: click.Command = getattr(load(_MODULES[cmd_name]), f"check_{cmd_name}")
        return command


@click.group(cls=_Checks)
def check() -> None:
    """Analyse measurement files, with no rig."""
