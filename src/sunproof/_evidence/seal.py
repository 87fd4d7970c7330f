"""A folder's manifest of hashes, and its Ed25519 signature."""

import base64
import hashlib
import json
import os
from collections.abc import Container, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from sunproof._config.settings import FormatVersion, Settings, parse_json, read_text, validate
from sunproof.errors import InputError

from .endings import UNFINISHED
from .folder import BEFORE_BREAK, CLUTTER, UNFINISHED_FOLDER, digest, write_file, writing

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import (
        Ed25519PrivateKey,
        Ed25519PublicKey,
    )
from .placeholders import is_placeholder
from .record import RECORD_NAME, Record

MANIFEST_NAME, SIGNATURE_NAME = "manifest.json", "manifest.sig"
PASSPHRASE = "SUNPROOF_KEY_PASSPHRASE"
# Where `sunproof report` writes after the run, and so the one folder that the seal does not cover.
LATER_REPORTS = "reports"
_LATER_REPORTS = f"{LATER_REPORTS}/"
_DRAFTS = f"{UNFINISHED_FOLDER}/"
# It is not sealed, since many ways of copying a folder leave hidden files behind.
GIT_ATTRIBUTES = ".gitattributes"


class _Manifest(Settings):
    format_version: FormatVersion
    sha256: dict[str, str]


@dataclass
class SealCheck:
    faults: list[str] = field(default_factory=list)
    unsealed: list[str] = field(default_factory=list)
    # What a file manager left in the folder.
    clutter: list[str] = field(default_factory=list)
    # "valid", "invalid", "not checked" or "none".
    signature: str = "none"


def seal(folder: Path, key: "Ed25519PrivateKey | None", coming: Mapping[str, bytes] = {}) -> None:
    """Write the manifest and its signature. It also covers the files that are `coming`, by name."""
    with writing(folder / MANIFEST_NAME):
        hashes = {
            name: digest(path)
            for name, path in _files(folder).items()
            if not (name.startswith((_LATER_REPORTS, _DRAFTS)) or _is_clutter(path))
            and not (name in coming or _stands_in(name, path))
        }
        hashes |= {name: hashlib.sha256(content).hexdigest() for name, content in coming.items()}
        manifest = {"format_version": 1, "sha256": dict(sorted(hashes.items()))}
        content = json.dumps(manifest, indent=1).encode()
        if key:
            signature = base64.b64encode(key.sign(content)) + b"\n"
            write_file(folder / SIGNATURE_NAME, signature, durable=True)
        write_file(folder / MANIFEST_NAME, content, durable=True)


def expects_seal(folder: Path, record: Record) -> bool:
    """Whether a finished run should have a manifest. A brief run has none."""
    if record.is_brief is not None:
        return not record.is_brief
    with suppress(OSError):
        if UNFINISHED.encode() in (folder / "junit.xml").read_bytes():
            return True
    return (folder / "report.pdf").exists()


def check_seal(folder: Path, key: "Ed25519PublicKey | None" = None) -> SealCheck:
    found, path = SealCheck(), folder / MANIFEST_NAME
    if not path.is_file():
        found.faults.append(f"missing: {MANIFEST_NAME}; the run did not finish, or it was removed")
        return found
    if (folder / SIGNATURE_NAME).is_file():
        found.signature = _signature(folder, key) if key else "not checked"
    if key and found.signature != "valid":
        fault = "the folder is not signed"
        if found.signature != "none":
            fault += " with this key, or its manifest was changed"
        found.faults.append(fault)
    try:
        sealed = validate(_Manifest, parse_json(read_text(path), path.name), path.name).sha256
    except ValueError as error:
        found.faults.append(f"changed: {MANIFEST_NAME} ({error})")
        return found
    present = _files(folder)
    if (folder / UNFINISHED_FOLDER).is_dir():
        present = _as_if_in_place(present, sealed)
    for name in sorted(filter(_is_covered, sealed.keys() | present.keys())):
        if _is_clutter(present.get(name, folder / name)):
            found.clutter += [name] if name in present else []
        elif name not in present:
            found.faults.append(f"missing: {name}")
        elif name not in sealed:
            (found.unsealed if name.startswith(_LATER_REPORTS) else found.faults).append(
                f"added: {name}"
            )
        elif not _is_intact(present[name], sealed[name]):
            found.faults.append(f"changed: {name}")
    return found


