"""What the checks of cells share: the reference spectrum, and files of responsivity."""

from collections.abc import Callable
from typing import Any

import click

from sunproof import readers
from sunproof._calibration.curves import StatedCurve
from sunproof._calibration.recording import Recording
from sunproof._judging.reference import find_reference
from sunproof.datasets import SpectralCurve
from sunproof.errors import InputError
from sunproof.readers import FileSource, Reading

from .checking import Check
from .file_options import file_source

reference_option = click.option(
    "--reference",
    help='AM1.5G (the default), AM1.5D, AM0, "3000 K", LED-B4, FL10 or a file. '
    'A lamp may have "at 200 lx".',
)


def use_reference(this: Check, text: str | None) -> None:
    plan = this.limits.procedure
    if text is not None:
        reference = find_reference(text)
        if "reference" in plan.model_fields_set and plan.reference.name != reference.name:
            raise InputError(f"--reference is {text}, but the limits say {plan.reference.name}")
        this.change_procedure(reference=reference)


def responsivity_file(
    file: str, options: dict[str, Any], prefix: str = ""
) -> tuple[Callable[[FileSource], Reading[SpectralCurve]], FileSource]:
    return readers.read_responsivity, file_source("responsivity", file, options, prefix)


def stated_curve(recording: Recording[SpectralCurve]) -> StatedCurve:
    return StatedCurve(recording.reading, recording.source)
