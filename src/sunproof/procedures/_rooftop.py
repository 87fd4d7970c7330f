"""Logging the radiometers on a sun tracker."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from sunproof._evidence.journal import Journal
from sunproof._judging.procedure import Procedure
from sunproof._rig.rig import Rig
from sunproof.datasets import Spectra, SpectralCurve, TimeSeries, Trace
from sunproof.metrology import join_spectra
from sunproof.roles import FiberRadiometer, Radiometer
from sunproof.units import magnitude, quantity

from ._once import once
from ._results import DniLog, OffPointing, SkyLog
from ._timing import paced
from ._tracking import Tracking

_STEP_SECONDS, _STEP_GROWTH = 60, 0.05
# What a sky log reads, if the rig has it, by its name in the log.
_SKY_ROLES = {"bni": "pyrheliometer", "gni": "normal_pyranometer", "ghi": "pyranometer"}


class RooftopProcedures:
    def __init__(self, rig: Rig, plan: Procedure, journal: Journal, warn: Callable[[str], None]):
        self._rig = rig
        self._plan = plan
        self._journal = journal
        self._warn = warn
        self.tracking = Tracking(rig, journal)

    @property
    def tests_a_fiber(self) -> bool:
        return self._plan.dni.test == "fiber_radiometer"

    def log_dni(self) -> DniLog:
        """Its test series is the fiber's power, or the other pyrheliometer's irradiance."""
        if self._journal.must_take("dni.csv", resumable=True):
            self._take_dni()
        table = self._journal.read("dni.csv")
        time, temperature = (
            table.times(),
            table["temperature"] if "temperature" in table.names else None,
        )
        series = TimeSeries(time, table["reference"]), TimeSeries(time, table["test"])
        return DniLog(
            *series, temperature, site=self.tracking.site, tracking=table.numbers("tracking") > 0
        )

    def log_steps(self) -> dict[str, Trace]:
        """Each radiometer's signal from the moment that the shutter opens."""
        if self._journal.is_live:
            reference: Radiometer = self._rig.role("pyrheliometer")
            read = self._under_test()
            self._rig.role("shutter")
            self._on_the_sun()
            self._take_step("test", read)
            self._take_step("reference", lambda: magnitude(reference.read_irradiance(), "W/m2"))
        return {
            name: self._journal.read(f"step-{name}.csv").trace("signal")
            for name in ("test", "reference")
        }

    def point_off(self) -> OffPointing:
        if self._journal.must_take("acceptance.csv"):
            read, role = self._under_test(), self._rig.role(self._plan.dni.test)
            settling = 0 if self.tests_a_fiber else magnitude(role.settling_time, "s")
            self._on_the_sun()
            self.tracking.sweep(read, settling, self._plan.acceptance)
        table = self._journal.read("acceptance.csv")
        return OffPointing(table["offset"], table["signal"])

    def log_sky(self) -> SkyLog:
        """Spectra facing the sun, with whichever of the other sensors the rig has."""
        if self._journal.must_take("sky.csv", resumable=True):
            self._take_sky()
        table, light = self._journal.read("sky.csv"), self._journal.read("sky-spectra.csv")
        nm = light.names[1:]
        values = quantity(np.column_stack([light.numbers(it) for it in nm]), "W/m2/nm")
        spectra = Spectra(quantity(np.array(nm, dtype=float), "nm"), values, light.times())
        return SkyLog(spectra, self.tracking.site, {it: table[it] for it in table.names[1:]})

    def _take_dni(self) -> None:
        rig, plan, thermometer = self._rig, self._plan.dni, "pyrheliometer_thermometer"
        reference: Radiometer = rig.role("pyrheliometer")
        read, unit = self._under_test(), "W" if self.tests_a_fiber else "W/m2"
        # Samples at these ages have a plain mean that lags as the thermopile does.
        constant = magnitude(reference.settling_time, "s") / 9 if self.tests_a_fiber else 0
        count = plan.averages if self.tests_a_fiber else 1
        ages = -constant * np.log((np.arange(count) + 0.5) / count)
        self._on_the_sun()
        columns = ["time", "reference [W/m2]", f"test [{unit}]", "tracking", "temperature [degC]"]
        with (
            self._journal.step("Sample both radiometers"),
            self._journal.table("dni.csv", columns[: 4 + rig.has(thermometer)]) as add,
        ):
            for elapsed in paced(rig.clock, plan.duration, plan.interval):
                due, samples = rig.clock.seconds() + ages[0], []
                for age in ages:
                    rig.clock.sleep(due - age - rig.clock.seconds())
                    samples.append(read())
                row = [f"{self.tracking.now()}Z", magnitude(reference.read_irradiance(), "W/m2")]
                row += [np.mean(samples), int(self.tracking.tracker.is_tracking())]
                if rig.has(thermometer):
                    row.append(magnitude(rig.role(thermometer).read_temperature(), "°C"))
                add([row])
                self._journal.progress(f"{elapsed:.0f} of {magnitude(plan.duration, 's'):g} s")

    def _take_step(self, name: str, read: Callable[[], float]) -> None:
        clock, columns = self._rig.clock, ("time [s]", "signal [relative]")
        with (
            self._journal.step(f"Uncover the {name} radiometer"),
            self._journal.table(f"step-{name}.csv", columns) as add,
        ):
            with self._covered():
                clock.sleep(_STEP_SECONDS)
                add([(elapsed := 0.0, read())])
            opened = clock.seconds()
            while elapsed < _STEP_SECONDS:
                # Quickly at first, where a fast sensor's whole rise is.
                clock.sleep(elapsed * _STEP_GROWTH)
                signal = read()
                add([(elapsed := max(clock.seconds() - opened, elapsed + 1e-6), signal)])

    def _take_sky(self) -> None:
        rig, plan, journal = self._rig, self._plan.sky, self._journal
        meters = [
            rig.role(it) for it in ("spectrometer", *filter(rig.has, ["infrared_spectrometer"]))
        ]
        rig.role("shutter")
        self._on_the_sun()

        def spectrum() -> SpectralCurve:
            parts = [
                it.to_irradiance(it.read_counts(), dark)
                for it, dark in zip(meters, darks, strict=True)
            ]
            return join_spectra(*parts) if parts[1:] else parts[0]

        with journal.step("Log the sky"):
            with self._covered():
                darks = [it.read_counts(10) for it in meters]
            rig.clock.sleep(_STEP_SECONDS)  # for the thermopiles to recover
            nm = map(str, magnitude(spectrum().wavelength, "nm").round(4))
            with (
                journal.table(
                    "sky.csv", ["time", *(f"{name} [{unit}]" for name, unit in self._read_sky())]
                ) as add,
                journal.table("sky-spectra.csv", ["time", *nm]) as add_spectra,
            ):
                for elapsed in paced(rig.clock, plan.duration, plan.interval):
                    time = f"{self.tracking.now()}Z"
                    add_spectra([[time, *magnitude(spectrum().values, "W/m2/nm").round(6)]])
                    add([[time, *self._read_sky().values()]])
                    journal.progress(f"{elapsed:.0f} of {magnitude(plan.duration, 's'):g} s")

    def _read_sky(self) -> dict[tuple[str, str], float]:
        rig, readings = self._rig, {}
        if rig.has("outdoor_cell"):
            irradiance, temperature = rig.role("outdoor_cell").read()
            readings["cell", "W/m2"], readings["cell_temperature", "degC"] = (
                magnitude(irradiance, "W/m2"),
                magnitude(temperature, "°C"),
            )
        for name, role in _SKY_ROLES.items():
            if rig.has(role):
                readings[name, "W/m2"] = magnitude(rig.role(role).read_irradiance(), "W/m2")
        if rig.has("multispectral"):
            signals = magnitude(rig.role("multispectral").read_signals(), "W/m2")
            readings |= {(f"channel_{number}", "W/m2"): it for number, it in enumerate(signals, 1)}
        return readings

    def _on_the_sun(self) -> None:
        self.tracking.acquire()
        if self._rig.has("shutter"):
            self._rig.role("shutter").switch_off()
        if self._rig.has("pyrheliometer"):
            self._rig.clock.sleep(magnitude(self._rig.role("pyrheliometer").settling_time, "s"))

    def _under_test(self) -> Callable[[], float]:
        sensor = self._rig.role(self._plan.dni.test)
        if not self.tests_a_fiber:
            return lambda: magnitude(sensor.read_irradiance(), "W/m2")
        self._zero_the_fiber()
        return lambda: magnitude(sensor.read_power(), "W")

    @once
    def _zero_the_fiber(self) -> None:
        fiber: FiberRadiometer = self._rig.role("fiber_radiometer")
        stated = self._rig.file.tables.calibration.get("fiber_radiometer")
        if self._rig.has("shutter"):
            with (
                self._journal.step("Zero the fiber"),
                self._journal.table("dark.csv", ["power [W]"]) as add,
                self._covered(),
            ):
                add([[magnitude(fiber.zero(), "W")]])
        elif stated and stated.dark_power is None:
            self._warn("the fiber has neither a shutter nor a dark_power, so it was not zeroed")

    @contextmanager
    def _covered(self) -> Iterator[None]:
        shutter = self._rig.role("shutter")
        shutter.switch_on()
        try:
            yield
        finally:
            shutter.switch_off()
