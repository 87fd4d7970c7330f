"""The bench's measurements of cells and modules."""

from collections.abc import Mapping
from dataclasses import replace

from sunproof._evidence import plots
from sunproof._rig.devices import MeasuredModule
from sunproof.datasets import IVCurve
from sunproof.errors import MeasurementError
from sunproof.metrology import (
    Coefficients,
    DataSheet,
    split_sweeps,
    without_clipped,
)
from sunproof.units import Quantity, magnitude

from ._module import sweep_module
from ._once import once
from ._results import (
    CellCurrents,
    LampComparison,
    LinearityLog,
    ModuleSweep,
    Responsivities,
    Sweeps,
)
from ._simulator_bench import SimulatorBench

_TEMPERATURE_READINGS = 3


class CellBench(SimulatorBench):
    @once
    def responsivities(self) -> Responsivities:
        cells = self._cells.responsivities()
        curves = {"device": cells.device, "reference cell": cells.reference_cell}
        self._plot("responsivities", plots.responsivities, curves)
        with self.step(f"Keep the reference spectrum, {self._reference.name}"):
            self._simulator.save_curve(
                "reference-spectrum.csv", "spectral irradiance [W/m2/nm]", self._reference.spectrum
            )
        return cells

    def junctions(self) -> dict[str, Responsivities]:
        """A tandem's junctions, each with its own reference cell; none for any other device."""
        stated = self._cells.device.junctions.items()
        return {
            name: Responsivities(it.responsivity.curve, it.reference_cell.curve)
            for name, it in stated
        }

    @once
    def measure_currents(self) -> CellCurrents:
        """With the lamp set to F = 1, if its current can be set."""
        if stated := self._recorded.currents:
            calibrated = self._cells.calibrated_current(self._reference)
            return CellCurrents(
                stated.device, stated.reference_cell, calibrated, self._cells.area()
            )
        return self._cells.measure_currents(self.measure_spectrum(), self._reference)

    @once
    def sweep(self) -> Sweeps:
        """With the lamp set to F = 1, if its current can be set."""
        return self._cells.sweep(self.measure_spectrum())

    def recorded_sweeps(self) -> tuple[list[IVCurve], Quantity | None, Quantity] | None:
        """A recorded rig's sweeps, the cell's area and the irradiance; None on instruments."""
        if self._recorded.iv is None:
            return None
        area = self._cells.device.area if self._tables.device or self._tables.devices else None
        curve = without_clipped(self._recorded.iv.reading.data)
        if clipped := self._recorded.iv.reading.data.current.size - curve.current.size:
            self._warn(f"{clipped} points at the source meter's compliance are left out")
        return split_sweeps(curve), area, self._reference.nominal_irradiance

    def translation(self) -> tuple[Quantity, Coefficients] | None:
        """The cell's temperature and coefficients, if the plan moves its curves to 25 °C."""
        known = self._cells.device.coefficients
        if known is None or self._limits.procedure.iv.translation is None:
            return None
        return self.measure_cell_temperature().mean(), known.for_translation()

    @once
    def compare_lamps(self) -> list[LampComparison]:
        """The device under each lamp of the plan, set to each reference spectrum in turn."""
        found = self._cells.compare_lamps()
        lamps = {f"lamp: {it.lamp}": it.spectrum for it in found}
        self._plot(
            "lamps", plots.indoor_spectra, lamps, {it.reference_name: it.reference for it in found}
        )
        return found

    @once
    def log_linearity(self) -> LinearityLog:
        return self._cells.log_linearity(self.measure_spectrum())

    @once
    def sweep_module(self) -> ModuleSweep:
        """Its irradiance is the detector's, times the device's mismatch_to_detector."""
        mismatch, plan = self._cells.device.mismatch_to_detector, self._limits.procedure.iv
        if self._recorded.module:
            sweep = _as_sweep(self._recorded.module)
        else:
            sweep = sweep_module(self._rig, self._simulator, plan, self._journal)
        if mismatch is None:
            self._warn("without device.mismatch_to_detector, the lamp is taken to be as the sun is")
            return sweep
        return replace(sweep, irradiance=sweep.irradiance * mismatch)

    def module_references(self) -> tuple[ModuleSweep | None, DataSheet | None, Coefficients]:
        """The module's outdoor curve, data sheet and coefficients, as the rig file gives them."""
        device = self._cells.device
        if (known := device.coefficients) is None:
            raise MeasurementError("the module needs [device.coefficients]")
        sheet = None
        if device.data_sheet:
            sheet = DataSheet(**dict(device.data_sheet), alpha=known.alpha, beta=known.beta)
        return _as_sweep(device.outdoor) if device.outdoor else None, sheet, known.for_translation()

    def plot_iv(self, curves: Mapping[str, IVCurve]) -> None:
        """Keep a picture of these curves with the evidence."""
        self._plot("iv", plots.iv_curves, curves)

    @once
    def measure_cell_temperature(self) -> Quantity:
        """A few readings, under the warmed-up lamp."""
        if self._journal.must_take(name := "cell-temperature.csv"):
            thermometer = self._rig.role("cell_thermometer")
            self.warm_up()
            with (
                self.step("Measure the cell's temperature"),
                self._journal.table(name, ["temperature [degC]"]) as add,
            ):
                add(
                    [
                        [magnitude(thermometer.read_temperature(), "°C")]
                        for _ in range(_TEMPERATURE_READINGS)
                    ]
                )
        return self._journal.read(name)["temperature"]


def _as_sweep(stated: MeasuredModule) -> ModuleSweep:
    return ModuleSweep(stated.curve.reading.data, stated.irradiance, stated.temperature)
