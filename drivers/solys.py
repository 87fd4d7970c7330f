"""Kipp & Zonen SOLYS2 and SOLYS Gear Drive trackers, over TCP."""

from datetime import UTC, datetime, timedelta

from pydantic import Field, SecretStr, field_validator

from sunproof._driver import Driver
from sunproof.roles._instruments import Tracker
from sunproof.units import Quantity, magnitude, quantity

from ._visa import VisaLink, VisaOptions

_MANUAL, _CALCULATED_TRACKING, _SENSOR_TRACKING = 1, 4, 6
_LOWEST_ZENITH, _HOMING_SECONDS = 94.9, 600
_STATE_TRACKING = 52
_MOST_STALE_REPLIES = 10
_REFUSALS = {
    "7": "outside its travel",
    "A": "it is tracking on its own",
    "G": "it is locked; check 'password' in the rig file",
    "P": "wrong password",
    "Y": "hardware fault",
}


class Options(VisaOptions):
    # The manual's dialect has checksums and the password 65535; newer units, none and "solys".
    checksum: bool = False
    password: SecretStr = Field(SecretStr("solys"))

    @field_validator("password")
    @classmethod
    def _one_word(cls, password: SecretStr) -> SecretStr:
        text = password.get_secret_value()
        if not (text.isascii() and text.isprintable() and text.split() == [text]):
            raise ValueError("must be one word of ASCII characters")
        return password


def with_checksum(text: str) -> str:
    text += " "
    while not 130 <= sum(text.encode()) % 256 <= 223:
        text += "^"
    return text + chr(256 - sum(text.encode()) % 256)


class SolysTracker(Driver[Options], Tracker):
    options_model = Options

    def _connect(self) -> str:
        self._link = self._wiring.link(
            self._address, lambda: VisaLink(self._address, self._options)
        )
        # The tracking function to go back to, while it is pointed by hand.
        self._interrupted: int | None = None
        return f"SOLYS {self._ask('VE')}"

    def _make_safe(self) -> None:
        """Leave it tracking: a station's other instruments depend on it."""
        if self._interrupted is not None:
            self.track_sun()

    def track_sun(self) -> None:
        if self._function() not in (_CALCULATED_TRACKING, _SENSOR_TRACKING):
            self._set_function(self._interrupted or _CALCULATED_TRACKING)
        self._interrupted = None

    def point_at(self, azimuth: Quantity, zenith: Quantity) -> None:
        angles = magnitude(azimuth, "deg") % 360, magnitude(zenith, "deg")
        if not 0 <= angles[1] <= _LOWEST_ZENITH:
            raise self._link.error(f"cannot point {angles[1]:.1f}° from the zenith")
        self._unlock()
        if self._interrupted is None:
            self._interrupted = (
                _SENSOR_TRACKING if self._function() == _SENSOR_TRACKING else _CALCULATED_TRACKING
            )
            self._set_function(_MANUAL)
            self._ask("HO", busy=_HOMING_SECONDS)  # it goes on tracking until it is homed
            self._unlock()
        for motor, angle in enumerate(angles):
            self._ask("PO", str(motor), f"{angle:.4f}")

    def time(self) -> datetime:
        year, day, hours, minutes, seconds = self._numbers("TI", 5)
        # The middle of the second that it shows.
        since = timedelta(days=day - 1, hours=hours, minutes=minutes, seconds=seconds + 0.5)
        return datetime(int(year), 1, 1, tzinfo=UTC) + since

    def is_tracking(self) -> bool:
        word = self._ask("IS")
        try:
            return int(word, 16) & 0xFF == _STATE_TRACKING
        except ValueError:
            raise self._link.distrust(word) from None

    def pointing(self) -> tuple[Quantity, Quantity]:
        azimuth, zenith = self._numbers("CP", 2)
        return quantity(azimuth % 360, "deg"), quantity(zenith, "deg")

    def site(self) -> tuple[Quantity, Quantity]:
        latitude, longitude, _pressure = self._numbers("LL", 3)
        return quantity(latitude, "deg"), quantity(longitude, "deg")

    def _function(self) -> int:
        return int(self._numbers("FU", 1)[0])

    def _unlock(self) -> None:
        """It lapses, so it is done before each change."""
        self._ask("PW", self._options.password.get_secret_value())
        self._ask("PR", "0")

    def _set_function(self, function: int) -> None:
        self._unlock()
        self._ask("FU", str(function))
        if self._numbers("FU", 1) != [function]:
            raise self._link.error(f"did not change to function {function}")

    def _numbers(self, command: str, count: int) -> list[float]:
        return self._link.numbers(self._ask(command), count, separator=None)

    def _ask(self, command: str, *arguments: str, busy: float = 0) -> str:
        request = " ".join((command, *arguments))
        self._link.write(
            with_checksum(request) if self._options.checksum else request, shown_as=command
        )
        for _ in range(_MOST_STALE_REPLIES):
            reply = self._link.read_to_either_ending(busy)
            if reply.startswith((command, "NO")):
                break
        else:
            raise self._link.distrust(reply)
        if self._options.checksum:
            if sum(reply.encode("latin-1")) % 256:
                raise self._link.distrust(reply)
            reply = reply.rpartition(" ")[0]
        values = reply[2:].strip()
        if reply.startswith("NO"):
            raise self._link.error(f"refused {command}: {_REFUSALS.get(values, f'code {values}')}")
        return values
