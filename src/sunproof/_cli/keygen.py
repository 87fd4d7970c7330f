"""sunproof keygen: a laboratory's key pair, for signing evidence."""

import os
from pathlib import Path

import click
from cryptography.hazmat.primitives import serialization as form
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from sunproof._evidence.folder import require_new, writing
from sunproof._evidence.seal import fingerprint, passphrase


@click.command()
@click.argument("name")
def keygen(name: str) -> int:
    """Write NAME.key, to keep secret, and NAME.pub, to give to verifiers.

    If SUNPROOF_KEY_PASSPHRASE is set, it encrypts the secret one.
    """
    key, phrase, secret, public = (
        Ed25519PrivateKey.generate(),
        passphrase(),
        Path(f"{name}.key"),
        Path(f"{name}.pub"),
    )
    for path in (secret, public):
        require_new(path)
    cipher = form.BestAvailableEncryption(phrase) if phrase else form.NoEncryption()
    with writing(secret):
        with os.fdopen(
            os.open(secret, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb"
        ) as stream:
            stream.write(key.private_bytes(form.Encoding.PEM, form.PrivateFormat.PKCS8, cipher))
        public.write_bytes(
            key.public_key().public_bytes(form.Encoding.PEM, form.PublicFormat.SubjectPublicKeyInfo)
        )
    click.echo(f"wrote {secret} and {public}; the fingerprint is {fingerprint(key.public_key())}")
    return 0
