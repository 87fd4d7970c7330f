"""Hardware-in-the-loop acceptance tests for solar simulators, radiometers and PV cells.

Nothing is imported here: pytest loads this package for every suite on the machine.
"""
