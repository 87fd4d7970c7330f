"""Hardware-in-the-loop acceptance tests for solar simulators, radiometers and PV cells."""
