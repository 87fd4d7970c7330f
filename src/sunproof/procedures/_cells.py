"""Measuring a cell against a reference cell, after Hamadani and Campanelli 2020."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from sunproof import metrology
from sunproof._evidence.journal import Journal
from sunproof._judging.procedure import Procedure
from sunproof._judging.reference import Reference
from sunproof._rig.devices import Device
from sunproof._rig.rig import Rig
from sunproof.datasets import IVCurve, SpectralCurve
from sunproof.errors import MeasurementError
from sunproof.roles import DimmableLamp, ReferenceCell, SourceMeter
from sunproof.units import Quantity, magnitude, quantity

from ._results import CellCurrents, LampComparison, LinearityLog, Responsivities, Sweeps
from ._simulator import SimulatorProcedures
from ._tuning import tune

_SWAPS = 3
# A sweep starts this share of its top voltage below zero, so that Isc lies between points.
_REVERSE_SHARE = 0.05
_LINEARITY_SHARES = (0.2, 0.4, 0.6, 0.8, 1.0, 1.2)


class CellProcedures:
    def __init__(
        self,
        rig: Rig,
        simulator: SimulatorProcedures,
        plan: Procedure,
        device_name: str | None,
        journal: Journal,
    ) -> None:
        self._rig = rig
        self._simulator = simulator
        self._plan = plan
        self._device_name = device_name
        self._journal = journal

    @property
    def device(self) -> Device:
        tables = self._rig.file.tables
        device = tables.devices.get(self._device_name) if self._device_name else tables.device
        if device is None:
            raise MeasurementError("the rig needs [device], or a condition that names a device")
        return device

    def responsivities(self) -> Responsivities:
        device, cell = self.device, self._rig.file.tables.calibration.get("reference_cell")
        if device.junctions:
            raise MeasurementError(
                "one reference cell cannot correct a tandem's current; "
                "only its mismatch_factor can be measured"
            )
        if device.responsivity is None or cell is None:
            raise MeasurementError(
                "the rig needs device.responsivity and [calibration.reference_cell]"
            )
        return Responsivities(device.responsivity.curve, cell.responsivity.curve)

    def calibrated_current(self, reference: Reference) -> Quantity:
        """The reference cell's current under the reference spectrum."""
        cell = self._rig.file.tables.calibration.get("reference_cell")
        if cell is None:
            raise MeasurementError("the rig needs [calibration.reference_cell]")
        return cell.current_under(reference.spectrum)

    def area(self) -> Quantity:
        if self.device.area is None:
            raise MeasurementError("the rig needs the device's area")
        return self.device.area

    def measure_currents(
        self, spectrum: SpectralCurve, reference: Reference, name: str = "isc.csv"
    ) -> CellCurrents:
        area, journal = self.area(), self._journal
        if journal.must_take(name):
            meter: SourceMeter = self._rig.role("source_meter")
            cell = self._expose(spectrum, reference)
            columns = ("reference before [mA]", "device [mA]", "reference after [mA]")
            with journal.step("Measure Isc"), journal.table(name, columns) as add:
                for _ in range(self._plan.jsc.readings):
                    # Reading the reference on both sides cancels a steady drift of the lamp.
                    trio = (
                        cell.read_current(),
                        meter.measure_current(quantity(0, "V")),
                        cell.read_current(),
                    )
                    add([[magnitude(current, "mA") for current in trio]])
        table = journal.read(name)
        beside = (table["reference before"] + table["reference after"]) / 2
        return CellCurrents(
            table["device"],
            beside,
            self.calibrated_current(reference),
            area,
            self._position_factors,
        )

    def sweep(self, spectrum: SpectralCurve) -> Sweeps:
        area = self.area()
        if self._journal.must_take("iv.csv"):
            self._take_sweep(spectrum)
        table = self._journal.read("iv.csv")
        clipped = table.numbers("clipped") > 0
        parts = [
            (table.numbers("sweep") == it) & ~clipped for it in np.unique(table.numbers("sweep"))
        ]
        return Sweeps(
            curves=tuple(IVCurve(table["voltage"][it], table["current"][it]) for it in parts),
            reference_cell=tuple(table["reference"][it] for it in parts),
            calibrated_current=self.calibrated_current(self._plan.reference),
            area=area,
            position_factors=self._position_factors,
            clipped=int(clipped.sum()),
        )

    def compare_lamps(self) -> list[LampComparison]:
        """The device under each lamp, set to each reference spectrum in turn."""
        plan, cells, found = self._plan.iv, self.responsivities(), []
        for lamp in plan.lamps:
            with self._simulator.at_level(lamp):
                spectrum = self._simulator.measure_spectrum(None, lamp)
                for reference in plan.references or (self._plan.reference,):
                    currents = self.measure_currents(
                        spectrum, reference, f"isc-{lamp}-{reference.name}.csv"
                    )
                    found.append(
                        LampComparison(
                            lamp, reference.name, spectrum, reference.spectrum, cells, currents
                        )
                    )
        return found

    def log_linearity(self, spectrum: SpectralCurve) -> LinearityLog:
        """The reference cell beside the spectrometer, from a fifth of the working level upwards."""
        if self._journal.must_take("linearity.csv"):
            self._take_linearity(spectrum)
        table = self._journal.read("linearity.csv")
        return LinearityLog(table["reference"], table["spectrometer"])

    def _take_sweep(self, spectrum: SpectralCurve) -> None:
        meter: SourceMeter = self._rig.role("source_meter")
        top, plan, journal = self.device.max_voltage, self._plan.iv, self._journal
        if top is None:
            raise MeasurementError("a sweep needs the device's max_voltage, a little above its Voc")
        cell = self._expose(spectrum, self._plan.reference)
        rising = np.linspace(-_REVERSE_SHARE, 1, plan.points) * magnitude(top, "V")
        volts = np.concatenate([rising, rising[::-1]]) if plan.both_ways else rising
        columns = ("voltage [V]", "current [mA]", "reference [mA]", "clipped", "sweep")
        with journal.step("Sweep"), journal.table("iv.csv", columns) as add, meter.sweeping() as at:
            for index, voltage in enumerate(volts.round(6)):
                current = at(quantity(voltage, "V"), plan.dwell)
                milliamps = np.nan if current is None else magnitude(current, "mA")
                beside = magnitude(cell.read_current(), "mA")
                add([(voltage, milliamps, beside, int(current is None), 1 + index // plan.points)])
                journal.progress(f"{index + 1} of {volts.size} points")

    def _take_linearity(self, spectrum: SpectralCurve) -> None:
        lamp, journal = self._rig.role("lamp"), self._journal
        if not isinstance(lamp, DimmableLamp):
            raise MeasurementError("the linearity check needs a lamp whose current can be set")
        cell = self._expose(spectrum, self._plan.reference)
        working, response = lamp.current(), self.responsivities().reference_cell
        columns = ("lamp current [mA]", "reference [mA]", "spectrometer [relative]")
        with journal.step("Check linearity"), journal.table("linearity.csv", columns) as add:
            for share in _LINEARITY_SHARES:
                self._set_current(lamp, min(share * working, lamp.max_current))
                seen = self._simulator.weighted_light(response)
                add([(magnitude(lamp.current(), "mA"), magnitude(cell.read_current(), "mA"), seen)])
            self._set_current(lamp, working)

    def _expose(self, spectrum: SpectralCurve, reference: Reference) -> ReferenceCell:
        """Connect the device, put it in its place and, if the lamp can be set, bring F to 1."""
        cell: ReferenceCell = self._rig.role("reference_cell")
        cells, calibrated = self.responsivities(), self.calibrated_current(reference)
        if self._device_name and (
            self._rig.has("selector") or len(self._rig.file.tables.devices) > 1
        ):
            self._rig.role("selector").select(self._device_name)
        self._simulator.warm_up()
        self._simulator.place_cells()
        lamp = self._rig.role("lamp") if self._rig.has("lamp") else None
        if isinstance(lamp, DimmableLamp):
            mismatch = metrology.mismatch_factor(
                spectrum, cells.device, cells.reference_cell, reference.spectrum
            )
            per_milliamp = magnitude(mismatch, "") / magnitude(calibrated, "mA")
            self._tune(lamp, lambda: per_milliamp * magnitude(cell.read_current(), "mA"), reference)
        return cell

    def _tune(self, lamp: DimmableLamp, read: Callable[[], float], reference: Reference) -> None:
        with (
            self._journal.step(f"Set the lamp to {reference.name}"),
            self._journal.table("tuning.csv", ("lamp current [mA]", "F")) as add,
        ):

            def effective_at(milliamps: int) -> float:
                self._set_current(lamp, quantity(milliamps, "mA"))
                add([(milliamps, effective := read())])
                return effective

            start, limit = (magnitude(it, "mA") for it in (lamp.current(), lamp.max_current))
            tune(
                effective_at,
                round(start),
                int(limit + 1e-9),
                magnitude(self._plan.iv.tolerance, ""),
            )

    def _set_current(self, lamp: DimmableLamp, current: Quantity) -> None:
        lamp.set_current(current)
        self._rig.clock.sleep(magnitude(self._plan.iv.lamp_settling, "s"))

    @cached_property
    def _position_factors(self) -> Quantity | None:
        """S of eq. 7, several times over: the reference cell in its place and the device's."""
        if self.device.offset is None:
            return None
        journal = self._journal
        if journal.must_take("swap.csv"):
            cell: ReferenceCell = self._rig.role("reference_cell")
            with (
                journal.step("Swap positions"),
                journal.table("swap.csv", ("place", "reference [mA]")) as add,
            ):
                for swapped in (False, *(True, False) * _SWAPS):
                    self._simulator.place_cells(self.device.offset if swapped else None)
                    add(
                        [
                            (
                                "device" if swapped else "reference",
                                magnitude(cell.read_current(), "mA"),
                            )
                        ]
                    )
        readings = journal.read("swap.csv").numbers("reference")
        return quantity((readings[:-1:2] + readings[2::2]) / 2 / readings[1::2], "")
