"""sunproof check iv: the figures of an I-V curve."""

from pathlib import Path
from typing import Any

import click

from sunproof import readers
from sunproof._config.settings import read_quantity, validate
from sunproof._rig.devices import Coefficients, Device
from sunproof._topics.iv import RecordedConditions
from sunproof._topics.iv.assess import assess_curves
from sunproof._topics.iv.procedure import (
    compare_file_with_eqe,
    sweep_and_correct,
)
from sunproof._topics.jsc.assess import assess_responsivity
from sunproof._topics.jsc.described import device_responsivity
from sunproof.errors import InputError, UnitError
from sunproof.units import Quantity, magnitude, same_kind, unit_symbol

from .cell_inputs import reference_option, responsivity_file, stated_curve, use_reference
from .checking import Check, checking, optional_quantity, plot_option, quantity_option
from .file_options import file_options, file_source


@click.command("iv")
@click.argument("file")
@click.option("--area", help='The cell\'s, such as "4 cm2".')
@click.option("--irradiance", help="On the cell. Default: the reference spectrum's, or 1000 W/m2.")
@click.option(
    "--compliance", help="The source meter's current limit, if the curve does not show it."
)
@click.option("--eqe", metavar="FILE", help="The cell's EQE or responsivity, to compare Jsc with.")
@reference_option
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
    use_reference(this, reference)
    area = optional_quantity(options["area"], "cm2", "--area")
    own = {name: value for name, value in options.items() if name.startswith("eqe_")}
    if eqe is None and any(value not in (None, ()) for value in own.values()):
        raise InputError("the --eqe-... options need --eqe")
    measured, *curves = this.read_all(
        (readers.read_iv, file_source("iv", file, options)),
        *([] if eqe is None else [responsivity_file(eqe, own, "eqe")]),
    )
    current, coefficients = measured.reading.data.current, _translation(this, options)
    taken_at = RecordedConditions.model_construct(
        irradiance=_irradiance(this, options["irradiance"]),
        temperature=_temperature(options["temperature"]),
        compliance=optional_quantity(options["compliance"], unit_symbol(current), "--compliance"),
    )
    response = stated_curve(curves[0]) if curves else None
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
