"""The rig time of a 200-point scan against its floor, and when warm-up ends."""

import math

from _station import station

RIG = """extends = "twin:metal-halide"
twin.simulator.lamp.wander = "0 %"
"""
with station(RIG, 'nonuniformity.max = "20 %"') as it:
    clock, tables = it.rig.clock.clock, it.plan.rig.tables
    it.bench.warm_up()
    warm = clock.seconds()
    it.bench.scan_plane()
    scan = clock.seconds() - warm
    struck = min(it.rig.twin.simulator.lamps.struck_at.values())

# The twin's stage: 100 mm/s, reached in 0.5 s. The scanner: 10 mains cycles and a relay's 1/60 s.
cells, readings = tables.plane.rows * tables.plane.columns, 1 + ("monitor" in tables.roles)
travel = (cells - 1) * (tables.plane.pitch.m_as("mm") / 100 + 0.5)
settling = cells * 3 * tables.calibration["detector"].response_time.m_as("s")
floor = travel + settling + cells * readings * (0.2 + 1 / 60)
print(f"{cells} points: {scan:.0f} s, floor {floor:.0f} s, ratio {scan / floor:.3f}")

# It has 0.8 exp(-t/τ) still to gain, and is steady at 0.1 % a minute, in the middle of that minute.
constant = tables.twin.simulator.lamp.warm_up_time_constant.m_as("s")
steady = constant * math.log(0.8 * 60 / constant / 0.001) + 30
print(
    f"warm-up ended {warm - struck:.0f} s after the strike; steady by the closed form at "
    f"{steady:.0f} s"
)
