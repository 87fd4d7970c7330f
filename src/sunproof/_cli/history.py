"""sunproof history: each rig's state, from the runs in a folder."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import click

from sunproof._config.settings import read_quantity
from sunproof._evidence.record import RECORD_NAME
from sunproof._evidence.seal import require_outside_evidence, sealed_run_around
from sunproof._history import output, pins
from sunproof._history.comparison import against_baseline, against_run
from sunproof._history.folders import is_evidence
from sunproof._history.index import INDEX_NAME, write_index
from sunproof._history.page import PAGE_NAME, render_page
from sunproof._history.selection import select_pairs, select_rigs, select_run
from sunproof._history.state import RigState, assess
from sunproof._history.survey import Survey
from sunproof.errors import InputError
from sunproof.units import magnitude

from .outputs import replacing


def _duration(_: click.Context, __: click.Parameter, written: str | None) -> timedelta | None:
    if written is None:
        return None
    try:
        duration = timedelta(hours=float(magnitude(read_quantity(written, "h"), "h")))
    except (InputError, OverflowError) as error:
        raise click.BadParameter(str(error)) from error
    if duration <= timedelta(0):
        raise click.BadParameter("must be greater than zero")
    return duration


def _require_place_for_page(path: Path, root: Path) -> None:
    require_outside_evidence(path)
    is_ours = path.name in (INDEX_NAME, pins.PINS_NAME) and path.parent.resolve() == root.resolve()
    if is_ours or path.name == RECORD_NAME:
        raise InputError(f"--html: {path} is a file that history reads; choose another name")


@click.command()
@click.argument("root", metavar="[DIR]", default="sunproof-runs", type=click.Path(path_type=Path))
@click.option("--rig", "rigs", multiple=True, metavar="NAME", help="Only this rig. Repeatable.")
@click.option("--compare", metavar="RUN", help="Compare this run with its baseline.")
@click.option("--against", metavar="RUN", help="With --compare: with this run instead.")
@click.option("--pin", metavar="RUN", help="Make this run the baseline of its rigs.")
@click.option("--unpin", is_flag=True, help="Go back to the lamp's first run that passed.")
@click.option(
    "--max-age",
    metavar="DURATION",
    callback=_duration,
    help='Fail if a rig\'s latest run is older than this, such as "36 h".',
)
@click.option("--strict", is_flag=True, help="Exit with 1 on a warning too.")
@click.option(
    "--html",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help=f"Where to write the trend page. Default: {PAGE_NAME} in DIR.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")
def history(
    root: Path,
    rigs: tuple[str, ...],
    compare: str | None,
    against: str | None,
    pin: str | None,
    unpin: bool,
    max_age: timedelta | None,
    strict: bool,
    html: Path | None,
    as_json: bool,
) -> int:
    """Follow rigs from night to night, by the runs under DIR (default: sunproof-runs).

    A RUN is a run's folder, the start of its id, or "latest".
    """
    if against is not None and compare is None:
        raise click.UsageError("--against needs --compare")
    if (compare is not None) + (pin is not None) + unpin > 1:
        raise click.UsageError("give only one of --compare, --pin and --unpin")
    if compare is not None and (html or max_age):
        raise click.UsageError("--html and --max-age do not apply to --compare")
    if html:
        _require_place_for_page(html, root)
    now = datetime.now(UTC)
    survey = Survey(root, now)
    series = select_rigs(survey.series, rigs)
    of_folders = survey.of_folders(series)
    is_a_run = is_evidence(root) or sealed_run_around(root / INDEX_NAME) is not None
    changes: pins.Changes = {(it.name, it.origin): None for it in series if unpin}
    if pin is not None:
        changes = pins.pins_of(select_run(root, series, pin))
    if changes and is_a_run:
        raise InputError(f"{root}: is a run; baselines are kept in the folder that holds the runs")
    pinned, page = pins.changed(pins.load_pins(root), changes), None
    if compare is None:
        page = html or (None if is_a_run else root / PAGE_NAME)
        states = [assess(root, it, pinned, now, max_age) for it in series]
    elif against is None:
        chosen = select_run(root, series, compare)
        states = [RigState(against_baseline(it, run, pinned), []) for it, run in chosen]
    else:
        pairs = select_pairs(root, series, compare, against)
        states = [RigState(against_run(*pair), []) for pair in pairs]

    # Only now that nothing can be refused is anything written.
    with replacing({page: render_page(states, of_folders, now).encode()} if page else {}):
        if not is_a_run:
            write_index(root, survey.index, survey.series)
        if changes:
            pins.save_pins(root, changes)

    if as_json:
        click.echo(json.dumps(output.as_json(states, of_folders)))
    else:
        *body, verdict = output.lines(states, of_folders, in_full=compare is not None)
        for text, colour in (*body, *([(f"trend page: {page}", None)] if page else []), verdict):
            click.secho(text, fg=colour)
    status = output.overall_status(states, of_folders)
    return int(status == "fail" or (strict and status == "warning"))
