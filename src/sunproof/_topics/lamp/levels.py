"""The lamp's level at the end of each warm-up of a run that was resumed."""

import numpy as np

from sunproof.procedures import Bench, RawTable
from sunproof.units import quantity

TRACE = RawTable("warm-up", time="s", irradiance="W/m2")
# A lamp comes back nearer than this to its level. One lamp out of twenty is 5 %.
LARGEST_STEP = 0.04
_LEVELS = RawTable("lamp-levels", irradiance="W/m2").allowing_constant("irradiance")
_LAST_READINGS = 10


def step_across_breaks(bench: Bench) -> list[str]:
    """Return a flaw if the lamp came back at another level. A small step gets only a warning."""
    traces = bench.read_before_breaks(TRACE)
    if traces and bench.is_live and not bench.must_measure(TRACE, keep_on_resume=False):
        traces.append(bench.read(TRACE))
    if len(traces) > 1:
        with bench.record(_LEVELS) as add:
            for trace in traces:
                add(quantity(trace.numbers("irradiance")[-_LAST_READINGS:].mean(), "W/m2"))
    elif not bench.holds(_LEVELS):
        return []
    levels = bench.read(_LEVELS).numbers("irradiance")
    step, each = np.ptp(levels) / levels.max(), ", then ".join(f"{it:.4g}" for it in levels)
    text = f"the lamp's level changed by {100 * step:.2g} % across a break: {each} W/m²"
    if step > LARGEST_STEP:
        return [text]
    bench.warn(text)
    return []
