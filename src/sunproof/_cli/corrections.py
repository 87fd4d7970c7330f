"""sunproof corrections: what each revision of the analysis changed in the results."""

import json
import textwrap

import click

from sunproof._evidence.record import FIRST_REVISION
from sunproof._evidence.revisions import Correction, analysis
from sunproof.units import magnitude


@click.command()
@click.option(
    "--since",
    type=click.IntRange(min=FIRST_REVISION),
    default=FIRST_REVISION,
    metavar="REVISION",
    help="Only those made after this revision, such as the one that a report names.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def corrections(since: int, as_json: bool) -> int:
    """List the corrections to the analysis, each with the measurements it touches and why.

    `sunproof verify DIR` shows what they change in a run.
    """
    today = analysis()
    made = [it for it in today.corrections if it.revision > since]
    added = {number: names for number, names in today.measurements.items() if number > since}
    if as_json:
        entries = [_as_json(it) for it in made]
        click.echo(json.dumps({"revision": today.revision, "corrections": entries, "new": added}))
        return 0
    click.echo(f"The analysis is at revision {today.revision}.")
    if not made:
        click.echo(f"No result has been corrected since revision {since}.")
    for number in sorted({*added, *(it.revision for it in made)}):
        click.echo(f"\nRevision {number}")
        for correction in made:
            if correction.revision == number:
                click.echo(_wrapped(_heading(correction), "  "))
                click.echo(_wrapped(correction.why, "    "))
        if number in added:
            click.echo(_wrapped(f"new: {', '.join(added[number])}", "  "))
    return 0


def _heading(correction: Correction) -> str:
    names = ", ".join(correction.measurements) or "any measurement"
    parts = [f"{' and '.join(correction.changes)} of {names}"]
    if correction.largest_change is not None:
        parts.append(f"a value moves by {correction.largest_change:g~P} of itself at most")
    if correction.largest_interval_change is not None:
        share = correction.largest_interval_change
        parts.append(f"an interval moves by {share:g~P} of its width at most")
    return "; ".join(parts)


def _wrapped(text: str, indent: str) -> str:
    return textwrap.fill(text, 80, initial_indent=indent, subsequent_indent=indent)


def _as_json(correction: Correction) -> dict[str, object]:
    shares = {
        key: getattr(correction, key) for key in ("largest_change", "largest_interval_change")
    }
    return correction.model_dump(exclude=set(shares)) | {
        f"{key}_percent": None if share is None else float(magnitude(share, "%"))
        for key, share in shares.items()
    }
