"""sunproof check, for cells and the light on them."""

from pathlib import Path
from typing import Any

import click

from sunproof import readers
from sunproof._calibration.tables import ReferenceCellCalibration
from sunproof._numerics.curves import PHOTON_EV_NM
from sunproof._questions import OpenQuestionsError, Way
from sunproof._rig.devices import Device, Junction
from sunproof._topics.indoor.light import assess_light
from sunproof._topics.iv.procedure import (
    judge_jsc,
    judge_mismatch,
)
from sunproof._topics.jsc import RecordedCurrents
from sunproof._topics.jsc.assess import assess_responsivity
from sunproof._topics.jsc.described import device_responsivity
from sunproof.datasets import SpectralCurve
from sunproof.errors import InputError
from sunproof.units import magnitude, same_kind

from .cell_inputs import reference_option, responsivity_file, stated_curve, use_reference
from .checking import Check, checking, quantity_option, range_option
from .file_options import file_options, file_source

_FOR_JSC = {
    "device_current": "mA",
    "reference_current": "mA",
    "calibrated_current": "mA",
    "area": "cm2",
}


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
@reference_option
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
    use_reference(this, reference)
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
        *(responsivity_file(file, options, "device") for file in device),
        *(responsivity_file(file, options, "reference-cell") for file in reference_cell),
    )
    stems = [Path(file).stem for file in device]
    junctions = {
        name: Junction.model_construct(
            responsivity=stated_curve(own), reference_cell=stated_curve(cell)
        )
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
@reference_option
@checking
@file_options("responsivity")
def check_responsivity(this: Check, file: str, reference: str | None, **options: Any) -> None:
    """Jsc, integrated from a responsivity or an EQE."""
    use_reference(this, reference)
    recording = this.read(*responsivity_file(file, options))
    if options["unit"] is None:
        _require_absolute(file, recording.reading.data)
    device = Device.model_construct(responsivity=stated_curve(recording))
    assess_responsivity(device_responsivity(this.bench({}, device=device)), this.judge)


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


def _require_absolute(file: str, curve: SpectralCurve) -> None:
    """Ask for the unit of a responsivity that has none, since a relative one gives no Jsc."""
    if not same_kind(curve.values, ""):
        return
    efficiency = max(curve.values.magnitude * PHOTON_EV_NM / magnitude(curve.wavelength, "nm"))
    units = [unit for unit, size in (("A/W", 1), ("mA/W", 1e-3)) if 0.02 < efficiency * size < 1]
    raise OpenQuestionsError(
        [f"{file}: jsc_from_eqe needs an EQE, or A/W; if the values are either, give --unit"],
        ways=[Way((("--unit", unit),), ("only if it is not relative",)) for unit in units],
    )
