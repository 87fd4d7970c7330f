"""Command-line flags for the readers' options, made from the same model as a rig file's keys."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import click
from pydantic import ValidationError

from sunproof.errors import InputError
from sunproof.readers import FileSource

_Command = TypeVar("_Command", bound=Callable[..., Any])


def file_options(kind: str, prefix: str = "", *, but: str = "") -> Callable[[_Command], _Command]:
    """Add --unit and the rest for this kind of file; with a prefix, --device-unit and so on."""

    def decorate(command: _Command) -> _Command:
        for name in reversed(FileSource.options_of(kind)):
            field = FileSource.model_fields[name]
            if name != but:
                command = click.option(
                    flag_of(prefix, name),
                    multiple=field.default == (),
                    metavar="TEXT",
                    help=f"As {flag_of('', name)}, for that side only."
                    if kind == "series" and prefix
                    else field.description,
                )(command)
        return command

    return decorate


def file_source(kind: str, file: str, given: Mapping[str, Any], prefix: str = "") -> FileSource:
    """Return a file's source with the options given for it. A prefixed flag beats a plain one."""
    options = {}
    for name in FileSource.options_of(kind):
        for key in (name, f"{prefix}_{name}".replace("-", "_")):
            if given.get(key) not in (None, ()):
                options[name] = given[key]
    try:
        source = FileSource.model_validate({"file": file, **options})
    except ValidationError as error:
        first = error.errors()[0]
        cause = first["msg"].removeprefix("Value error, ")
        raise InputError(f"{flag_of(prefix, str(first['loc'][0]))}: {cause}") from error
    source.name_options({name: flag_of(prefix, name) for name in FileSource.options_of(kind)})
    return source


def flag_of(prefix: str, name: str) -> str:
    return "--" + "-".join(filter(None, [prefix, name])).replace("_", "-")
