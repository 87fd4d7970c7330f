"""Keeps pint's parsed definitions on the disk. Parsing them takes a fifth of a short command."""

import hashlib
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path


def use_cached_units() -> None:
    """Give pint an application registry from the user's cache, unless it may have one in use."""
    if "pint" in sys.modules:
        return
    import pint
    import platformdirs

    # Whatever is wrong with the cache, pint can still read its own files.
    with suppress(Exception):
        # Pint's cache holds the paths of those files, so each installation has its own.
        installation = repr((pint.__file__, pint.__version__, sys.version)).encode()
        name = f"units-{hashlib.sha256(installation).hexdigest()[:16]}"
        folder = platformdirs.user_cache_path("sunproof", appauthor=False) / name
        if not folder.exists():
            _fill(folder)
        try:
            _use(folder)
        except Exception:
            shutil.rmtree(folder)


def _use(folder: Path) -> None:
    import pint

    registry: object = pint.UnitRegistry(cache_folder=folder, on_redefinition="raise")
    pint.set_application_registry(registry)  # type: ignore[no-untyped-call]


def _fill(folder: Path) -> None:
    """Make the folder whole or not at all, since another command may be reading it."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        _use(Path(scratch, "units"))
        Path(scratch, "units").rename(folder)