def _as_if_in_place(present: dict[str, Path], sealed: Container[str]) -> dict[str, Path]:
    """Take the drafts of a run that was stopped just after its seal for the files themselves.

    A draft stands in only for a file that is absent or a placeholder, so it can hide no change.
    """
    files = {name: path for name, path in present.items() if not _stands_in(name, path)}
    for draft in list(files):
        name = draft.removeprefix(_DRAFTS)
        if name != draft and name in sealed:
            path = files.pop(draft)
            if name != RECORD_NAME:
                files.setdefault(name, path)
    return files


def sealed_run_around(path: Path) -> Path | None:
    """Return the run whose seal a file at `path` would break, if there is one."""
    real = Path(os.path.realpath(path))
    for folder in real.parents:
        is_sealed = all(os.path.lexists(folder / it) for it in (MANIFEST_NAME, RECORD_NAME))
        if is_sealed and folder / LATER_REPORTS not in real.parents:
            return folder
    return None


def require_outside_evidence(path: Path) -> None:
    if run := sealed_run_around(path):
        raise InputError(f"{path}: would break the seal of the run in {run}; write it elsewhere")


def load_private_key(path: Path) -> "Ed25519PrivateKey":
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives import serialization
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

    try:
        key = serialization.load_pem_private_key(read_text(path).encode(), passphrase())
    except TypeError:
        raise InputError(f"{path}: set {PASSPHRASE} if, and only if, the key has one") from None
    except (ValueError, UnsupportedAlgorithm) as error:
        if isinstance(error, InputError):
            raise
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise InputError(f"{path}: is not an Ed25519 private key, or its passphrase is wrong")
    return key


def load_public_key(path: Path) -> "Ed25519PublicKey":
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives import serialization
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

    text = read_text(path)
    try:
        key = serialization.load_pem_public_key(text.encode())
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise InputError(f"{path}: is not an Ed25519 public key in PEM form")
    return key


def passphrase() -> bytes | None:
    return os.environ.get(PASSPHRASE, "").encode() or None


def fingerprint(key: "Ed25519PublicKey") -> str:
    return hashlib.sha256(key.public_bytes_raw()).hexdigest()[:32]


def _signature(folder: Path, key: "Ed25519PublicKey") -> str:
    from cryptography.exceptions import InvalidSignature

    try:
        signature = base64.b64decode((folder / SIGNATURE_NAME).read_bytes())
        key.verify(signature, (folder / MANIFEST_NAME).read_bytes())
    except (InvalidSignature, ValueError, OSError):
        return "invalid"
    return "valid"


def _is_intact(path: Path, sha256: str) -> bool:
    try:
        return path.is_file() and not path.is_symlink() and digest(path) == sha256
    except OSError:
        return False


def _stands_in(name: str, path: Path) -> bool:
    """Whether a file is one of this run's placeholders. An earlier part's are evidence."""
    return not name.startswith(f"{BEFORE_BREAK}/") and is_placeholder(path)


def _is_clutter(path: Path) -> bool:
    return bool(CLUTTER.fullmatch(path.name)) and not path.is_symlink()


def _files(folder: Path) -> dict[str, Path]:
    """Return the files of a folder by name, but for the seal's own and git's."""
    paths = (it for it in sorted(folder.rglob("*")) if it.is_symlink() or not it.is_dir())
    named = {path.relative_to(folder).as_posix(): path for path in paths}
    return {name: path for name, path in named.items() if _is_covered(name)}


def _is_covered(name: str) -> bool:
    is_gits = name == GIT_ATTRIBUTES or name.partition("/")[0] == ".git"
    return not is_gits and name not in (MANIFEST_NAME, SIGNATURE_NAME)
