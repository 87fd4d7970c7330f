"""sunproof keygen: a laboratory's key pair, for signing evidence."""

from pathlib import Path

import click
from cryptography.hazmat.primitives import serialization as form
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from sunproof._evidence.seal import fingerprint, passphrase

from .outputs import require_free, write_new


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
        require_free(path)
    cipher = form.BestAvailableEncryption(phrase) if phrase else form.NoEncryption()
    pem = form.Encoding.PEM
    files = {
        secret: key.private_bytes(pem, form.PrivateFormat.PKCS8, cipher),
        public: key.public_key().public_bytes(pem, form.PublicFormat.SubjectPublicKeyInfo),
    }
    write_new(files, secret=[secret])
    click.echo(f"wrote {secret} and {public}; the fingerprint is {fingerprint(key.public_key())}")
    return 0
