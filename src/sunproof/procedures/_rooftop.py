"""Logging the radiometers on a sun tracker."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from sunproof._evidence.journal import Journal
from sunproof._judging.procedure import Procedure
from sunproof._rig.rig import Rig
from sunproof.datasets import Spectra, TimeSeries, Trace
from sunproof.metrology import join_spectra
from sunproof.roles import FiberRadiometer, Radiometer
from sunproof.units import magnitude, quantity

from ._once import once
from ._results import DniLog, OffPointing, SkyLog
from ._timing import paced
from ._tracking import Tracking

_STEP_RESPONSE, _STEP_INTERVAL = quantity(60, "s"), quantity(0.05, "s")
# What a sky log reads, if the rig has it, by its name in the log.
_SKY_ROLES = {"bni": "pyrheliometer", "gni": "normal_pyranometer", "ghi": "pyranometer"}


class RooftopProcedures:
    def __init__(self, rig: Rig, plan: Procedure, journal: Journal, warn: Callable[[str], None]):
        self._rig = rig
        self._plan = plan
        self._journal = journal
        self._warn = warn

    @cached_property
    def tracking(self) -> Tracking:
        return Tracking(self._rig, self._journal)

    @property
    def tests_a_fiber(self) -> bool:
        return self._plan.dni.test == "fiber_radiometer"

    def log_dni(self) -> DniLog:
        """Its test series is the fiber's power, or the other pyrheliometer's irradiance."""
        rig, plan, thermometer = self._rig, self._plan.dni, "pyrheliometer_thermometer"
        reference: Radiometer = rig.role("pyrheliometer")
        read, unit = self._under_test(), "W" if self.tests_a_fiber else "W/m2"
        # Samples at these ages have a plain mean that lags as the thermopile does.
        constant = magnitude(reference.settling_time, "s") / 9 if self.tests_a_fiber else 0
        count = plan.averages if self.tests_a_fiber else 1
        ages = -constant * np.log((np.arange(count) + 0.5) / count)
        self._on_the_sun()
        times, rows = [], []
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
                times.append(self.tracking.now())
                row = [magnitude(reference.read_irradiance(), "W/m2"), float(np.mean(samples))]
                row.append(int(self.tracking.tracker.is_tracking()))
                if rig.has(thermometer):
                    row.append(magnitude(rig.role(thermometer).read_temperature(), "°C"))
                rows.append(row)
                add([[f"{times[-1]}Z", *row]])
                self._journal.progress(f"{elapsed:.0f} of {magnitude(plan.duration, 's'):g} s")
        time, readings = np.array(times), np.array(rows).T
        return DniLog(
            TimeSeries(time, quantity(readings[0], "W/m2")),
            TimeSeries(time, quantity(readings[1], unit)),
            quantity(readings[3], "°C") if rig.has(thermometer) else None,
            site=self.tracking.site,
            tracking=readings[2] > 0,
        )

    def log_steps(self) -> dict[str, Trace]:
        """Each radiometer's signal from the moment that the shutter opens."""
        reference: Radiometer = self._rig.role("pyrheliometer")
        sensors: dict[str, Callable[[], float]] = {
            "test": self._under_test(),
            "reference": lambda: magnitude(reference.read_irradiance(), "W/m2"),
        }
        self._rig.role("shutter")
        self._on_the_sun()
        traces, clock = {}, self._rig.clock
        for name, read in sensors.items():
            with (
                self._journal.step(f"Uncover the {name} radiometer"),
                self._journal.table(f"step-{name}.csv", ("time [s]", "signal [relative]")) as add,
            ):
                with self._covered():
                    clock.sleep(magnitude(_STEP_RESPONSE, "s"))
                    dark = read()
                opened, rows = clock.seconds(), [(0.0, dark)]
                while rows[-1][0] < magnitude(_STEP_RESPONSE, "s"):
                    # Quickly at first, where a fast sensor's whole rise is.
                    clock.sleep(rows[-1][0] * magnitude(_STEP_INTERVAL, "s"))
                    signal = read()
                    rows.append((max(clock.seconds() - opened, rows[-1][0] + 1e-6), signal))
                add(rows)
            seconds, signals = np.array(rows).T
            traces[name] = Trace(quantity(signals, ""), quantity(seconds, "s"))
        return traces

    def point_off(self) -> OffPointing:
        read, role = self._under_test(), self._rig.role(self._plan.dni.test)
        settling = 0 if self.tests_a_fiber else magnitude(role.settling_time, "s")
        self._on_the_sun()
        return self.tracking.sweep(read, settling, self._plan.acceptance)

    def log_sky(self) -> SkyLog:
        """Spectra facing the sun, with whichever of the other sensors the rig has."""
        rig, plan = self._rig, self._plan.sky
        spectrometers = [
            rig.role(it) for it in ("spectrometer", *filter(rig.has, ["infrared_spectrometer"]))
        ]
        rig.role("shutter")
        self._on_the_sun()
        times, spectra, rows = [], [], []
        with self._journal.step("Log the sky"):
            with self._covered():
                darks = [it.read_counts(10) for it in spectrometers]
            rig.clock.sleep(magnitude(_STEP_RESPONSE, "s"))  # for the thermopiles to recover
            headings = list(self._read_sky())
            with self._journal.table(
                "sky.csv", ["time", *(f"{name} [{unit}]" for name, unit in headings)]
            ) as add:
                for elapsed in paced(rig.clock, plan.duration, plan.interval):
                    times.append(self.tracking.now())
                    parts = [
                        it.to_irradiance(it.read_counts(), dark)
                        for it, dark in zip(spectrometers, darks, strict=True)
                    ]
                    spectra.append(join_spectra(*parts) if parts[1:] else parts[0])
                    rows.append(list(self._read_sky().values()))
                    add([[f"{times[-1]}Z", *rows[-1]]])
                    self._journal.progress(f"{elapsed:.0f} of {magnitude(plan.duration, 's'):g} s")
            nm, values = (
                spectra[0].wavelength,
                np.array([magnitude(it.values, "W/m2/nm") for it in spectra]),
            )
            with self._journal.table(
                "sky-spectra.csv", ["time", *map(str, magnitude(nm, "nm").round(4))]
            ) as add:
                add([f"{time}Z", *row.round(6)] for time, row in zip(times, values, strict=True))
        readings = {
            name: quantity(it, unit)
            for (name, unit), it in zip(headings, np.array(rows).T, strict=True)
        }
        return SkyLog(
            Spectra(nm, quantity(values, "W/m2/nm"), np.array(times)), self.tracking.site, readings
        )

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
        stated = self._rig.file.tables.calibration.fiber_radiometer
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
