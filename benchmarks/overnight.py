"""Python's memory during a 12 h log at 1 Hz, through the driver, the wire log and the journal."""

import tracemalloc

from _station import station

LIMITS = 'lti.max = "5 %"\n[procedure.lti]\nduration = "12 h"\ninterval = "1 s"'
with station('extends = "twin:xenon"', LIMITS) as it:
    it.bench.warm_up()
    hours, start = {}, it.rig.clock.clock.seconds()

    def note(_status):
        hours[int((it.rig.clock.clock.seconds() - start) // 3600)] = (
            tracemalloc.get_traced_memory()[0]
        )

    it._journal.progress = note
    tracemalloc.start()
    readings = it.bench.log_irradiance()[""].values.size
print(
    f"{readings} readings; after 1 h {hours[0] / 1e3:.0f} kB, after 12 h {hours[11] / 1e3:.0f} kB"
)
