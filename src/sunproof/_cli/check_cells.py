"""sunproof check, for cells and the light on them."""

from pathlib import Path
from typing import Any, Literal

import click

from sunproof import metrology, procedures, readers
from sunproof._config.settings import read_quantity, validate
from sunproof._evidence import plots
from sunproof._judging.reference import find_reference
from sunproof.errors import InputError, UnitError
from sunproof.units import Quantity, magnitude, quantity, same_kind

from .checking import Check, checking, plot_option, quantity_option, range_option
from .file_options import file_options, file_source

_FOR_JSC = {
    "device_current": "mA",
    "reference_current": "mA",
    "calibrated_current": "mA",
    "area": "cm2",
}
_ONE_SUN, _STC = quantity(1000, "W/m2"), quantity(25, "°C")

_reference_option = click.option(
    "--reference",
    help='AM1.5G (the default), AM1.5D, AM0, "3000 K", LED-B4, FL10 or a file. '
    'A lamp may have "at 200 lx".',
)


def _use_reference(this: Check, text: str | None) -> None:
    plan = this.limits.procedure
    if text is not None:
        reference = find_reference(text)
        if "reference" in plan.model_fields_set and plan.reference.name != reference.name:
            raise InputError(f"--reference is {text}, but the limits say {plan.reference.name}")
        this.change_limits(procedure=plan.model_copy(update={"reference": reference}))


@click.command("mismatch")
@click.option("--spectrum", required=True, metavar="FILE", help="The simulator's spectrum.")
@click.option(
    "--device",
    required=True,
    multiple=True,
    metavar="FILE",
    help="The device's responsivity; for a tandem, each junction's.",
)
@click.option(
    "--reference-cell",
    required=True,
    multiple=True,
    metavar="FILE",
    help="Its responsivity; one for each --device.",
)
@_reference_option
@click.option("--device-current", help='For Jsc: the device\'s Isc, such as "141 mA".')
@click.option("--reference-current", help="For Jsc: the reference cell's Isc in the same light.")
@click.option("--calibrated-current", help="For Jsc: its Isc under the reference spectrum.")
@click.option("--area", help='For Jsc: the device\'s area, such as "4 cm2".')
@checking
@file_options("spectrum", "spectrum")
@file_options("responsivity", "device")
@file_options("responsivity", "reference-cell")
def check_mismatch(
    this: Check,
    spectrum: str,
    device: tuple[str, ...],
    reference_cell: tuple[str, ...],
    reference: str | None,
    **options: Any,
) -> None:
    """The mismatch factor; Jsc too, given currents and area."""
    _use_reference(this, reference)
    flags = {name: "--" + name.replace("_", "-") for name in _FOR_JSC}
    absent = [flag for name, flag in flags.items() if options[name] is None]
    if 0 < len(absent) < len(flags):
        raise InputError(f"Jsc also needs {', '.join(absent)}")
    if (
        len(device) != len(reference_cell)
        or len(set(device)) < len(device)
        or (device[1:] and not absent)
    ):
        raise InputError(
            "a tandem takes one --reference-cell for each different --device, and no currents"
        )
    given = (
        [] if absent else [quantity_option(options[n], u, flags[n]) for n, u in _FOR_JSC.items()]
    )
    light = this.read(readers.read_spectrum, file_source("spectrum", spectrum, options, "spectrum"))

    def curve(file: str, prefix: str) -> Any:
        return this.read(
            readers.read_responsivity, file_source("responsivity", file, options, prefix)
        )

    stems = [Path(file).stem for file in device]
    junctions = {
        name: procedures.Responsivities(curve(file, "device"), curve(cell, "reference-cell"))
        for name, file, cell in zip(
            stems if len(set(stems)) == len(stems) else device, device, reference_cell, strict=True
        )
    }
    if len(junctions) > 1:
        procedures.assess_junctions(light, junctions, this.judge)
        return
    mismatch = procedures.assess_mismatch(light, next(iter(junctions.values())), this.judge)
    if given:
        procedures.assess_jsc(procedures.CellCurrents(*given), mismatch, this.judge)


@click.command("responsivity")
@click.argument("file")
@_reference_option
@checking
@file_options("responsivity")
def check_responsivity(this: Check, file: str, reference: str | None, **options: Any) -> None:
    """Jsc, integrated from a responsivity or an EQE."""
    _use_reference(this, reference)
    curve = this.read(readers.read_responsivity, file_source("responsivity", file, options))
    procedures.assess_responsivity(curve, this.judge)


