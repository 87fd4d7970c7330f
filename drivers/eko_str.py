"""EKO STR-21G, 22G and 32G trackers. Their azimuth is from the south, and they give elevation."""

import math
from datetime import UTC, datetime
from typing import Literal

from sunproof.driver import VisaDriver, VisaOptions, repeatable
from sunproof.roles import Tracker
from sunproof.units import Quantity, magnitude, quantity

_MANUAL, _USUAL = 0, 3
_MOVE_SECONDS = 300


class Options(VisaOptions):
    terminator: Literal["LF", "CR", "CRLF"] = "CR"


class EkoTracker(VisaDriver[Options], Tracker):
    options_model = Options
    _interrupted: int | None = None

    def connect(self) -> str:
        return "EKO STR " + self.link.identify("VER", r"^[^,]+,OK$", "tracker by EKO").removesuffix(
            ",OK"
        )

    def make_safe(self) -> None:
        if self._interrupted is not None:
            self.track_sun()

    @repeatable
    def track_sun(self) -> None:
        if not self.is_tracking():
            self._set_mode(self._interrupted or _USUAL)
        self._interrupted = None

    def is_tracking(self) -> bool:
        return self._numbers("MD", 1) != [_MANUAL]

    def pointing(self) -> tuple[Quantity, Quantity]:
        azimuth, elevation = self._numbers("MR", 2)
        return quantity((azimuth + 180) % 360, "deg"), quantity(90 - elevation, "deg")

    @repeatable
    def point_at(self, azimuth: Quantity, zenith: Quantity) -> None:
        angles = magnitude(azimuth, "deg") % 360 - 180, 90 - magnitude(zenith, "deg")
        if not (math.isfinite(angles[0]) and 0 <= angles[1] <= 90):
            raise self.instrument_error(f"cannot point at an elevation of {angles[1]:.1f}°")
        if self._interrupted is None:
            self._interrupted = int(self._numbers("MD", 1)[0])
        self._set_mode(_MANUAL)
        self._command("MP,{:.3f},{:.3f}".format(*angles), _MOVE_SECONDS)

    def time(self) -> datetime:
        year, month, day, hour, minute, second = map(int, self._numbers("TM", 6))
        try:
            return datetime(year, month, day, hour, minute, second, 500_000, UTC)
        except ValueError:
            raise self.instrument_error("its clock is not set") from None

    def site(self) -> tuple[Quantity, Quantity]:
        longitude, latitude = self._numbers("LO", 2)
        return quantity(latitude, "deg"), quantity(longitude, "deg")

    def _set_mode(self, mode: int) -> None:
        self._command(f"MD,{mode}")
        if self._numbers("MD", 1) != [mode]:
            raise self.instrument_error(f"did not change to mode {mode}")

    @repeatable
    def _numbers(self, query: str, count: int) -> list[float]:
        return self.link.numbers(self._command(query), count)

    def _command(self, line: str, busy: float = 0) -> str:
        reply = self.link.query(line, busy).replace(" ", "")
        if reply == "ERR":
            raise self.instrument_error(f"refused {line}")
        if not reply.endswith("OK"):
            raise self.link.distrust(reply)
        return reply[:-2].removesuffix(",")
