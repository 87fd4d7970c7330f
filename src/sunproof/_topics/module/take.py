"""Gets a module's curve: with a bank of resistors, as Colarossi et al. did, or from a file."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from sunproof._topics.lamp.take import go_to, require_lit, warm_up
from sunproof.datasets import IVCurve
from sunproof.errors import MeasurementError
from sunproof.metrology import Coefficients, DataSheet
from sunproof.procedures import Bench, MeasuredModule, RawTable, Row, once
from sunproof.roles import Load, Radiometer, Thermometer
from sunproof.units import Quantity, magnitude, quantity

MODULE = RawTable("module", voltage="V", current="A", irradiance="W/m2", temperature="degC")


@dataclass(frozen=True, eq=False)
class ModuleSweep:
    """A module's I-V curve with the conditions that it was taken in.

    Attributes
    ----------
    curve : IVCurve
    irradiance, temperature : Quantity
        The irradiance on the module, and its temperature.
    """

    curve: IVCurve
    irradiance: Quantity
    temperature: Quantity


@once
def sweep_module(bench: Bench) -> ModuleSweep:
    """Return the module's curve, with the detector's irradiance corrected for spectral mismatch."""
    mismatch = bench.device.mismatch_to_detector
    found = _as_sweep(bench.recorded.module) if bench.recorded.module else _sweep(bench)
    if mismatch is None:
        bench.warn("without device.mismatch_to_detector, the lamp is taken to be as the sun is")
        return found
    return replace(found, irradiance=found.irradiance * mismatch)


def module_references(bench: Bench) -> tuple[ModuleSweep | None, DataSheet | None, Coefficients]:
    """Return the module's outdoor curve, data sheet and coefficients, from the rig file."""
    device = bench.device
    if (known := device.coefficients) is None:
        raise MeasurementError("the module needs [device.coefficients]")
    sheet = None
    if device.data_sheet:
        sheet = DataSheet(**dict(device.data_sheet), alpha=known.alpha, beta=known.beta)
    return _as_sweep(device.outdoor) if device.outdoor else None, sheet, known.for_translation()


def _as_sweep(stated: MeasuredModule) -> ModuleSweep:
    return ModuleSweep(stated.curve.reading.data, stated.irradiance, stated.temperature)


def _sweep(bench: Bench) -> ModuleSweep:
    table = bench.take(MODULE, _measure, step="Sweep the module", keep_on_resume=False)
    irradiance = magnitude(table["irradiance"], "W/m2")
    require_lit(bench, irradiance.min())
    # The lamps wander during the sweep, so each current is brought to the mean irradiance.
    curve = IVCurve(table["voltage"], table["current"] * irradiance.mean() / irradiance)
    celsius = magnitude(table["temperature"], "°C").mean()
    return ModuleSweep(curve, quantity(irradiance.mean(), "W/m2"), quantity(celsius, "°C"))


def _measure(bench: Bench) -> Iterator[Row]:
    plan, load = bench.procedure.iv, bench.role("load", Load)
    detector = bench.role("detector", Radiometer)
    thermometer = bench.role("cell_thermometer", Thermometer)
    voltmeter, shunt = bench.role("module_voltage"), bench.role("module_current")
    warm_up(bench)
    go_to(bench, plan.point)
    bench.wait(detector.settling_time)

    def rows() -> Iterator[Row]:
        try:
            for resistance in load.resistances(plan.points):
                load.set_resistance(resistance)
                bench.wait(plan.dwell)
                yield (
                    voltmeter.read_voltage(),
                    shunt.read_current(),
                    detector.read_irradiance(),
                    thermometer.read_temperature(),
                )
        finally:
            load.set_resistance(None)

    return rows()
