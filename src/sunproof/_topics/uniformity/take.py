"""Gets the map of the test plane, from a scan or from a file."""

from dataclasses import replace

from sunproof.datasets import IrradianceMap
from sunproof.procedures import Bench, once

from .plots import draw_map
from .scan import Scanner
from .survey import survey


@once
def scan_plane(bench: Bench) -> IrradianceMap:
    """Return the map, with what is known of how it was made."""
    recorded, detector = bench.recorded, bench.calibration("detector")
    if recorded.map:
        field = bench.play(recorded.map)
        repeats = tuple(bench.play(file) for file in recorded.map_repeats or ())
        field = replace(field, method=replace(field.method, repeats=repeats))
    else:
        field = Scanner(bench).scan()
    area = detector.area if detector and not recorded.map else recorded.detector_area
    stated = None if recorded.pitch is None else (recorded.pitch, recorded.pitch)
    pitch = bench.plane.cell_size if bench.has_plane else stated
    mapped: IrradianceMap = replace(
        field, method=replace(field.method, pitch=pitch, detector_area=area)
    )
    bench.plot("map", draw_map, survey(mapped).field, bench.limits)
    return mapped
