"""sunproof check: the scenarios' analysis, on files."""

from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import click

from sunproof import procedures, readers
from sunproof._evidence import plots
from sunproof._grid import normal_area
from sunproof._judging.catalogue import PER_AREA
from sunproof._judging.procedure import Flash
from sunproof.errors import InputError
from sunproof.metrology import join_spectra

from . import check_cells
from .check_dni import check_dni
from .checking import Check, checking, plot_option, quantity_option, range_option
from .file_options import file_options, file_source


@click.group(
    commands=[
        check_cells.check_mismatch,
        check_cells.check_responsivity,
        check_cells.check_iv,
        check_cells.check_light,
        check_dni,
    ]
)
def check() -> None:
    """Analyse measurement files, with no rig."""


@check.command("map")
@click.argument("file")
@click.option("--area", metavar="CELLS", help="Two opposite corners, such as E17:H10.")
@click.option("--pitch", help='From one cell to the next, such as "10 cm".')
@click.option("--detector-area", help='Such as "4 cm2"; with --pitch, it is checked.')
@plot_option
@checking
@file_options("map")
def check_map(
    this: Check,
    file: str,
    area: str | None,
    pitch: str | None,
    detector_area: str | None,
    plot: Path | None,
    **options: Any,
) -> None:
    """Non-uniformity, and the largest area of each class."""
    if area is not None:
        area, by_name = normal_area(area), dict(this.limits.by_name)
        for name in by_name.keys() & set(PER_AREA):
            if by_name[name].area not in (None, area):
                raise InputError(f"--area is {area}, but the limits say {by_name[name].area}")
            by_name[name] = replace(by_name[name], area=area)
        this.change_limits(by_name=by_name, default_area=area)
    field = this.read(readers.read_map, file_source("map", file, options))
    side = None if pitch is None else quantity_option(pitch, "mm", "--pitch")
    size = (
        None if detector_area is None else quantity_option(detector_area, "cm2", "--detector-area")
    )
    method = replace(field.method, pitch=None if side is None else (side, side), detector_area=size)
    procedures.assess_uniformity(replace(field, method=method), this.judge)
    if plot:
        this.save(plots.heat_map(field, this.limits), plot)


@check.command("stability")
@click.argument("file")
@click.option("--response-time", help='The detector\'s, to 95 %. Over "1 ms" gives no STI.')
@click.option("--flash-window", metavar="FROM:TO", help='After a flash rises: "2 ms:6 ms".')
@plot_option
@checking
@file_options("trace")
def check_stability(
    this: Check,
    file: str,
    response_time: str | None,
    flash_window: str | None,
    plot: Path | None,
    **options: Any,
) -> None:
    """Long-term instability; short-term too, at 1 kHz or more."""
    if flash_window is not None:
        ends = range_option(flash_window, "ms", "--flash-window")
        if this.limits.procedure.flash:
            raise InputError("--flash-window: the limits give procedure.flash already")
        flash = Flash(start=ends[0], duration=ends[1] - ends[0])
        this.change_limits(procedure=this.limits.procedure.model_copy(update={"flash": flash}))
    trace = this.read(readers.read_trace, file_source("trace", file, options))
    if response_time is not None:
        trace = replace(trace, response_time=quantity_option(response_time, "s", "--response-time"))
    procedures.assess_long_term_instability({"": trace}, this.judge)
    procedures.assess_short_term_instability(trace, this.judge)
    if plot:
        this.save(plots.traces("Instability", {"": trace}), plot)


@check.command("spectrum")
@click.argument("files", nargs=-1, required=True)
@click.option("--join", multiple=True, metavar="FILE", help="A second spectrometer's, for each.")
@plot_option
@checking
@file_options("spectrum")
def check_spectrum(
    this: Check, files: tuple[str, ...], join: tuple[str, ...], plot: Path | None, **options: Any
) -> None:
    """Spectral match, coverage (SPC) and deviation (SPD).

    Each file is one position, and the worst decides.
    """
    if join and len(join) != len(files):
        raise InputError(f"give --join once for each of the {len(files)} files")
    spectra = {}
    for file, second in zip_longest(files, join):
        parts = [
            this.read(readers.read_spectrum, file_source("spectrum", it, options))
            for it in (file, second)
            if it is not None
        ]
        spectra[file if len(files) > 1 else ""] = join_spectra(*parts) if second else parts[0]
    procedures.assess_spectrum(spectra, this.judge)
    if plot:
        this.save(plots.spectra(spectra, this.limits.standard), plot)
