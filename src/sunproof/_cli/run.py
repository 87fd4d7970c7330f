"""sunproof run: the installed scenarios, with every output in one folder."""

from importlib.util import find_spec
from pathlib import Path

import click

from sunproof._config.builtin import builtin_names
from sunproof._session.pytest_run import run_with_evidence
from sunproof.errors import InputError

_FOLDER = click.Path(file_okay=False, path_type=Path)
out_option = click.option(
    "--out",
    type=_FOLDER,
    metavar="DIR",
    help="The folder for the evidence. Default: a new one in sunproof-runs.",
)
details_option = click.option(
    "--details", metavar="FILE", help="The laboratory, customer and item, for the report."
)
sign_option = click.option(
    "--sign",
    metavar="KEY",
    help="Sign with this private key. Default: SUNPROOF_SIGNING_KEY, if set.",
)
scenarios_option = click.option(
    "--scenarios",
    multiple=True,
    type=click.Path(exists=True, resolve_path=True),
    metavar="PATH",
    help="A file or folder of your own scenarios, besides any that the files name. Repeatable.",
)


@click.command()
@click.option(
    "--rig",
    "rigs",
    multiple=True,
    metavar="RIG",
    help="A rig file, or twin:indoor, twin:metal-halide, twin:rooftop or twin:xenon. "
    "Repeatable. Default: every twin.",
)
@click.option("--limits", metavar="FILE", help="Default: the limits that each rig names.")
@scenarios_option
@out_option
@details_option
@sign_option
@click.option("--require-hardware", is_flag=True, help="Refuse twins and recorded rigs.")
@click.option("--wait", metavar="TIME", help='For a rig that another run has, such as "30 min".')
@click.option(
    "--resume",
    is_flag=False,
    flag_value="",
    metavar="[DIR]",
    help="Go on with this unfinished run, or the one in --out.",
)
@click.option("--replay", metavar="DIR", help="Repeat this run from its wire log, with no rig.")
@click.option("--parallel", is_flag=True, help="A worker for each rig. Needs pytest-xdist.")
@click.option(
    "--tx",
    multiple=True,
    metavar="SPEC",
    help="An xdist gateway, such as id=RIG//ssh=HOST. Repeatable.",
)
@click.argument("pytest_arguments", nargs=-1)
def run(
    rigs: tuple[str, ...],
    limits: str | None,
    scenarios: tuple[str, ...],
    out: Path | None,
    require_hardware: bool,
    resume: str | None,
    parallel: bool,
    tx: tuple[str, ...],
    pytest_arguments: tuple[str, ...],
    **options: object,
) -> int:
    """Run the scenarios that the limits ask for. Arguments after -- go to pytest."""
    if (parallel or tx) and not find_spec("xdist"):
        raise InputError("--parallel and --tx need pytest-xdist; install sunproof's xdist extra")
    if resume == "" and out is None:
        raise InputError("--resume needs the run's folder")
    earlier = None if resume is None else Path(resume or str(out))
    gateways = list(tx)
    if parallel and not tx:
        gateways = ["popen"] * len(rigs or builtin_names("rigs"))
    arguments = [*scenarios, *(f"--rig={it}" for it in rigs), *(f"--tx={it}" for it in gateways)]
    if limits is not None:
        arguments.append(f"--limits={limits}")
    if require_hardware:
        arguments.append("--require-hardware")
    return run_with_evidence(
        out or earlier, options | {"resume": earlier}, [*arguments, *pytest_arguments]
    )
