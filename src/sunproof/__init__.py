"""Hardware-in-the-loop acceptance tests for solar simulators, radiometers and PV cells.

Nothing is imported here: pytest loads this package for every suite on the machine.

`sunproof run` imports it before pytest starts, and pytest would warn that it can no longer rewrite
its assertions. It has none, which this word tells pytest: PYTEST_DONT_REWRITE.
"""
