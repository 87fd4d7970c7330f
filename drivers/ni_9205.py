"""An NI-9205 input through the nidaqmx package. Its address is a channel, as cDAQ1Mod1/ai0."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from sunproof.datasets import Trace
from sunproof.driver import Driver, DriverOptions, FrozenAfter, FrozenReadingCheck, Voltage
from sunproof.errors import InstrumentError, WrongInstrumentError
from sunproof.roles import Digitizer, Voltmeter
from sunproof.units import Quantity, magnitude, quantity

# It clips without an error.
_FULL_SHARE = 0.999
# A single reading is the mean over 0.1 s, which is whole periods of either mains.
_MEAN_SAMPLES, _MEAN_HZ = 1000, 10_000
_MOST_SAMPLES = 2_500_000


class Options(DriverOptions):
    range: Voltage = quantity(0.2, "V")
    terminals: Literal["DIFF", "RSE", "NRSE"] = "DIFF"
    frozen_after: FrozenAfter = quantity(10, "s")

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if round(magnitude(self.range, "V"), 6) not in (0.2, 1, 5, 10):
            raise ValueError("range is 0.2, 1, 5 or 10 V")
        return self


class Ni9205(Driver[Options], Voltmeter, Digitizer):
    options_model = Options

    @classmethod
    def inputs_read(cls, capability: type, options: Any) -> list[str]:
        return ["the one in its address"]

    def connect(self) -> str:
        def identify() -> str:
            with self._task() as task:
                return f"{task.devices[0].product_type},{task.devices[0].serial_num:X}"

        if "9205" not in (identity := self.exchange("identify", identify)).partition(",")[0]:
            raise WrongInstrumentError(f"{self.address}: is not an NI-9205: it says {identity!r}")
        return identity

    def prepare(self) -> None:
        self._frozen_check = FrozenReadingCheck(self, self.options.frozen_after)

    def make_safe(self) -> None:
        """It only measures."""

    def read_voltage(self) -> Quantity:
        return quantity(
            self._frozen_check.read(lambda: self._read(_MEAN_SAMPLES, _MEAN_HZ, mean=True))[0], "V"
        )

    def sample_voltage(self, duration: Quantity, rate: Quantity) -> Trace:
        samples = round(magnitude(duration, "s") * magnitude(rate, "Hz")) + 1
        if not 2 <= samples <= _MOST_SAMPLES:
            raise self.instrument_error(
                f"takes 2 to {_MOST_SAMPLES} samples in a burst, not {samples}"
            )
        *volts, hertz = self._frozen_check.read(
            lambda: self._read(samples, magnitude(rate, "Hz"), mean=False)
        )
        return Trace(quantity(np.array(volts), "V"), quantity(np.arange(samples) / hertz, "s"))

    def _read(self, samples: int, hertz: float, *, mean: bool) -> list[float]:
        """Take samples, and return the volts followed by the rate that `hertz` was rounded to."""

        def read() -> list[float]:
            with self._task() as task:
                task.timing.cfg_samp_clk_timing(hertz, samps_per_chan=samples)
                volts = np.array(task.read(samples, timeout=10 + samples / hertz))
                rate = float(task.timing.samp_clk_rate)
            if volts.shape != (samples,):
                raise self.instrument_error("must name one channel")
            if not np.abs(volts).max() < _FULL_SHARE * magnitude(self.options.range, "V"):
                raise self.instrument_error(
                    "the input is over range; check the wiring and the range"
                )
            return [*([float(volts.mean())] if mean else volts.tolist()), rate]

        return self.exchange(f"read {samples} at {hertz:g} Hz", read)

    @contextmanager
    def _task(self) -> Iterator[Any]:
        library, top = self.resolve_address(), magnitude(self.options.range, "V")
        try:
            library = import_module("nidaqmx") if isinstance(library, str) else library
        except ImportError:
            raise InstrumentError("needs NI-DAQmx and its package: pip install nidaqmx") from None
        try:
            with library.Task() as task:
                terminals = library.constants.TerminalConfiguration[self.options.terminals]
                task.ai_channels.add_ai_voltage_chan(
                    self.address, terminal_config=terminals, min_val=-top, max_val=top
                )
                yield task
        except library.errors.Error as error:
            raise self.instrument_error(str(error)) from error
