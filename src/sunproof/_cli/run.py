"""sunproof run: pytest on the installed scenarios, with every output in one folder."""

from pathlib import Path

import click

from sunproof._builtin import builtin_folder


class _Quiet:
    """The steps are the progress, so pytest's dots between them would be noise."""

    def pytest_report_teststatus(self, report: object) -> tuple[str, str, str] | None:
        if getattr(report, "when", None) != "call":
            return None
        outcome = str(getattr(report, "outcome", ""))
        return outcome, "", outcome.upper()


@click.command()
@click.option(
    "--rig",
    "rigs",
    multiple=True,
    metavar="RIG",
    help="A rig file, or twin:indoor, twin:metal-halide, twin:rooftop or twin:xenon. "
    "Repeatable. "
    "Default: every twin.",
)
@click.option("--limits", metavar="FILE", help="Default: the limits that each rig names.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The folder for the evidence. Default: a new one in sunproof-runs.",
)
@click.argument("pytest_arguments", nargs=-1)
def run(
    rigs: tuple[str, ...], limits: str | None, out: Path | None, pytest_arguments: tuple[str, ...]
) -> int:
    """Run the scenarios that the limits ask for. Arguments after -- go to pytest."""
    import pytest

    from sunproof._evidence.folder import default_folder, require_writable

    folder = (out or default_folder(Path())).absolute()
    require_writable(folder)
    scenarios = builtin_folder("scenarios")
    arguments = [
        str(scenarios),
        f"--config-file={scenarios / 'pytest.ini'}",
        f"--rootdir={scenarios}",
        *("--import-mode=importlib", "-p", "no:cacheprovider", "-q", "-rN", "--tb=short"),
        *(f"--rig={rig}" for rig in rigs),
        *([] if limits is None else [f"--limits={limits}"]),
        f"--sunproof-out={folder}",
        f"--junitxml={folder / 'junit.xml'}",
        f"--alluredir={folder / 'allure-results'}",
        *pytest_arguments,
    ]
    return int(pytest.main(arguments, plugins=[_Quiet()]))
