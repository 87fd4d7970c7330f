"""Where the TOML files and scenarios that ship with sunproof are installed."""

from importlib.resources import files
from pathlib import Path

from sunproof._suggest import suggest
from sunproof.errors import InputError

TWIN_PREFIX = "twin:"
_TEMPLATE_PREFIX = "builtin:"


def builtin_folder(name: str) -> Path:
    return Path(str(files(f"sunproof.{name}")))


def builtin_names(folder: str) -> list[str]:
    return [TWIN_PREFIX + path.stem for path in sorted(builtin_folder(folder).glob("*.toml"))]


def locate(name: str, folder: str, beside: Path = Path()) -> Path:
    """The file for a path, or for a name like twin:xenon among the built-in rigs or limits."""
    if folder == "limits" and name.startswith(_TEMPLATE_PREFIX):
        known = {
            _TEMPLATE_PREFIX + path.stem: path
            for path in (builtin_folder(folder) / "templates").glob("*.toml")
        }
        if name not in known:
            raise InputError(f"there is no '{name}'; {suggest(name, known)}")
        return known[name]
    if not name.startswith(TWIN_PREFIX):
        return beside / name
    if name not in builtin_names(folder):
        raise InputError(f"there is no '{name}'; {suggest(name, builtin_names(folder))}")
    return builtin_folder(folder) / f"{name.removeprefix(TWIN_PREFIX)}.toml"
