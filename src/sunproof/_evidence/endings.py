"""The ways that a test can end besides a verdict, which pytest and Allure have to tell apart."""

from sunproof.errors import SunproofError

# Before the reason that a test was skipped for.
NOT_RUN = "not run: "
# The last test of each rig, which is sunproof's own.
PLAN_TEST = "test_plan_is_complete"
UNFINISHED = "it has not finished, or it crashed; see its record"


class SessionInterruptedError(SunproofError):
    """Fails the test that Ctrl-C or SIGTERM cut short."""


class InconclusiveError(SunproofError):
    """Neither a pass nor a failure was shown. To pytest that is a failure."""
