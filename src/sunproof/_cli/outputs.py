"""The files that a command writes: all of them whole, or none, and never inside sealed evidence."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

from sunproof._config.patience import patiently
from sunproof._evidence.folder import move_into_place, remove, require_new
from sunproof._evidence.seal import require_outside_evidence
from sunproof.errors import EvidenceError


def require_free(path: Path) -> None:
    """Raise InputError unless a new file may be made at `path`."""
    require_new(path)
    require_outside_evidence(path)


def write_new(files: Mapping[Path, bytes], *, secret: Collection[Path] = ()) -> None:
    """Make new files, or raise EvidenceError and leave none. Only its owner can read a `secret`."""
    with ExitStack() as undo:
        for path, content in files.items():
            with _naming(path):
                _create(path, content, undo, 0o600 if path in secret else 0o666)
        undo.pop_all()


@contextmanager
def drafting(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder, whose files become new ones in `folder` if the block ends well."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        yield Path(name)
        drafts = sorted(Path(name).iterdir())
        write_new({folder / it.name: patiently(it.read_bytes) for it in drafts})


@contextmanager
def replacing(files: Mapping[Path, bytes]) -> Iterator[None]:
    """Write the files aside, and put them in their places if the block ends without an error."""
    drafts: dict[Path, Path] = {}
    with ExitStack() as undo:
        for path, content in files.items():
            real = Path(os.path.realpath(path))
            with _naming(path):
                # A device cannot be replaced, nor a file in a folder that is closed to us.
                if not path.exists() or (path.is_file() and os.access(real.parent, os.W_OK)):
                    drafts[path] = real.with_name(f".{secrets.token_hex(4)}.partial")
                    _create(drafts[path], content, undo, 0o666)
        yield
        for path, content in files.items():
            with _naming(path):
                if path in drafts:
                    with suppress(OSError):
                        shutil.copymode(path, drafts[path])
                    move_into_place(drafts[path], Path(os.path.realpath(path)))
                else:
                    path.write_bytes(content)
        undo.pop_all()


def _create(path: Path, content: bytes, undo: ExitStack, mode: int) -> None:
    for folder in reversed(path.parents):
        if not folder.exists():
            folder.mkdir(exist_ok=True)
            undo.callback(_remove_if_possible, folder)
    with open(path, "xb", opener=partial(os.open, mode=mode)) as stream:
        undo.callback(_remove_if_possible, path)
        stream.write(content)


def _remove_if_possible(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            path.rmdir()
        else:
            remove(path)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise EvidenceError(f"not written: {path}: {error.strerror}") from error
