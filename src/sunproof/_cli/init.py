"""sunproof init: a commented project to start from."""

import os
from pathlib import Path

import click

from sunproof._config.builtin import builtin_folder
from sunproof._evidence.seal import require_outside_evidence
from sunproof.errors import InputError

from .outputs import write_new

# Each kind of rig, with its limits and a twin to try them on.
_KINDS = {
    "simulator": ("simulator", "xenon"),
    "manual": ("simulator", "xenon"),
    "rooftop": ("fiber-clear", "rooftop"),
}
_TWIN = """# SIMULATED: try your limits here before the rig is wired.
format_version = 1
extends = "twin:{}"
limits = "limits.toml"
"""


@click.command()
@click.argument(
    "folder", default=".", type=click.Path(file_okay=False, path_type=Path), metavar="[DIR]"
)
@click.option(
    "--kind",
    default="simulator",
    show_default=True,
    type=click.Choice(list(_KINDS)),
    help="manual is a simulator whose lamp and detector an operator works.",
)
def init(folder: Path, kind: str) -> int:
    """Write rig.toml, limits.toml, report.toml and twin.toml into DIR. Nothing is overwritten."""
    rigs, limits = (builtin_folder(it) / "templates" for it in ("rigs", "limits"))
    templates = {
        "rig": rigs / f"{kind}.toml",
        "limits": limits / f"{_KINDS[kind][0]}.toml",
        "report": rigs / "report.toml",
    }
    files = {folder / f"{name}.toml": it.read_bytes() for name, it in templates.items()}
    files[folder / "twin.toml"] = _TWIN.format(_KINDS[kind][1]).encode()
    for path in filter(os.path.lexists, files):
        raise InputError(f"{path}: exists already; choose another folder")
    require_outside_evidence(folder / "rig.toml")
    write_new(files)
    click.echo(
        f"wrote {', '.join(map(str, files))}\n\n"
        f"1. Try the limits on a twin:    sunproof run --rig {folder / 'twin.toml'}\n"
        "2. Put your addresses and calibrations into rig.toml, and delete the roles you lack.\n"
        f"3. Check the instruments:       sunproof doctor --rig {folder / 'rig.toml'}\n"
        f"4. Measure:                     sunproof run --rig {folder / 'rig.toml'}"
    )
    return 0
