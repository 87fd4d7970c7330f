"""Mapping the test plane with a detector on a stage. A resumed scan has several parts."""

from itertools import count, takewhile

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._topics.lamp.take import warm_up
from sunproof.datasets import IrradianceMap, MapMethod
from sunproof.errors import DataError
from sunproof.metrology import remove_drift
from sunproof.procedures import Bench, RawTable, Table
from sunproof.roles import Radiometer
from sunproof.units import Quantity, magnitude, quantity

_REPEATS_BEFORE, _REPEATS_AFTER = 20, 5


class Scanner:
    """Scans the plane. Repeats at the centre give the noise and, without a monitor, the drift."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._monitored = bench.has_role("monitor")
        self._roles = ("detector", "monitor") if self._monitored else ("detector",)
        self._plane = bench.plane

    def scan(self) -> IrradianceMap:
        """Measure the positions that the evidence lacks, and return the whole map."""
        bench = self._bench
        begun = list(takewhile(bench.holds, (self._map(part) for part in count(1))))
        done = {cell for table in begun for cell in bench.read(table).text("cell")}
        left, parts = [cell for cell in self._plane.serpentine() if cell not in done], len(begun)
        lacks_drift = not self._monitored and bench.must_measure(self._centre("after", parts))
        if bench.is_live and (left or lacks_drift):
            parts += 1
            self._take(left, parts)
        return self._field(parts or 1)

    def _map(self, part: int) -> RawTable:
        return self._table("map", part, cell=None, x="mm", y="mm")

    def _centre(self, when: str, part: int) -> RawTable:
        return self._table(f"map-centre-{when}", part)

    def _table(self, name: str, part: int, **first: str | None) -> RawTable:
        readings = dict.fromkeys(self._roles, "W/m2")
        return RawTable(f"{name}-part-{part}" if part > 1 else name, **first, **readings)

    def _take(self, cells: list[str], part: int) -> None:
        bench, total = self._bench, self._plane.rows * self._plane.columns
        sensors = [bench.role(role, Radiometer) for role in self._roles]
        stage = bench.role("stage")

        def settle_at(cell: str | None) -> tuple[Quantity, Quantity]:
            stage.move_to(*(position := self._plane.position(cell)))
            bench.wait(sensors[0].settling_time)
            return position

        def read() -> list[Quantity]:
            return [sensor.read_irradiance() for sensor in sensors]

        def repeat(when: str, times: int) -> None:
            settle_at(None)
            with bench.record(self._centre(when, part)) as add:
                for _ in range(times):
                    add(*read())

        warm_up(bench)
        with bench.step("Scan the plane"):
            repeat("before", _REPEATS_BEFORE)
            with bench.record(self._map(part)) as add:
                for done, cell in enumerate(cells, 1 + total - len(cells)):
                    add(cell, *settle_at(cell), *read())
                    bench.progress(f"{done} of {total} cells")
            if not self._monitored:
                repeat("after", _REPEATS_AFTER)

    def _field(self, parts: int) -> IrradianceMap:
        plane, read, numbers = self._plane, self._bench.read, range(1, parts + 1)
        centres = [read(self._centre("before", part)) for part in numbers]
        levels = np.array([self._ratios(it).mean() for it in centres])
        readings = np.full((plane.rows, plane.columns, len(self._roles)), np.nan)
        for part, level in zip(numbers, levels, strict=True):
            table = read(self._map(part))
            rows = np.column_stack([magnitude(table[role], "W/m2") for role in self._roles])
            # A lamp that was struck anew has another level; the centre ties the parts together.
            rows[:, 0] *= 1 if part == 1 else levels[0] / level
            for cell, row in zip(table.text("cell"), rows, strict=True):
                readings[plane.index(cell)] = row
        if np.isnan(readings).any():
            raise DataError("the scan does not cover the plane")
        before = magnitude(self._corrected(*(centres[0][it] for it in self._roles)), "W/m2")
        steps, drift = np.arange(before.size), None
        scatter = before - np.polyval(np.polyfit(steps, before, 1), steps)
        if not self._monitored:
            # Nothing shows how the lamp drifted up to a break, so the step across it stands for
            # that.
            after = self._ratios(read(self._centre("after", parts))).mean()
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
