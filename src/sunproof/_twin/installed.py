"""The twin instruments that other packages register."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points

from sunproof.errors import InputError

from .declaration import TwinInstrument

GROUP = "sunproof.twins"


@cache
def installed_twins() -> dict[str, list[EntryPoint]]:
    """Return the entry points of each name, without loading any."""
    found: dict[str, list[EntryPoint]] = {}
    for entry in entry_points(group=GROUP):
        found.setdefault(entry.name, []).append(entry)
    return found


def load_twin(name: str) -> TwinInstrument:
    """Load one installed declaration. Raises InputError if it is ambiguous or broken."""
    entry, *others = entries = installed_twins()[name]
    if others:
        packages = " and ".join(sorted(map(_package, entries)))
        raise InputError(f"twin:{name} is registered by both {packages}; uninstall one of them")
    try:
        declared = entry.load()
    except Exception as error:  # importing another package's module can raise anything
        raise InputError(
            f"twin:{name} cannot be loaded from {entry.value}: {type(error).__name__}: {error}; "
            f"repair or reinstall {_package(entry)}"
        ) from error
    if not isinstance(declared, TwinInstrument):
        raise InputError(
            f"twin:{name}: {entry.value} is not a sunproof.twin.TwinInstrument; correct the entry "
            f"point of {_package(entry)}"
        )
    return declared


def refuse_hidden_twin(name: str, driver: str) -> None:
    """Raise InputError if the package of `driver` has a twin that the built-in `name` hides.

    A rig that uses none of that package's drivers means the built-in instrument, and gets it.
    """
    for entry in installed_twins().get(name, []):
        if entry.dist and entry.dist.entry_points.select(group="sunproof.drivers", name=driver):
            raise InputError(
                f"twin:{name} is built in, and {_package(entry)} registers a twin of the same "
                f"name; rename it in that package's {GROUP} entry points"
            )


def _package(entry: EntryPoint) -> str:
    return entry.dist.name if entry.dist else entry.module