@click.command("iv")
@click.argument("file")
@click.option("--area", help='The cell\'s, such as "4 cm2".')
@click.option("--irradiance", help="On the cell. Default: the reference spectrum's, or 1000 W/m2.")
@click.option(
    "--compliance", help="The source meter's current limit, if the curve does not show it."
)
@click.option("--eqe", metavar="FILE", help="The cell's EQE or responsivity, to compare Jsc with.")
@_reference_option
@click.option(
    "--translate",
    type=click.Choice(["1", "2"]),
    help="Move the curve to STC by this procedure of IEC 60891.",
)
@click.option("--temperature", help='For --translate: the cell\'s, such as "41 °C".')
@click.option(
    "--coefficient",
    multiple=True,
    metavar="NAME=VALUE",
    help="For --translate: each of alpha, beta, series_resistance, kappa and irradiance_factor.",
)
@plot_option
@checking
@file_options("iv")
@file_options("responsivity", "eqe")
def check_iv(
    this: Check,
    file: str,
    eqe: str | None,
    reference: str | None,
    plot: Path | None,
    **options: Any,
) -> None:
    """Isc, Voc, fill factor, power and efficiency; hysteresis, from sweeps both ways."""
    _use_reference(this, reference)
    area = None if options["area"] is None else quantity_option(options["area"], "cm2", "--area")
    measured = this.read(readers.read_iv, file_source("iv", file, options))
    unit = f"{measured.current.units:~P}"
    limit = (
        None
        if options["compliance"] is None
        else quantity_option(options["compliance"], unit, "--compliance")
    )
    kept = metrology.without_clipped(measured, limit)
    if clipped := measured.current.size - kept.current.size:
        this.judge.warn(f"{clipped} points at the source meter's compliance are left out")
    curves, irradiance = metrology.split_sweeps(kept), _irradiance(this, options["irradiance"])
    if options["translate"]:
        if not same_kind(kept.current, "A") or None in (
            options["irradiance"],
            options["temperature"],
        ):
            raise InputError(
                "--translate needs currents, not densities; --irradiance and --temperature"
            )
        method: Literal[1, 2] = 1 if options["translate"] == "1" else 2
        known, warm = _coefficients(options["coefficient"]), _temperature(options["temperature"])
        curves = [
            metrology.translate_iv(it, _ONE_SUN / irradiance, warm, _STC, known, method)
            for it in curves
        ]
        irradiance = _ONE_SUN
        this.understood.append(f"moved to 1000 W/m² and 25 °C by IEC 60891 procedure {method}")
    elif options["temperature"] is not None or options["coefficient"]:
        raise InputError("--temperature and --coefficient are for --translate")
    own = {name: value for name, value in options.items() if name.startswith("eqe_")}
    response = (
        None
        if eqe is None
        else this.read(readers.read_responsivity, file_source("responsivity", eqe, own, "eqe"))
    )
    procedures.assess_iv(curves, this.judge, area, irradiance, response)
    if area is None:
        absent = "jsc or efficiency" if same_kind(kept.current, "A") else "isc or pmax"
        this.understood.append(f"no {absent} without --area")
    if plot:
        this.save(plots.iv_curves({f"sweep {i}": it for i, it in enumerate(curves, 1)}), plot)


@click.command("light")
@click.argument("file")
@click.option(
    "--range", "span", metavar="FROM:TO", help='For irradiance and APE: "350 nm:1050 nm".'
)
@checking
@file_options("spectrum")
def check_light(this: Check, file: str, span: str | None, **options: Any) -> None:
    """Irradiance, illuminance, colour temperature and average photon energy."""
    ends = None if span is None else range_option(span, "nm", "--range")
    spectrum = this.read(readers.read_spectrum, file_source("spectrum", file, options))
    procedures.assess_light(spectrum, this.judge, ends)


def _irradiance(this: Check, text: str | None) -> Quantity:
    if text is not None:
        return quantity_option(text, "W/m2", "--irradiance")
    level = this.limits.procedure.reference.nominal_irradiance
    this.understood.append(
        f"the light is taken as {magnitude(level, 'W/m2'):.5g} W/m²; see --irradiance"
    )
    return level


def _temperature(text: str) -> Quantity:
    try:
        return read_quantity(text, "°C")
    except UnitError as error:
        raise InputError(f"--temperature: {error}") from error


def _coefficients(given: tuple[str, ...]) -> metrology.Coefficients:
    from sunproof._rig.devices import Coefficients  # it brings in every role's model

    table = {name.strip(): value for name, _, value in (text.partition("=") for text in given)}
    return validate(Coefficients, table, "--coefficient").for_translation()
