"""What stands between a scenario and a driver, and refuses what the rig file's limits forbid."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from sunproof._link.wiring import Wiring
from sunproof.errors import MeasurementError
from sunproof.roles import DimmableLamp, Lamp, SourceMeter, Stage
from sunproof.units import Quantity, magnitude

from .binding import Binding
from .gated import gated
from .shared import LampMemory


class _Guard:
    def __init__(self, driver: Any, binding: Binding, wiring: Wiring) -> None:
        self._driver = driver
        self._wiring = wiring
        self._address = binding.address
        self._role = binding.role
        self._limits = binding.limits


class GuardedStage(_Guard, Stage):
    def move_to(self, x: Quantity, y: Quantity) -> None:
        self._limits.check_place(self._role, x, y)
        self._driver.move_to(x, y)

    def position(self) -> tuple[Quantity, Quantity]:
        x, y = self._driver.position()
        return x, y


class GuardedSourceMeter(_Guard, SourceMeter):
    def measure_current(self, voltage: Quantity) -> Quantity:
        self._limits.check_output(self._role, voltage)
        current: Quantity = self._driver.measure_current(voltage)
        return current

    @contextmanager
    def sweeping(self) -> Iterator[Callable[[Quantity, Quantity], Quantity | None]]:
        run = partial(self._wiring.wire.gate.run, self._address)
        with ExitStack() as stack:
            at: Any = run(lambda: stack.enter_context(self._driver.sweeping()))

            def guarded(voltage: Quantity, dwell: Quantity) -> Quantity | None:
                self._limits.check_output(self._role, voltage)
                current: Quantity | None = run(at, voltage, dwell)
                return current

            yield guarded


class GuardedLamp(_Guard, Lamp):
    """A lamp whose cool-down time and limit on restrikes are enforced.

    A change of level may darken some lamps of a bank and strike others, so it counts as both
    switching off and striking.
    """

    def __init__(self, driver: Any, binding: Binding, wiring: Wiring, memory: LampMemory) -> None:
        super().__init__(driver, binding, wiring)
        self._memory = memory
        self._strikes = 0
        self._level: str | None = None

    def switch_on(self) -> None:
        if not (self._is_limited and self._strikes and self.is_on()):
            self._before_strike()
        self._driver.switch_on()

    def switch_off(self) -> None:
        self._driver.switch_off()
        self._memory.note_dark()

    def set_level(self, name: str | None) -> None:
        changes = self._is_limited and name != self._level and self.is_on()
        if changes:
            self._before_strike()
        self._driver.set_level(name)
        self._level = name
        if changes:
            self._memory.note_dark(in_part=True)

    def is_on(self) -> bool:
        return bool(self._driver.is_on())

    @property
    def _is_limited(self) -> bool:
        return self._limits.cool_down is not None or self._limits.restrikes is not None

    def _before_strike(self) -> None:
        limits, wire = self._limits, self._wiring.wire
        wire.gate.check()
        if limits.restrikes is not None and self._strikes > limits.restrikes:
            raise MeasurementError(
                f"the {self._role} may be lit again only {limits.restrikes} times in a run; see "
                f"[roles.{self._role}.limits]"
            )
        if limits.cool_down is not None:
            dark = wire.exchange(self._role, "seconds dark", self._memory.seconds_dark)
            if dark is not None and (left := magnitude(limits.cool_down, "s") - dark) > 0:
                self._wiring.note(
                    "cool-down", f"waited {left:.0f} s before lighting the {self._role}"
                )
                wire.sleep(left)
        self._strikes += 1
        self._memory.note_lit()


class GuardedDimmableLamp(GuardedLamp, DimmableLamp):
    """A guarded lamp whose current can be set.

    The current is not checked here: the driver's own max_current was checked against the limits
    when the rig file was read.
    """

    @property
    def max_current(self) -> Quantity:
        most: Quantity = self._driver.max_current
        return most

    def set_current(self, current: Quantity) -> None:
        self._driver.set_current(current)

    def current(self) -> Quantity:
        current: Quantity = self._driver.current()
        return current


def guard(driver: Any, binding: Binding, wiring: Wiring, memory: LampMemory) -> Any:
    driver = gated(driver, binding, wiring.wire.gate)
    if binding.capability is Lamp:
        kind = GuardedDimmableLamp if isinstance(driver, DimmableLamp) else GuardedLamp
        return kind(driver, binding, wiring, memory)
    guarded = {Stage: GuardedStage, SourceMeter: GuardedSourceMeter}.get(binding.capability)
    return guarded(driver, binding, wiring) if guarded else driver
