"""Mapping the test plane with a detector on a stage."""

import numpy as np

from sunproof._evidence.journal import Journal
from sunproof._grid import locate_cell
from sunproof._numbers import Floats
from sunproof._rig.rig import Rig
from sunproof.datasets import IrradianceMap, MapMethod
from sunproof.metrology import remove_drift
from sunproof.roles import Radiometer, Stage
from sunproof.units import Quantity, magnitude, quantity

_REPEATS_BEFORE, _REPEATS_AFTER = 20, 5


class Scanner:
    """Repeated readings at the centre give the noise and, without a monitor, the lamp's drift."""

    def __init__(self, rig: Rig, journal: Journal) -> None:
        self._monitored = rig.has("monitor")
        roles = ("detector", "monitor") if self._monitored else ("detector",)
        self._sensors: list[Radiometer] = [rig.role(role) for role in roles]
        self._columns = [f"{role} [W/m2]" for role in roles]
        self._stage: Stage = rig.role("stage")
        self._plane = rig.plane()
        self._clock = rig.clock
        self._journal = journal

    def scan(self) -> IrradianceMap:
        plane = self._plane
        readings = np.full((plane.rows, plane.columns, len(self._sensors)), np.nan)
        with self._journal.step("Scan the plane"):
            before = self._repeat("before", _REPEATS_BEFORE)
            with self._journal.table(
                "map.csv", ("cell", "x [mm]", "y [mm]", *self._columns)
            ) as add:
                for done, cell in enumerate(plane.serpentine(), 1):
                    x, y = self._settle_at(cell)
                    readings[locate_cell(cell, *plane.labels)] = row = self._read()
                    add([(cell, magnitude(x, "mm"), magnitude(y, "mm"), *row)])
                    self._journal.progress(f"{done} of {plane.rows * plane.columns} cells")
            after = None if self._monitored else self._repeat("after", _REPEATS_AFTER)
        steps = np.arange(before.size)
        scatter = before - np.polyval(np.polyfit(steps, before, 1), steps)
        method = MapMethod(
            monitored=self._monitored,
            noise=quantity(scatter.std(ddof=2), "W/m2"),
            noise_readings=before.size,
            drift=None if after is None else quantity(after.mean() / before.mean() - 1, ""),
        )
        return IrradianceMap(self._corrected(readings), *plane.labels, method)

    def _repeat(self, when: str, count: int) -> Floats:
        self._settle_at(None)
        rows = [self._read() for _ in range(count)]
        with self._journal.table(f"map-centre-{when}.csv", self._columns) as add:
            add(rows)
        repeats: Floats = magnitude(self._corrected(np.array(rows)), "W/m2")
        return repeats

    def _settle_at(self, cell: str | None) -> tuple[Quantity, Quantity]:
        position = self._plane.position(cell)
        self._stage.move_to(*position)
        self._clock.sleep(magnitude(self._sensors[0].settling_time, "s"))
        return position

    def _read(self) -> list[float]:
        return [magnitude(sensor.read_irradiance(), "W/m2") for sensor in self._sensors]

    def _corrected(self, readings: Floats) -> Quantity:
        detector, monitor = (quantity(readings[..., index], "W/m2") for index in (0, -1))
        return remove_drift(detector, monitor) if self._monitored else detector
