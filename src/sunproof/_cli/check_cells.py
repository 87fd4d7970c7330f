"""sunproof check, for cells and the light on them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from sunproof import readers
from sunproof._calibration.curves import StatedCurve
from sunproof._calibration.recording import Recording
from sunproof._calibration.tables import ReferenceCellCalibration
from sunproof._config.settings import read_quantity, validate
from sunproof._judging.reference import find_reference
from sunproof._numerics.curves import PHOTON_EV_NM
from sunproof._questions import OpenQuestionsError, Way
from sunproof._rig.devices import Coefficients, Device, Junction
from sunproof._topics.indoor.light import assess_light
from sunproof._topics.iv import RecordedConditions
from sunproof._topics.iv.assess import assess_curves
from sunproof._topics.iv.procedure import (
    compare_file_with_eqe,
    judge_jsc,
    judge_mismatch,
    sweep_and_correct,
)
from sunproof._topics.jsc import RecordedCurrents
from sunproof._topics.jsc.assess import assess_responsivity
from sunproof._topics.jsc.described import device_responsivity
from sunproof.datasets import SpectralCurve
from sunproof.errors import InputError, UnitError
from sunproof.readers import FileSource, Reading
from sunproof.units import Quantity, magnitude, same_kind, unit_symbol

from .checking import Check, checking, optional_quantity, plot_option, quantity_option, range_option
from .file_options import file_options, file_source

_FOR_JSC = {
    "device_current": "mA",
    "reference_current": "mA",
    "calibrated_current": "mA",
    "area": "cm2",
}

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
        this.change_procedure(reference=reference)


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
    light, *curves = this.read_all(
        (readers.read_spectrum, file_source("spectrum", spectrum, options, "spectrum")),
        *(_responsivity(file, options, "device") for file in device),
        *(_responsivity(file, options, "reference-cell") for file in reference_cell),
    )
    stems = [Path(file).stem for file in device]
    junctions = {
        name: Junction.model_construct(responsivity=_stated(own), reference_cell=_stated(cell))
        for name, own, cell in zip(
            stems if len(set(stems)) == len(stems) else device,
            curves[: len(device)],
            curves[len(device) :],
            strict=True,
        )
    }
    if len(junctions) > 1:
        tandem = Device.model_construct(junctions=junctions)
        judge_mismatch(this.bench({"spectrum": [light]}, device=tandem), this.judge)
        return
    (cells,), currents = junctions.values(), None
    if given:
        currents = RecordedCurrents(device=given[0], reference_cell=given[1], calibrated=given[2])
    known = ReferenceCellCalibration.model_construct(responsivity=cells.reference_cell)
    area = given[3] if given else None
    bench = this.bench(
        {"spectrum": [light], "currents": currents},
        device=Device.model_construct(responsivity=cells.responsivity, area=area),
        calibration={"reference_cell": known},
    )
    judge_mismatch(bench, this.judge)
    if currents:
        judge_jsc(bench, this.judge)


@click.command("responsivity")
@click.argument("file")
@_reference_option
@checking
@file_options("responsivity")
def check_responsivity(this: Check, file: str, reference: str | None, **options: Any) -> None:
    """Jsc, integrated from a responsivity or an EQE."""
    _use_reference(this, reference)
    recording = this.read(*_responsivity(file, options))
    if options["unit"] is None:
        _require_absolute(file, recording.reading.data)
    device = Device.model_construct(responsivity=_stated(recording))
    assess_responsivity(device_responsivity(this.bench({}, device=device)), this.judge)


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
    type=click.Choice(["1", "2", "2:2021", "4"]),
    help="Move the curve to STC by this procedure of IEC 60891.",
)
@click.option(
    "--temperature",
    help='The cell\'s, such as "41 °C". Without --translate, the intervals allow for it.',
)
@click.option(
    "--coefficient",
    multiple=True,
    metavar="NAME=VALUE",
    help="With --temperature: each of alpha, beta, series_resistance, kappa and "
    "irradiance_factor. Procedure 2:2021 needs b1 and b2 too, and procedure 4 cells.",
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
    area = optional_quantity(options["area"], "cm2", "--area")
    own = {name: value for name, value in options.items() if name.startswith("eqe_")}
    if eqe is None and any(value not in (None, ()) for value in own.values()):
        raise InputError("the --eqe-... options need --eqe")
    measured, *curves = this.read_all(
        (readers.read_iv, file_source("iv", file, options)),
        *([] if eqe is None else [_responsivity(eqe, own, "eqe")]),
    )
    current, coefficients = measured.reading.data.current, _translation(this, options)
    taken_at = RecordedConditions.model_construct(
        irradiance=_irradiance(this, options["irradiance"]),
        temperature=_temperature(options["temperature"]),
        compliance=optional_quantity(options["compliance"], unit_symbol(current), "--compliance"),
    )
    response = _stated(curves[0]) if curves else None
    device = Device.model_construct(area=area, responsivity=response, coefficients=coefficients)
    bench = this.bench({"iv": measured, "iv_conditions": taken_at}, device=device)
    corrected = sweep_and_correct(bench, this.judge)
    assess_curves(corrected, this.judge)
    if response:
        assess_responsivity(device_responsivity(bench), this.judge)
        compare_file_with_eqe(bench, this.judge)
    if area is None:
        absent = "jsc or efficiency" if same_kind(current, "A") else "isc or pmax"
        this.understood.append(f"no {absent} without --area")
    bench.plot_iv(corrected.curves)
    this.save_plot(plot, "iv")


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
    assess_light(this.bench({"spectrum": [spectrum]}).measure_spectrum(), this.judge, ends)


def _irradiance(this: Check, text: str | None) -> Quantity:
    if text is not None:
        return quantity_option(text, "W/m2", "--irradiance")
    level: Quantity = this.limits.procedure.reference.nominal_irradiance
    this.understood.append(
        f"the light is taken as {magnitude(level, 'W/m2'):.5g} W/m²; see --irradiance"
    )
    return level


def _temperature(text: str | None) -> Quantity | None:
    try:
        return None if text is None else read_quantity(text, "°C")
    except UnitError as error:
        raise InputError(f"--temperature: {error}") from error


def _translation(this: Check, options: dict[str, Any]) -> Coefficients | None:
    """Put --translate into the procedure, and return the device's coefficients if it has any."""
    plan, flag = this.limits.procedure.iv, options["translate"]
    method = (int(flag) if flag.isdigit() else flag) if flag else plan.translation
    if plan.translation not in (None, method):
        raise InputError(f"--translate is {method}, but the limits say {plan.translation}")
    if method is None and not options["coefficient"]:
        return None
    if method is None and options["temperature"] is None:
        raise InputError("--coefficient needs --temperature")
    if method and None in (options["irradiance"], options["temperature"]):
        asked = "--translate" if flag else "procedure.iv.translation in the limits"
        raise InputError(f"{asked} needs --irradiance, --temperature and each --coefficient")
    if method:
        this.change_procedure(iv=plan.model_copy(update={"translation": method}))
        target = f"1000 W/m² and {magnitude(plan.temperature, '°C'):g} °C"
        this.understood.append(f"moved to {target} by IEC 60891 procedure {method}")
    pairs = (text.partition("=") for text in options["coefficient"])
    return validate(Coefficients, {name.strip(): it for name, _, it in pairs}, "--coefficient")


def _responsivity(
    file: str, options: dict[str, Any], prefix: str = ""
) -> tuple[Callable[[FileSource], Reading[SpectralCurve]], FileSource]:
    return readers.read_responsivity, file_source("responsivity", file, options, prefix)


def _require_absolute(file: str, curve: SpectralCurve) -> None:
    """Ask for the unit of a responsivity that has none, since a relative one gives no Jsc."""
    if not same_kind(curve.values, ""):
        return
    efficiency = max(curve.values.magnitude * PHOTON_EV_NM / magnitude(curve.wavelength, "nm"))
    units = [unit for unit, size in (("A/W", 1), ("mA/W", 1e-3)) if 0.02 < efficiency * size < 1]
    raise OpenQuestionsError(
        [
            f"{file}: jsc_from_eqe needs the responsivity in A/W, or an EQE; give --unit if it is one"
        ],
        ways=[Way((("--unit", unit),), ("only if it is not relative",)) for unit in units],
    )


def _stated(recording: Recording[SpectralCurve]) -> StatedCurve:
    return StatedCurve(recording.reading, recording.source)
