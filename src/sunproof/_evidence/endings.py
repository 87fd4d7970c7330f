"""The ways that a test can end besides a verdict, which pytest and Allure have to tell apart."""

from sunproof.errors import SunproofError

# Before the reason that a test was skipped for.
NOT_RUN = "not run: "
UNFINISHED = "it has not finished, or it crashed; see its record"


class SessionInterruptedError(SunproofError):
    """Fails the test that Ctrl-C or SIGTERM cut short."""


class InconclusiveError(SunproofError):
    """Neither a pass nor a failure was shown. To pytest that is a failure."""
