"""sunproof check: the scenarios' analysis, on files."""

import click

from .loading import LazyGroup
from .unit_cache import use_cached_units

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


@click.group(
    cls=LazyGroup,
    places={name: (module, f"check_{name}") for name, module in _MODULES.items()},
    prepare=use_cached_units,  # a check is run often, and is soon over
)
def check() -> None:
    """Analyse measurement files, with no rig."""
