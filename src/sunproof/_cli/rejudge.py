"""sunproof rejudge: old raw data against new limits, into a new record."""

from pathlib import Path

import click

from .run import details_option, out_option, sign_option
from .scenarios import run_with_evidence


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--limits", required=True, metavar="FILE", help="The new limits.")
@out_option
@details_option
@sign_option
def rejudge(folder: str, limits: str, out: Path | None, **options: object) -> int:
    """Judge the raw data of the run in DIR against other limits. DIR is not changed."""
    return run_with_evidence(out, options | {"rejudge": folder}, [f"--limits={limits}"])
