"""The entry point. It turns every mistake into one message and an exit status."""

import errno
import io
import os
import sys

import click

from sunproof._config.terminal import forgiving_output
from sunproof.errors import EvidenceError, SunproofError

from .commands_to_paste import with_commands
from .loading import LazyGroup

INTERRUPTED, NOT_WRITTEN, BAD_INPUT = 2, 3, 4
# Their status is the verdict of the evidence, whatever becomes of the text that they print.
_MAKE_EVIDENCE = frozenset({"run", "rejudge"})
_BAD_NAME = {errno.ENAMETOOLONG, errno.ELOOP, errno.EINVAL}

# Listed here so that --help need not import them, and the scientific libraries with them.
_COMMANDS = {
    "run": "Run the scenarios that the limits ask for, on rigs or twins.",
    "check": "Analyse measurement files, with no rig.",
    "init": "Write a commented rig and limits project.",
    "doctor": "Check a rig's instruments, without lighting or moving anything.",
    "twin": "Serve a twin's instruments on loopback.",
    "report": "Write a run's report as PDF/A, HTML and CSV.",
    "verify": "Check a run's evidence, and recompute its results.",
    "rejudge": "Judge a run's raw data anew, or against other limits.",
    "corrections": "List the corrections made to the analysis.",
    "keygen": "Make a key pair for signing evidence.",
    "history": "Follow rigs from night to night: trends, drift and ageing.",
    "validate": "Validate this installation: known answers, and faults.",
    "design": "Design the sensors of a multispectral radiometer.",
}


class _ListedGroup(LazyGroup):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))


@click.group(
    cls=_ListedGroup,
    places={name: (name, name) for name in _COMMANDS},
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="sunproof")
def sunproof() -> None:
    """Acceptance tests for solar simulators, radiometers and PV cells.

    Exit status: 0 passed, 1 failed, 2 interrupted, 3 could not measure, 4 bad input.
    """


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        _leave_ascii_locale()
    with forgiving_output() as delivery:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # a Windows code page lacks some unit signs
                stream.reconfigure(errors="backslashreplace")
        status = _status_of(arguments)
        sys.stdout.flush()
        if delivery.loss and status not in (INTERRUPTED, NOT_WRITTEN, BAD_INPUT):
            cause = f"standard output not written: {delivery.loss.strerror}"
            if _MAKE_EVIDENCE.isdisjoint((sys.argv[1:] if arguments is None else arguments)[:1]):
                click.echo(f"Error: {cause}", err=True)
                status = NOT_WRITTEN
            else:
                click.echo(f"Warning: {cause}", err=True)
    sys.exit(status)


def _leave_ascii_locale() -> None:
    """Start anew in Python's UTF-8 mode if files could otherwise have only ASCII names.

    The evidence has folders named after its rigs. What is printed stays ASCII.
    """
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        environment = {"PYTHONIOENCODING": "ascii", **os.environ, "PYTHONUTF8": "1"}
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], environment)


def _status_of(arguments: list[str] | None) -> int:
    try:
        return int(sunproof.main(arguments, prog_name="sunproof", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except click.Abort:
        return INTERRUPTED
    except SunproofError as error:
        message = with_commands(error, sys.argv[1:] if arguments is None else arguments)
        click.echo(f"Error: {message}", err=True)
        return NOT_WRITTEN if isinstance(error, EvidenceError) else BAD_INPUT
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        click.echo(f"Error: {where}{error.strerror or error}", err=True)
        return BAD_INPUT if error.errno in _BAD_NAME else NOT_WRITTEN
