"""sunproof design: the sensors of a multispectral radiometer, from a site's own spectra."""

import json
from pathlib import Path
from typing import Any, Literal

import click

from sunproof import metrology, readers
from sunproof._calibration.sensor_file import sensors_as_json
from sunproof.units import magnitude

from .checking import quantity_option
from .file_options import file_options, file_source
from .outputs import require_free, write_new


@click.command()
@click.argument("file")
@click.option(
    "--device", required=True, metavar="FILE", help="The responsivity of the cell to serve."
)
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), metavar="FILE", help="A new JSON file."
)
@click.option("--sensors", default=7, show_default=True, type=click.IntRange(2, 40))
@click.option("--noise", default="1 %", show_default=True, help="Of each sensor's signal.")
@click.option("--bits", default=12, show_default=True, type=click.IntRange(4, 32))
@click.option(
    "--training",
    default=100,
    show_default=True,
    type=click.IntRange(3),
    help="Spectra to train on.",
)
@click.option(
    "--method",
    default="noise-aware",
    show_default=True,
    type=click.Choice(["noise-aware", "imai-berns"]),
)
@click.option("--seed", default=0, show_default=True, type=click.IntRange(0))
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@file_options("spectra")
@file_options("responsivity", "device")
def design(
    file: str,
    device: str,
    out: Path,
    noise: str,
    method: Literal["noise-aware", "imai-berns"],
    as_json: bool,
    **options: Any,
) -> int:
    """Design and save a multispectral radiometer's sensors from the spectra in FILE."""
    require_free(out)
    own = {name: value for name, value in options.items() if name.startswith("device_")}
    spectra = readers.read_spectra(file_source("spectra", file, options))
    cell = readers.read_responsivity(file_source("responsivity", device, own, "device"))
    settings = {name: options[name] for name in ("bits", "training", "seed")}
    level = quantity_option(noise, "%", "--noise", zero=True)
    found = metrology.design_sensors(
        spectra.data, cell.data, count=options["sensors"], noise=level, method=method, **settings
    )
    about = {
        "spectra": Path(file).name,
        "device": Path(device).name,
        "method": method,
        "noise": noise,
        **settings,
    }
    about |= {
        "held_out": found.held_out.magnitude,
        "ape_error_percent": magnitude(found.ape_error, "%"),
        "par_error_percent": magnitude(found.par_error, "%"),
    }
    write_new({out: sensors_as_json(found.sensors, about).encode()})
    warnings = [*spectra.warnings, *cell.warnings]
    if spectra.simulated or cell.simulated:
        warnings.append("the design rests on SIMULATED data")
    if as_json:
        click.echo(json.dumps(about | {"warnings": warnings}))
        return 0
    for line in (
        *(f"read: {it}" for it in (*spectra.understood, *cell.understood)),
        *(f"warning: {it}" for it in warnings),
    ):
        click.echo(line)
    for centre, width in zip(found.sensors.centres, found.sensors.widths, strict=True):
        click.echo(f"sensor at {centre:.1f~P}, {width:.1f~P} wide at half its peak")
    click.echo(
        f"over {found.held_out.magnitude} spectra left out of training: APE error "
        f"{found.ape_error:.2f~P}, absorption rate error {found.par_error:.2f~P}\nsaved: {out}"
    )
    return 0
