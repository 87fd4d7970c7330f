"""Mapping the test plane with a detector on a stage. A resumed scan has several parts."""

from collections.abc import Callable
from itertools import count, takewhile

import numpy as np

from sunproof._evidence.journal import Journal
from sunproof._evidence.table import Table
from sunproof._grid import locate_cell
from sunproof._numerics.floats import Floats
from sunproof._rig.rig import Rig
from sunproof.datasets import IrradianceMap, MapMethod
from sunproof.errors import DataError
from sunproof.metrology import remove_drift
from sunproof.roles import Radiometer
from sunproof.units import Quantity, magnitude, quantity

_REPEATS_BEFORE, _REPEATS_AFTER = 20, 5


def _name(table: str, part: int) -> str:
    return f"{table}{f'-part-{part}' * (part > 1)}.csv"


class Scanner:
    """Repeated readings at the centre give the noise and, without a monitor, the lamp's drift."""

    def __init__(self, rig: Rig, journal: Journal) -> None:
        self._monitored = rig.has("monitor")
        self._roles = ("detector", "monitor") if self._monitored else ("detector",)
        self._rig = rig
        self._plane = rig.plane()
        self._journal = journal

    def scan(self, warm_up: Callable[[], None]) -> IrradianceMap:
        journal = self._journal
        parts = len(list(takewhile(journal.holds, (_name("map", it) for it in count(1)))))
        done = {
            cell
            for part in range(parts)
            for cell in journal.read(_name("map", part + 1)).text("cell")
        }
        left = [cell for cell in self._plane.serpentine() if cell not in done]
        if journal.is_live and (left or not (self._monitored or self._finished(parts))):
            parts += 1
            self._take(left, parts, warm_up)
        return self._field(parts or 1)

    def _finished(self, part: int) -> bool:
        return not self._journal.must_take(_name("map-centre-after", part), resumable=True)

    def _take(self, cells: list[str], part: int, warm_up: Callable[[], None]) -> None:
        sensors: list[Radiometer] = [self._rig.role(role) for role in self._roles]
        stage, journal = self._rig.role("stage"), self._journal
        columns, total = (
            [f"{role} [W/m2]" for role in self._roles],
            self._plane.rows * self._plane.columns,
        )

        def settle_at(cell: str | None) -> list[float]:
            stage.move_to(*(position := self._plane.position(cell)))
            self._rig.clock.sleep(magnitude(sensors[0].settling_time, "s"))
            return [magnitude(it, "mm") for it in position]

        def read() -> list[float]:
            return [magnitude(sensor.read_irradiance(), "W/m2") for sensor in sensors]

        def repeat(when: str, times: int) -> None:
            settle_at(None)
            with journal.table(_name(f"map-centre-{when}", part), columns) as add:
                add([read() for _ in range(times)])

        warm_up()
        with journal.step("Scan the plane"):
            repeat("before", _REPEATS_BEFORE)
            with journal.table(_name("map", part), ("cell", "x [mm]", "y [mm]", *columns)) as add:
                for done, cell in enumerate(cells, 1 + total - len(cells)):
                    add([(cell, *settle_at(cell), *read())])
                    journal.progress(f"{done} of {total} cells")
            if not self._monitored:
                repeat("after", _REPEATS_AFTER)

    def _field(self, parts: int) -> IrradianceMap:
        plane, read, numbers = self._plane, self._journal.read, range(1, parts + 1)
        centres = [read(_name("map-centre-before", part)) for part in numbers]
        levels = np.array([self._ratios(it).mean() for it in centres])
        readings = np.full((plane.rows, plane.columns, len(self._roles)), np.nan)
        for part, level in zip(numbers, levels, strict=True):
            table = read(_name("map", part))
            rows = np.column_stack([magnitude(table[role], "W/m2") for role in self._roles])
            # A lamp that was struck anew has another level; the centre ties the parts together.
            rows[:, 0] *= 1 if part == 1 else levels[0] / level
            for cell, row in zip(table.text("cell"), rows, strict=True):
                readings[locate_cell(cell, *plane.labels)] = row
        if np.isnan(readings).any():
            raise DataError("the scan does not cover the plane")
        before = magnitude(self._corrected(*(centres[0][it] for it in self._roles)), "W/m2")
        steps, drift = np.arange(before.size), None
        scatter = before - np.polyval(np.polyfit(steps, before, 1), steps)
        if not self._monitored:
            # Nothing shows how the lamp drifted up to a break, so the step across it stands for
            # that.
            after = self._ratios(read(_name("map-centre-after", parts))).mean()
            drift = quantity(max(np.append(levels[1:], after) / levels - 1, key=abs), "")
        method = MapMethod(
            monitored=self._monitored,
            noise=quantity(scatter.std(ddof=2), "W/m2"),
            noise_readings=before.size,
            drift=drift,
        )
        values = self._corrected(*(quantity(it, "W/m2") for it in np.moveaxis(readings, -1, 0)))
        return IrradianceMap(values, *plane.labels, method)

    def _ratios(self, table: Table) -> Floats:
        return table.numbers("detector") / (table.numbers("monitor") if self._monitored else 1)

    def _corrected(self, detector: Quantity, monitor: Quantity | None = None) -> Quantity:
        return detector if monitor is None else remove_drift(detector, monitor)
