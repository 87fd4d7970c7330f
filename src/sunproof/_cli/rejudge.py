"""sunproof rejudge: old raw data, judged anew or against other limits, into a new record."""

from pathlib import Path

import click

from sunproof._session.pytest_run import run_with_evidence

from .run import details_option, out_option, scenarios_option, sign_option


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--limits", metavar="FILE", help="The new limits. Default: the run's own.")
@scenarios_option
@out_option
@details_option
@sign_option
def rejudge(
    folder: str, limits: str | None, scenarios: tuple[str, ...], out: Path | None, **options: object
) -> int:
    """Judge the raw data of the run in DIR with today's analysis, into a new record.

    DIR is not changed, and no code is taken from it. Give your own scenarios with --scenarios, or
    name them in the new limits.
    """
    arguments = [] if limits is None else [f"--limits={limits}"]
    return run_with_evidence(out, options | {"rejudge": folder}, [*scenarios, *arguments])
