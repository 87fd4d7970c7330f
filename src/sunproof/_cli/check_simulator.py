"""sunproof check, for a simulator's map, stability and spectrum."""

from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import click

from sunproof import readers
from sunproof._grid import normal_area
from sunproof._topics.instability import Flash
from sunproof._topics.instability.assess import (
    assess_long_term_instability,
    assess_short_term_instability,
)
from sunproof._topics.spectrum.assess import assess_spectrum
from sunproof._topics.uniformity.assess import assess_uniformity
from sunproof.errors import InputError

from .checking import Check, checking, optional_quantity, plot_option, range_option
from .file_options import file_options, file_source


@click.command("map")
@click.argument("file")
@click.option("--area", metavar="CELLS", help="Two opposite corners, such as E17:H10.")
@click.option("--repeat", multiple=True, metavar="FILE", help="A further scan. Repeatable.")
@click.option("--pitch", help='From one cell to the next, such as "10 cm".')
@click.option("--detector-area", help='Such as "4 cm2"; with --pitch, it is checked.')
@plot_option
@checking
@file_options("map")
def check_map(
    this: Check,
    file: str,
    area: str | None,
    repeat: tuple[str, ...],
    pitch: str | None,
    detector_area: str | None,
    plot: Path | None,
    **options: Any,
) -> None:
    """Non-uniformity, and the largest area of each class."""
    if area is not None:
        area, by_name = normal_area(area), dict(this.limits.by_name)
        measurands = this.limits.catalogue.built_in
        for name in (it for it in by_name.keys() & measurands.keys() if measurands[it].per_area):
            if by_name[name].area not in (None, area):
                raise InputError(f"--area is {area}, but the limits say {by_name[name].area}")
            by_name[name] = replace(by_name[name], area=area)
        this.change_limits(by_name=by_name, default_area=area)
    first, *repeats = this.read_all(
        *((readers.read_map, file_source("map", it, options)) for it in (file, *repeat))
    )
    recorded = {
        "map": first,
        "map_repeats": repeats,
        "pitch": optional_quantity(pitch, "mm", "--pitch"),
        "detector_area": optional_quantity(detector_area, "cm2", "--detector-area"),
    }
    assess_uniformity(this.bench(recorded).scan_plane(), this.judge)
    this.save_plot(plot, "map")


@click.command("stability")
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
        this.change_procedure(flash=flash)
    trace = this.read(readers.read_trace, file_source("trace", file, options))
    response = optional_quantity(response_time, "s", "--response-time")
    bench = this.bench({"lti": trace, "sti": trace, "response_time": response})
    assess_long_term_instability(bench.log_irradiance(), this.judge)
    assess_short_term_instability(bench.sample_ripple(), this.judge)
    has_sti = any(entry.name == "sti" for entry in this.sheet.measurements)
    this.save_plot(plot, "sti" if has_sti else "lti")


@click.command("spectrum")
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
    if len(set(files)) < len(set(zip_longest(files, join))):
        raise InputError("a file is joined to two others; give each position its own pair")
    names = list(dict.fromkeys((*files, *join)))
    spectra = this.read_all(
        *((readers.read_spectrum, file_source("spectrum", it, options)) for it in names)
    )
    by_place = {
        file: [spectra[names.index(part)] for part in (file, second) if part is not None]
        for file, second in zip_longest(files, join)
    }
    recorded = {"spectrum_at": by_place} if files[1:] else {"spectrum": by_place[files[0]]}
    assess_spectrum(this.bench(recorded).measure_spectra(), this.judge)
    this.save_plot(plot, "spectra", "spectrum")
